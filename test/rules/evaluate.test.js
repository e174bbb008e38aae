import { CELFunction, Env, objectType } from "celkit";
import { compileRules } from "celkit/rules";
import { describe, expect, test, vi } from "vitest";

const env = Env.newSync({ variables: { x: "dyn" } });
const EXPRESSIONS = { t: "true", f: "false", e: "x.missing" };

/** A root whose children are true, false or an error, as the letters say. Their ids are `t0`, `f1` and so on. */
function tree(letters, options) {
  const rules = [...letters].map((letter, index) => ({ id: letter + index, expr: EXPRESSIONS[letter] }));
  return { id: "root", rules, ...options };
}

const run = (rule, options, vars = { x: {} }) => compileRules(env, rule).evalSync(vars, options);

describe("options", () => {
  // children, options, pass, evaluated, kept
  const cases = [
    ["", {}, true, ""],
    ["tt", {}, true, "t0 t1"],
    ["tft", {}, false, "t0 f1 t2"],
    ["tet", {}, false, "t0 e1 t2"],
    ["tt", { expr: "false" }, false, "t0 t1"],
    ["", { trueIfAny: true }, true, ""],
    ["fet", { trueIfAny: true }, true, "f0 e1 t2"],
    ["fe", { trueIfAny: true }, false, "f0 e1"],
    ["t", { expr: "false", trueIfAny: true }, false, "t0"],
    ["t", { expr: "false", stopIfParentNegative: true }, false, ""],
    ["t", { expr: "x.missing", stopIfParentNegative: true }, false, ""],
    ["t", { expr: "0", resultType: "int", stopIfParentNegative: true }, true, "t0"],
    ["ftf", { stopFirstPositiveChild: true }, false, "f0 t1"],
    ["tf", { stopFirstPositiveChild: true }, true, "t0"],
    ["ftf", { stopFirstPositiveChild: true, trueIfAny: true }, true, "f0 t1"],
    ["tft", { stopFirstNegativeChild: true }, false, "t0 f1"],
    ["tet", { stopFirstNegativeChild: true }, false, "t0 e1"],
    ["tf", { discardPass: true }, false, "t0 f1", "f1"],
    ["tf", { discardPass: true, trueIfAny: true }, true, "t0 f1", "f1"],
    ["tfe", { discardFail: "discard" }, false, "t0 f1 e2", "t0"],
    ["tf", { discardFail: true }, false, "t0 f1", "t0"],
    ["tf", { discardFail: "keepAll" }, false, "t0 f1"],
    ["tfe", { sortFunc: "alpha" }, false, "e2 f1 t0"],
    ["fte", { sortFunc: "alphaDesc", stopFirstNegativeChild: true }, false, "t1 f0"],
    ["ttt", { sortFunc: (a, b) => b.id[1] - a.id[1], stopFirstPositiveChild: true }, true, "t2"],
  ];

  test.each(cases)("%j with %j", async (letters, { expr, resultType, ...options }, pass, evaluated, ...rest) => {
    const kept = typeof rest[0] === "string" ? rest[0] : evaluated;
    const onRule = compileRules(env, tree(letters, { expr, resultType, ...options }));
    const bare = compileRules(env, tree(letters, { expr, resultType }));
    const vars = { x: {} };
    const results = [
      onRule.evalSync(vars),
      await onRule.eval(vars),
      bare.evalSync(vars, options),
      await bare.eval(vars, options),
    ];
    for (const result of results) {
      expect(result.pass).toBe(pass);
      expect(result.rulesEvaluated.join(" ")).toBe(evaluated);
      expect(Object.keys(result.results).join(" ")).toBe(kept);
      expect(result.children).toEqual(Object.values(result.results));
      expect(result.evalOptions).toEqual(options);
    }
  });

  test("discardOnlyIfExpressionFailed keeps a rule that failed through its children", () => {
    const rules = [
      { id: "own", expr: "false" },
      { id: "inherited", rules: [{ id: "leaf", expr: "false" }] },
    ];
    const { results } = run({ id: "root", discardFail: "discardOnlyIfExpressionFailed", rules });
    expect(Object.keys(results)).toEqual(["inherited"]);
    expect(results.inherited).toMatchObject({ pass: false, expressionPass: true, results: { leaf: { pass: false } } });
  });

  test("a call overrides every level, for that call alone", () => {
    const rules = compileRules(env, { id: "top", rules: [tree("tf", { trueIfAny: true })] });
    expect(rules.evalSync({}, { trueIfAny: false }).pass).toBe(false);
    expect(rules.evalSync({}, { trueIfAny: undefined }).pass).toBe(true);
    expect(rules.evalSync({}, { id: "f1" })).toMatchObject({ id: "f1", pass: false });
  });

  test("a bad call is an error that names the cause", async () => {
    const rules = compileRules(env, tree("t"));
    expect(() => rules.evalSync({}, { discardPas: true })).toThrow('Did you mean "discardPass"?');
    expect(() => rules.evalSync({}, { id: "nobody" })).toThrow('No rule has the id "nobody"');
    expect(() => rules.evalSync([])).toThrow("The variables must be an object");
    await expect(rules.eval({}, { signal: 5 })).rejects.toThrow("must be an AbortSignal");
  });
});

describe("values and errors", () => {
  test("a value that is not a bool passes if it has the result type", () => {
    const rule = { id: "a", expr: "x", resultType: "double" };
    expect(run(rule, {}, { x: 0 })).toEqual({ id: "a", pass: true, expressionPass: true, value: 0, results: {} });
    expect(run({ ...rule, resultType: "dyn" }, {}, { x: false }).pass).toBe(false);
    expect(run({ id: "a", expr: " \n" }).value).toBe(true);
  });

  test.each([
    [undefined, "no"],
    [undefined, null],
    ["double", "1.5"],
    ["string", 1],
    ["list<dyn>", {}],
  ])("with resultType %s, a dyn that is %j is an error", (resultType, x) => {
    for (const returnDiagnostics of [false, true]) {
      const result = run({ id: "a", expr: "x", resultType }, { returnDiagnostics }, { x });
      expect(result.pass).toBe(false);
      expect(result.error.message).toContain(resultType?.slice(0, 4) ?? "bool");
    }
  });

  test("an error stays with its rule, and is not lost by discarding", () => {
    const { results } = run(tree("et"));
    expect(results.e0).toMatchObject({ pass: false, expressionPass: false, error: { code: "no_such_key", line: 1 } });
    expect(results.t1.pass).toBe(true);
    const result = run({ id: "top", rules: [tree("et", { trueIfAny: true })] }, { discardFail: true });
    expect(result.pass).toBe(true);
    expect(result.errors).toMatchObject([{ id: "e0", error: { code: "no_such_key" } }]);
  });

  test("any id is an ordinary key", () => {
    const result = run({ id: "root", rules: ["__proto__", "2", "constructor", "1"].map((id) => ({ id })) });
    expect(Object.getPrototypeOf(result.results)).toBe(Object.prototype);
    expect(Object.keys(result.results).sort()).toEqual(["1", "2", "__proto__", "constructor"]);
    expect(result.children.map(({ id }) => id)).toEqual(["__proto__", "2", "constructor", "1"]);
  });

  test("JSON keeps the error", () => {
    expect(JSON.parse(JSON.stringify(run(tree("e"))))).toEqual({
      id: "root",
      pass: false,
      expressionPass: true,
      value: true,
      results: {
        e0: {
          id: "e0",
          pass: false,
          expressionPass: false,
          error: { code: "no_such_key", message: expect.stringContaining("missing") },
          results: {},
        },
      },
    });
  });
});

describe("variables", () => {
  test.each([
    [{ n: "int" }],
    [[{ name: "n", type: "int", description: "A count" }]],
    [{ id: "counts", name: "Counts", elements: [{ name: "n", type: "int" }] }],
  ])("the schema %j is inherited and may be repeated", (schema) => {
    const child = { expr: "n / 2", resultType: "int" };
    const rules = [
      { id: "a", ...child },
      { id: "b", schema, ...child },
    ];
    expect(run({ id: "root", schema, rules }, {}, { n: 7 }).children.map(({ value }) => value)).toEqual([3, 3]);
  });

  test("siblings may declare one name differently, and do not see each other's", () => {
    const text = { id: "text", schema: { at: "string" }, expr: 'at.startsWith("2026")' };
    const time = { id: "time", schema: { at: "timestamp" }, expr: "at.getFullYear() == 2026" };
    expect(run({ id: "root", rules: [text, time] }, {}, { at: "2026-01-02T00:00:00Z" }).pass).toBe(true);
    expect(() => run({ id: "root", rules: [text, { id: "none", expr: "at == 1" }] })).toThrow('Rule "none"');
  });

  test("self is the rule's own, and the input cannot replace it", () => {
    const rules = [10, 30].map((limit) => ({ id: `under ${limit}`, expr: "x < self.limit", self: { limit } }));
    const vars = Object.freeze({ x: 20, self: { limit: 99 } });
    expect(run({ id: "root", rules }, {}, vars).children.map(({ pass }) => pass)).toEqual([false, true]);
    expect(() => run({ id: "root", self: 1, rules: [{ id: "child", expr: "self == 1" }] })).toThrow('Rule "child"');
  });

  test("a schema's type may contain itself, and the variables may be a Map", () => {
    const link = objectType("Link", { n: "int" });
    link.fields.next = link;
    const rules = compileRules(env, { id: "a", schema: { link }, self: 2, expr: "link.next.n == self" });
    expect(rules.evalSync(new Map([["link", { next: { n: 2 } }]])).pass).toBe(true);
    expect(String(rules)).toContain("link: Link");
  });

  test("a schema may type self", () => {
    const rule = { id: "a", schema: { self: objectType("Limits", { most: "int" }) }, self: { most: 7 } };
    expect(run({ ...rule, expr: "self.most / 2 == 3" }).pass).toBe(true);
    expect(() => run({ ...rule, expr: "self.least == 3" })).toThrow("least");
  });

  test("a lazy variable is called once for the tree, even if it throws", () => {
    const rule = { id: "a", expr: "x > 1", rules: [{ id: "b", expr: "x > 2" }] };
    const good = vi.fn(() => 5);
    const bad = vi.fn(() => JSON.parse("{"));
    expect(run(rule, {}, { x: good }).pass).toBe(true);
    expect(run(rule, {}, { x: bad }).errors).toHaveLength(2);
    expect(run(tree("t"), {}, { x: good }).pass).toBe(true);
    expect([good.mock.calls.length, bad.mock.calls.length]).toEqual([1, 1]);
  });
});

describe("functions and signals", () => {
  const late = env.extend({ functions: [CELFunction.new("ask").param("n", "int").returns("bool").declare()] });
  const asking = (count) =>
    compileRules(late, {
      id: "root",
      rules: Array.from({ length: count }, (_, n) => ({ id: `r${n}`, expr: `ask(${n})` })),
    });

  test.each([false, true])(
    "async functions run once, in order, with returnDiagnostics %s",
    async (returnDiagnostics) => {
      const ask = vi.fn(async (n) => n < 1);
      const result = await asking(3).eval({}, { functions: { ask }, stopFirstNegativeChild: true, returnDiagnostics });
      expect(result.children.map(({ value }) => value)).toEqual([true, false]);
      expect(result.results.r1.diagnostics?.value).toBe(returnDiagnostics ? false : undefined);
      expect(ask.mock.calls).toEqual([[0], [1]]);
    },
  );

  test("under evalSync a promise is the rule's error", () => {
    expect(asking(1).evalSync({}, { functions: { ask: async () => true } }).errors[0].error.message).toContain("eval");
  });

  test("no rule runs after an abort", async () => {
    for (const method of ["eval", "evalSync"]) {
      const controller = new AbortController();
      const ask = vi.fn(() => controller.abort(new Error("enough")) ?? true);
      const call = async () => asking(3)[method]({}, { functions: { ask }, signal: controller.signal });
      await expect(call()).rejects.toThrow("enough");
      await expect(call()).rejects.toThrow("enough");
      expect(ask).toHaveBeenCalledTimes(1);
    }
  });

  test("a timeout ends the wait for a function", async () => {
    const options = { functions: { ask: () => new Promise(() => {}) }, signal: AbortSignal.timeout(5) };
    await expect(asking(1).eval({}, options)).rejects.toMatchObject({ name: "TimeoutError" });
  });

  test("a timeout ends a tree that never waits", async () => {
    const rules = asking(500);
    const ask = vi.fn(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2) === "timed-out");
    await expect(rules.eval({}, { functions: { ask }, signal: AbortSignal.timeout(5) })).rejects.toThrow();
    expect(ask.mock.calls.length).toBeLessThan(500);
  });
});

describe("reports", () => {
  const rules = compileRules(env, {
    id: "root",
    schema: { tags: { kind: "list", elementType: "string" } },
    sortFunc: "alpha",
    rules: [
      { id: "size", expr: "size(tags)\n  + 1", resultType: "int", meta: { owner: "ops" } },
      { id: "big", expr: "x.n > 100" },
      { id: "odd\n\u001b[2J", expr: "x.missing" },
    ],
  });
  const vars = { x: { n: 41 }, tags: ["a"] };

  test("a tree is listed in the order of evaluation, one line for each rule", () => {
    expect(String(rules).split("\n")).toEqual([
      "Rule        Expression      Type  Schema              Options          Meta",
      "----------  --------------  ----  ------------------  ---------------  --------------",
      "root                              tags: list<string>  sortFunc: alpha",
      "  big       x.n > 100",
      "  odd \ufffd[2J  x.missing",
      '  size      size(tags) + 1  int                                        {owner: "ops"}',
    ]);
  });

  test("a summary tells failure from error", () => {
    const lines = rules.evalSync(vars).summary().split("\n");
    expect(lines.slice(2)).toEqual([
      "root        FAIL",
      "  big       FAIL",
      "  odd \ufffd[2J  ERROR",
      "  size      pass",
    ]);
  });

  test("diagnostics explain each expression and change no result", () => {
    const result = rules.evalSync(vars, { returnDiagnostics: true });
    expect(JSON.stringify(result)).toBe(JSON.stringify(rules.evalSync(vars)));
    const trace = String(result.results.big.diagnostics.trace);
    expect(trace).toContain("41");
    expect(result.report(vars)).toContain(`Rule "big"\n${trace}`);
    expect(result.report(vars)).toMatch(/^x +\{n: 41\}$/m);
    expect(result.report()).toContain(result.errors[0].error.message);
  });
});
