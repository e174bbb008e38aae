import { CELFunction, Env, Optional, stats } from "celkit";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { errorOf, outcomeOf } from "../support/evaluate.js";
import { compileIfValid, data, envOf, expressions, programOf, SEEDED } from "./support.js";

const flatten = (trace) => [trace, ...trace.children.flatMap(flatten)];
const find = (trace, source) => flatten(trace).find((node) => node.source === source);
const report = (expr, vars, options) => String(programOf(expr).explain(vars, options).trace).split("\n");
const user = { age: 17, country: "US", id: "k", password: "secret" };

describe("the trace", () => {
  test("has each sub-expression's range and value, and says which came from the input", () => {
    const { value, error, trace } = programOf("user.age + 1 >= 18 || other").explain({ user });
    expect([value, error]).toEqual([true, undefined]);
    expect(flatten(trace).map((n) => [n.source, n.start, n.end, n.value, n.fromInput, n.skipped])).toEqual([
      ["user.age + 1 >= 18 || other", 0, 27, true, false, false],
      ["user.age + 1 >= 18", 0, 18, true, false, false],
      ["user.age + 1", 0, 12, 18, false, false],
      ["user.age", 0, 8, 17, true, false],
      ["user", 0, 4, user, true, false],
      ["1", 11, 12, 1, false, false],
      ["18", 16, 18, 18, false, false],
      ["other", 22, 27, undefined, true, true],
    ]);
  });

  test("shows the parts of constants", () => {
    const { trace } = programOf("1 + 2 == 3 || 1 / 0 == 1").explain();
    expect(find(trace, "1 + 2").value).toBe(3);
    expect(find(trace, "1 / 0 == 1").skipped).toBe(true);
  });

  test("returns an error where evalSync throws it", () => {
    const program = programOf("true && user.nick == 'x'");
    const { value, error } = program.explain({ user });
    expect(value).toBeUndefined();
    expect(error).toEqual(errorOf(() => program.evalSync({ user })));
    expect(error).toMatchObject({ code: "no_such_key", start: 8, end: 17 });
  });

  test("follows the output option", () => {
    expect(programOf("[1, 2]", { output: "exact" }).explain().trace.value).toEqual([1n, 2n]);
  });

  test("sees through a custom macro", () => {
    const both = { name: "both", expand: ({ args: [a, b], quote }) => quote`${a} && ${b} && ${a}` };
    const { trace } = programOf("both(x > 1, x > 5)", { macros: [both] }).explain({ x: 2 });
    expect(trace.children.map((n) => [n.source, n.value])).toEqual([
      ["x > 1", true],
      ["x > 5", false],
      ["x > 1", undefined],
    ]);
  });

  test("agrees with evalSync, exhaustive or not, and reads the same lazy variables", () => {
    const env = envOf();
    const lazily = (vars, read) =>
      Object.fromEntries(Object.entries(vars).map(([name, value]) => [name, () => read.push(name) && value]));
    fc.assert(
      fc.property(expressions, data, (expr, vars) => {
        const program = compileIfValid(env, expr);
        fc.pre(program !== undefined);
        const [read, readToExplain] = [[], []];
        const expected = outcomeOf(() => program.evalSync(lazily(vars, read)));
        for (const [input, exhaustive] of [[lazily(vars, readToExplain)], [vars], [vars, true]]) {
          const { value, error, trace } = program.explain(input, { exhaustive });
          expect(error ? { error: error.code } : { value }).toEqual(expected);
          expect([trace.skipped, trace.error?.code]).toEqual([false, expected.error]);
          expect(String(trace)).not.toContain("undefined");
        }
        expect(readToExplain).toEqual(read);
      }),
      SEEDED,
    );
  });
});

describe("the report", () => {
  const rule = 'user.age >= 18 // adults\n  && user.country in ["US", "CA"] && !user.banned';

  test("tells false from skipped", () => {
    expect(report(rule, { user })).toEqual([
      '✗ user.age >= 18 && user.country in ["US", "CA"] && !user.banned → false',
      "├─ ✗ user.age >= 18 → false",
      "│  └─ user.age → 17.0",
      '├─ ○ user.country in ["US", "CA"] → skipped',
      "└─ ○ !user.banned → skipped",
    ]);
  });

  test("when exhaustive, has every term, and each error once", () => {
    expect(report(rule, { user }, { exhaustive: true }).slice(3)).toEqual([
      '├─ ✓ user.country in ["US", "CA"] → true',
      '│  └─ user.country → "US"',
      "└─ ⚠ !user.banned → error",
      expect.stringMatching(/^ {3}└─ ⚠ user.banned → error: no such key: 'banned'/),
    ]);
  });

  test("leaves out the objects that a path only passes through", () => {
    expect(report("has(user.age) && m[user.id] == 2", { user, m: { k: 1 } })).toEqual([
      "✗ has(user.age) && m[user.id] == 2 → false",
      "├─ ✓ has(user.age) → true",
      "└─ ✗ m[user.id] == 2 → false",
      "   └─ m[user.id] → 1.0",
      '      └─ user.id → "k"',
    ]);
  });

  test("finds the element that decided a long loop", () => {
    const items = Array.from({ length: 100_000 }, (_, i) => ({ name: `n${i}`, tags: [i === 99_998 ? "bad" : "ok"] }));
    const lines = report("items.all(i, i.tags.all(t, i.name + t != i.name + 'bad'))", { items });
    expect(lines[0]).toMatch(/→ false {2}\(6 of 99999 elements shown\)$/);
    expect(lines.filter((line) => line.includes("[99998] ✗"))).toHaveLength(1);
    expect(lines.join("\n")).toContain('i.name + t → "n99998bad"');
    expect(lines.length).toBeLessThan(80);
  });

  test("keeps a value on its line", () => {
    expect(report("s == ''", { s: "a\n✓ b\u001b" })[1]).toBe('└─ s → "a\\n✓ b\\u001b"');
  });
});

describe("what evalSync survives", () => {
  const cyclic = { n: 1 };
  cyclic.self = cyclic.other = cyclic;
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  test.each([
    ["a cycle", cyclic],
    ["bad values", { n: 1, s: Symbol("s"), f() {}, d: new Date(Number.NaN), p: revoked.proxy }],
    ["a cycle in an optional", { n: 1, o: Optional.of(cyclic), numbers: new Float64Array(1e6), r: /x/ }],
    ["large values", { n: 1, text: "x".repeat(1e6), list: new Array(1e6).fill(0) }],
  ])("%s", (_, o) => {
    const { value, trace } = programOf("[o].size() + o.n == 2").explain({ o });
    expect(value).toBe(true);
    expect(find(trace, "o").truncated).toBe(true);
    expect(String(trace).length).toBeLessThan(1000);
  });

  test("getters that it does not read are not run", () => {
    const get = vi.fn();
    const o = Object.defineProperty({ n: 1 }, "costly", { get, enumerable: true });
    expect(String(programOf("[o][0].n").explain({ o }).trace)).toContain('{"n": 1.0, "costly": …}');
    expect(get).not.toHaveBeenCalled();
  });

  test("the cost is a limit that the program can run under", () => {
    const expr = "items.filter(i, i.n > 2 && i.s != 'x' && i.n in [1, 2, 3, 4]).size()";
    const vars = { items: Array.from({ length: 500 }, (_, n) => ({ n, s: "y" })) };
    const program = programOf(expr);
    const { cost } = program.explain(vars);
    for (let i = 0; i < 6; i++) expect(program.explain(vars).cost).toBe(cost);
    const under = (share) => programOf(expr, { limits: { cost: Math.ceil(cost * share) } });
    expect(under(1.2).evalSync(vars)).toBe(2);
    expect(errorOf(() => under(0.7).evalSync(vars)).code).toBe("limit");
    expect(under(0.8).explain(vars).value).toBe(2);
  });

  test.each([{ cost: 5000 }, { memoryBytes: 50_000 }])("a limit ends the trace where it stood: %o", (limits) => {
    const program = programOf("l.map(a, l.map(b, [a + b])).size() > 0 && z", { limits });
    const { error, trace } = program.explain({ l: Array.from({ length: 300 }, (_, i) => i) });
    expect(error.code).toBe("limit");
    expect(trace.children.map((n) => [n.error, n.skipped])).toEqual([
      [error, false],
      [undefined, true],
    ]);
    expect(String(trace).split("\n")[0]).toContain("Raise it with limits.");
  });
});

describe("functions", () => {
  const functions = [CELFunction.new("twice").param("n", "int").returns("int").declare()];

  test("explainAsync waits, and makes no call twice", async () => {
    const twice = vi.fn(async (n) => 2 * n);
    const program = programOf("[1, 2].map(n, twice(n) + late)", { functions });
    const pending = program.explainAsync({ late: async () => 10n }, { functions: { twice } });
    program.destroy();
    const { value, trace } = await pending;
    expect(value).toEqual([12, 14]);
    expect(flatten(trace).flatMap((n) => (n.source === "twice(n)" ? n.value : []))).toEqual([2, 4]);
    expect(twice).toHaveBeenCalledTimes(2);
  });

  test("a function may explain the same program", () => {
    const program = programOf("n == 0 ? 1 : twice(n)", { functions });
    const options = { functions: { twice: (n) => 2 * program.explain({ n: n - 1 }, options).value } };
    expect(program.explain({ n: 3 }, options).value).toBe(8);
  });
});

test("bad arguments are thrown, and destroy frees the twins", async () => {
  const before = stats();
  const env = Env.newSync();
  const program = env.compileSync("1 + 1");
  expect(() => program.explain({}, { exhaustve: true })).toThrow(/did you mean 'exhaustive'/);
  await expect(program.explainAsync([])).rejects.toThrow(/must be an object/);
  program.explain();
  program.explain({}, { exhaustive: true });
  expect(stats().programs).toBe(before.programs + 1);
  program.destroy();
  env.destroy();
  expect(stats()).toEqual(before);
  expect(() => program.explain()).toThrow("Program has been destroyed");
});

test.each([String.raw`r'a\' + '//b'`, `'''a'//b''' + ""`, String.raw`"a\"//b" + ""`])(
  "the report drops comments, and nothing of %s",
  (expr) => expect(String(programOf(`${expr} // note\n== ""`).explain().trace)).toContain(`✗ ${expr} == "" → false`),
);
