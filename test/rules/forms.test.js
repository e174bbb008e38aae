import { Env, stats } from "celkit";
import { applyToRule, checkRules, compileRules, parseRules } from "celkit/rules";
import { expect, test } from "vitest";

const env = Env.newSync({ variables: { x: "dyn" } });
const messages = (rule) => checkRules(env, rule).map(({ message }) => message);

test.each([
  ["an object", (children) => children],
  ["a Map", (children) => new Map(Object.entries(children))],
])("children may be %s by id", (_, hold) => {
  const shared = { expr: "x > 1" };
  const rule = { id: "root", rules: hold({ b: { id: "b", rules: hold({ c: shared }) }, a: shared }) };
  const rules = compileRules(env, rule);
  expect(rules.rule.rules).toEqual([
    { id: "b", rules: [{ id: "c", ...shared }] },
    { id: "a", ...shared },
  ]);
  expect(rules.evalSync({ x: 0 }).results.b.results.c.pass).toBe(false);
  const seen = [];
  applyToRule(rule, ({ id, expr }) => seen.push(id ?? expr));
  expect(seen).toEqual(["root", "b", "x > 1", "x > 1"]);
});

test("faults in children by id are named", () => {
  const loop = { rules: {} };
  loop.rules.again = loop;
  expect(messages({ id: "root", rules: { a: { id: "b" }, c: "x > 1", root: {}, loop } })).toEqual([
    'Child "a" has another id than its key: "b"',
    'Child "c" must be an object, not "x > 1"',
    expect.stringContaining("Duplicate id"),
    expect.stringContaining("Duplicate id"),
  ]);
});

test("a file keeps the order and spelling of its keys, and places their faults", async () => {
  const { rules } = await parseRules(
    "id: r\nrules:\n  z: { rules: { 9: {}, 8: {} } }\n  20: { expr: true }\n  007: {}",
  );
  expect(rules).toEqual([{ id: "z", rules: [{ id: "9" }, { id: "8" }] }, { id: "20", expr: "true" }, { id: "007" }]);
  await expect(parseRules("id: r\nrules:\n  a:\n    evalOptions:\n      discardPas: true")).rejects.toThrow(
    'Rule "a": Unknown option "discardPas". Did you mean "discardPass"? (line 5, column 7)',
  );
  const merged = await parseRules("id: r\nmeta: &m { a: {} }\nrules: { <<: *m, b: {} }");
  expect(merged.rules).toEqual([{ id: "a" }, { id: "b" }]);
});

test("options may stand under evalOptions", () => {
  const rule = { id: "root", evalOptions: { trueIfAny: true }, rules: [{ id: "a", expr: "false" }, { id: "b" }] };
  const rules = compileRules(env, { ...rule, discardPass: true });
  expect(rules.evalSync()).toMatchObject({ pass: true, evalOptions: { trueIfAny: true, discardPass: true } });
  expect(rules.evalSync({}, { trueIfAny: false }).pass).toBe(false);
  expect(messages({ ...rule, trueIfAny: false })).toEqual(['"trueIfAny" has another value under "evalOptions"']);
});

test.each([
  ["sortRulesAlpha", "abcd"],
  ["sortRulesAlphaDesc", "dcba"],
  [(a, b) => a.meta - b.meta, "dacb"],
  [(a, b) => a.meta < b.meta, "dacb"],
  [(a, b) => a.meta >= b.meta, "bacd"],
  [(rules, i, j) => rules[i].meta < rules[j].meta, "dacb"],
])("sorting by %s", (sortFunc, order) => {
  const rules = Object.entries({ b: 3, a: 2, d: 1, c: 2 }).map(([id, meta]) => ({ id, meta }));
  expect(compileRules(env, { id: "root", rules, sortFunc }).evalSync().rulesEvaluated.join("")).toBe(order);
  expect(compileRules(env, { id: "root", rules }).evalSync({}, { sortFunc }).rulesEvaluated.join("")).toBe(order);
});

test("types may be written as Indigo writes them", () => {
  const schema = { prices: "map[string][]float", extra: "any", at: "proto(google.protobuf.Timestamp)" };
  const rule = { id: "a", schema, resultType: "float", expr: "prices.a[0] * extra + double(at.getFullYear())" };
  const vars = { prices: { a: [1.5] }, extra: 2, at: "2000-01-01T00:00:00Z" };
  expect(compileRules(env, rule).evalSync(vars).value).toBe(2003);
  expect(messages({ ...rule, expr: "prices" })).toEqual([expect.stringContaining("map<string, list<double>>")]);
});

test("compileRules takes a dry run, and names bad arguments", () => {
  const { programs } = stats();
  expect(compileRules(env, { id: "a", expr: "x" }, { dryRun: true })).toBeUndefined();
  expect(stats().programs).toBeLessThanOrEqual(programs);
  expect(() => compileRules(env, { id: "a", expr: "y" }, { dryRun: true })).toThrow('Rule "a"');
  expect(compileRules(env, { id: "a" }, { collectDiagnostics: true }).evalSync().pass).toBe(true);
  expect(() => compileRules(env, { id: "a" }, { trueIfAny: true })).toThrow('Unknown option "trueIfAny"');
  expect(() => compileRules(Promise.resolve(env), { id: "a" })).toThrow("Rules need an Env, not a promise");
});
