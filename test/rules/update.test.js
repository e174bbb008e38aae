import { CELFunction, CelError, Env, stats } from "celkit";
import { checkRules, compileRules, RuleError } from "celkit/rules";
import { describe, expect, test } from "vitest";

const gate = CELFunction.new("gate").returns("bool").declare();
const env = Env.newSync({ variables: { x: "int" }, functions: [gate] });
const version = (n) => ({
  id: "group",
  rules: ["a", "b"].map((id) => ({ id, expr: `gate() ? ${n} : 0`, resultType: "int" })),
});
const tree = () => ({ id: "root", schema: { y: "int" }, rules: [version(1), { id: "last", expr: "x > 0" }] });
const open = { functions: { gate: () => true } };
const values = (result) => result.results.group.children.map(({ value }) => value);

// Nothing here is left to the garbage collector, so these counts move only when a test moves them.
const live = () => [stats().programs, stats().environments];

describe("a dry run", () => {
  const bad = {
    id: "root",
    expr: "x +",
    stop_if_parent_negative: true,
    rules: [
      { id: "fine", expr: "x > 1" },
      { id: "two", expr: "x > 1 &&\n  nobody", rules: [{ id: "fine" }, { expr: "x" }] },
      { id: "schema", schema: { n: "integr" }, rules: [{ id: "below", expr: "n > 1" }] },
    ],
  };

  test("reports every fault with its id and position, and keeps nothing", () => {
    const before = live();
    const issues = checkRules(env, bad);
    expect(issues).toMatchObject([
      { id: "root", message: expect.stringContaining('Did you mean "stopIfParentNegative"?') },
      { id: "fine", message: expect.stringContaining("Duplicate id") },
      { id: "two", message: 'Child 2 needs an "id" that is a non-empty string' },
      { id: "root", code: "syntax", line: 1, column: 4 },
      { id: "two", code: "type", line: 2, column: 3, start: 11, end: 17 },
      { id: undefined, code: "type", message: expect.stringContaining("bool") },
      { id: "schema", message: expect.stringContaining("integr") },
    ]);
    expect(checkRules(env, tree())).toEqual([]);
    expect(() => compileRules(env, bad)).toThrow(expect.objectContaining({ name: "RuleError", issues }));
    expect(() => compileRules(env, bad)).toThrow(CelError);
    expect(() => compileRules(env, bad)).toThrow(/Rule "two": .*\n.*nobody\n.*\^{6}/);
    expect(live()).toEqual(before);
  });

  test.each([
    [null, "must be an object"],
    [[{ id: "a" }], '"rules" of one root'],
    ["id: a", "parseRules"],
    [Promise.resolve({ id: "a" }), "not a promise"],
    [{ id: 5 }, "non-empty string, not 5"],
    [{ id: "a", expr: null }, '"expr" must be a string'],
    [{ id: "a", expression: "true" }, 'Did you mean "expr"?'],
    [{ id: "a", children: [] }, "Known are: id, expr"],
    [{ id: "a", constructor: 1 }, 'Unknown option "constructor"'],
    [{ id: "a", trueIfAny: "false" }, "must be true or false"],
    [{ id: "a", discardFail: "all" }, "discardOnlyIfExpressionFailed"],
    [{ id: "a", sortFunc: "up" }, "alphaDesc"],
    [{ id: "a", rules: new Set([{ id: "b" }]) }, "a list of rules"],
    [{ id: "a", rules: ["x > 1"] }, "Child 1 must be an object"],
    [{ id: "a", schema: { n: 5 } }, "{ name: type }"],
    [{ id: "a", expr: "1", resultType: "number" }, "number"],
  ])("%j is refused", (rule, message) => {
    expect(checkRules(env, rule)).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  test("a cycle and too deep a tree are refused", () => {
    const cycle = { id: "a", rules: [] };
    cycle.rules.push(cycle);
    expect(checkRules(env, cycle)).toMatchObject([{ id: "a", message: expect.stringContaining("Duplicate id") }]);
    const nested = (depth) => ({ id: `r${depth}`, rules: depth > 1 ? [nested(depth - 1)] : [] });
    expect(checkRules(env, nested(251))).toMatchObject([{ id: "r1", message: expect.stringContaining("250") }]);
    const rules = compileRules(env, nested(250));
    expect(rules.evalSync().pass).toBe(true);
    expect(() => rules.add("r1", { id: "r0" })).toThrow("250");
    rules.destroy();
  });
});

describe("an update", () => {
  test("replaces, adds and removes subtrees, in the scope of their ancestors", () => {
    const before = live();
    const rules = compileRules(env, tree());
    const first = rules.rule;
    rules.replace("group", version(2));
    rules.add("group", { id: "c", expr: "y", resultType: "int" });
    expect(values(rules.evalSync({ y: 9 }, open))).toEqual([2, 2, 9]);
    expect([rules.remove("a"), rules.remove("a")]).toEqual([true, false]);
    rules.replace("b", { id: "a", expr: "7", resultType: "int" });
    expect(values(rules.evalSync({ y: 9 }, open))).toEqual([7, 9]);
    expect([rules.get("b"), rules.get("group").rules.length]).toEqual([undefined, 2]);
    expect(rules.rule.rules.map(({ id }) => id)).toEqual(["group", "last"]);
    expect(first).toEqual(tree());
    rules.replace("root", { id: "other", expr: "false" });
    expect(rules.evalSync()).toMatchObject({ id: "other", pass: false });
    expect(() => rules.remove("other")).toThrow("root");
    expect(stats().programs).toBe(before[0] + 1);
    rules.destroy();
    expect(live()).toEqual(before);
  });

  test("that fails, or is a dry run, changes nothing", () => {
    const sortFunc = (a, b) => a.meta.rank - b.meta.rank;
    const rules = compileRules(env, tree());
    rules.add("root", { id: "sorted", sortFunc, rules: [{ id: "ranked", meta: { rank: 1 } }] });
    const [rule, before] = [rules.rule, live()];
    const half = { id: "group", rules: [version(2).rules[0], { id: "b", expr: "z" }] };
    expect(() => rules.replace("group", half)).toThrow(RuleError);
    expect(() => rules.replace("group", half, { dryRun: true })).toThrow(RuleError);
    expect(() => rules.replace("group", { id: "group", rules: [{ id: "last" }] })).toThrow("Duplicate id");
    expect(() => rules.replace("group", version(2), { dryrun: true })).toThrow('Did you mean "dryRun"?');
    expect(() => rules.add("nobody", version(2))).toThrow("nobody");
    expect(() => rules.add("sorted", { id: "unranked", expr: "x > 1" })).toThrow(TypeError);
    rules.replace("group", version(2), { dryRun: true });
    expect(rules.rule).toBe(rule);
    expect(values(rules.evalSync({ x: 1 }, open))).toEqual([1, 1]);
    expect(live()).toEqual(before);
    rules.destroy();
  });

  test("is not seen by an evaluation under way, which keeps its programs until it ends", async () => {
    const before = live();
    const rules = compileRules(env, tree());
    let resume;
    const wait = new Promise((resolve) => {
      resume = resolve;
    });
    const start = () => rules.eval({ x: 1 }, { functions: { gate: () => wait } });
    const old = start();
    rules.replace("group", version(2));
    const recent = start();
    rules.destroy();
    expect(stats().programs).toBe(before[0] + 5);
    resume(true);
    expect([values(await old), values(await recent)]).toEqual([
      [1, 1],
      [2, 2],
    ]);
    expect(live()).toEqual(before);
  });

  test("from inside evalSync waits for the next call", () => {
    const rules = compileRules(env, tree());
    const functions = { gate: () => rules.replace("group", version(2)) ?? true };
    expect(values(rules.evalSync({ x: 1 }, { functions }))).toEqual([1, 1]);
    expect(values(rules.evalSync({ x: 1 }, open))).toEqual([2, 2]);
    rules.destroy();
  });
});

test("rules are copied, outlive their environment, and say when they are destroyed", async () => {
  const own = Env.newSync();
  const data = { id: "root", rules: [{ id: "a", expr: "true" }] };
  const rules = compileRules(own, data);
  own.destroy();
  data.rules.push({ id: "b", expr: "false" });
  rules.add("root", { id: "c", expr: "1 < 2" });
  expect(rules.evalSync()).toMatchObject({ pass: true, rulesEvaluated: ["a", "c"] });
  rules[Symbol.dispose]();
  rules.destroy();
  expect(() => rules.evalSync()).toThrow(expect.objectContaining({ code: "destroyed" }));
  expect(() => rules.add("root", { id: "d" })).toThrow("destroyed");
  await expect(rules.eval()).rejects.toThrow("destroyed");
});
