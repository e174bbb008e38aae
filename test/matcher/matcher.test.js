import { CELFunction, CelCompileError, Env, objectType, stats } from "celkit";
import { Matcher } from "celkit/matcher";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Entry } from "../../src/matcher/entry.js";

const env = Env.newSync({ variables: { e: "dyn" } });
const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));

// Each is destroyed by hand, so that the garbage collector never moves the counts of `stats`.
const owned = [];
afterEach(() => {
  for (const item of owned.splice(0)) item.destroy();
});

function matcherOf(sources, options) {
  if (options) owned.push(Env.newSync(options));
  const matcher = new Matcher(options ? owned.at(-1) : env);
  owned.push(matcher);
  for (const [index, source] of sources.entries()) matcher.add(`${index}`, source);
  return matcher;
}

describe("what is indexed", () => {
  test.each([
    ['e.a == "x"', { a: "x" }, { a: "y" }],
    ["1u == e.a", { a: 1 }, { a: "1" }],
    ['e["x-id"].b == 1.0', { "x-id": { b: 1n } }, { "x-id": { b: 2 } }],
    ["e.a", { a: true }, { a: false }],
    ["!e.a", { a: false }, { a: true }],
    ['e.a in ["x", 2, null]', { a: null }, { a: 3 }],
    ['"x" in e.a', { a: ["y", "x"] }, { a: { y: 1 } }],
    ["e.a == null", { a: null }, {}],
    ["e.a != null", { a: [] }, { a: null }],
    ["has(e.a)", { a: null }, {}],
    ["e.a > 5", { a: 5.000000000000001 }, { a: 5 }],
    ["0 > e.a", { a: -5e-324 }, { a: 0 }],
    ["!(e.a < 5)", { a: NaN }, { a: 4 }],
    ['e.a >= "b" && e.a < "d"', { a: "czz" }, { a: "e" }],
    ['e.a > "a\\uffff"', { a: "a😀" }, { a: "A" }],
    ['e.a.startsWith("/api/")', { a: "/api/" }, { a: "/api" }],
    ["!(e.a != 1 || e.b < 2)", { a: 1, b: 2 }, { a: 1, b: 1 }],
    ["e.a == 1 && (e.b == 2 || e.c > 3)", { a: 1, c: 4 }, { a: 1, b: 1, c: 1 }],
    ['e.a == 1 && e.b.matches("x+")', { a: 1, b: "x" }, { a: 2, b: "x" }],
  ])("%s", (source, hit, miss) => {
    const matcher = matcherOf([]);
    expect(matcher.add("id", source)).toBe(true);
    expect(matcher.match({ e: hit })).toEqual(["id"]);
    expect(matcher.matchDetailed({ e: miss })).toEqual({ ids: [], errors: [], evaluated: 0 });
  });

  test.each([
    "true",
    "e.a != 2",
    "e.a == e.a",
    "e.b == 2 || e.a + 1.0 == 2.0",
    "!(e.a in [2])",
    "[1].exists(e, e == 1)",
  ])("%s is always evaluated", (source) => {
    const matcher = matcherOf([source]);
    expect([matcher.size, matcher.indexedSize]).toEqual([1, 0]);
    expect(matcher.match({ e: { a: 1 } })).toEqual(["0"]);
  });

  test("a user's overload of a standard function is not taken for it", () => {
    const startsWith = CELFunction.new("startsWith").receiver("double").param("digit", "string").returns("bool");
    const functions = [startsWith.implement((n, digit) => String(n).startsWith(digit))];
    expect(matcherOf(['e.startsWith("4")'], { variables: { e: "dyn" }, functions }).match({ e: 42 })).toEqual(["0"]);
  });
});

test("a custom macro sees its literals, and what it expands to is indexed", () => {
  const expand = ({ args, quote }) => (args[0].value === "paid" ? quote`e.total > 0` : quote`e.name == ${args[0]}`);
  const matcher = matcherOf(['is("paid")', 'is("due")'], { variables: { e: "dyn" }, macros: [{ name: "is", expand }] });
  expect(matcher.matchDetailed({ e: { name: "x", total: 1 } })).toEqual({ ids: ["0"], errors: [], evaluated: 1 });
  expect(matcher.matchDetailed({ e: { name: "due", total: 0 } })).toEqual({ ids: ["1"], errors: [], evaluated: 1 });
});

test("lifting takes no expression over a limit", () => {
  const matcher = matcherOf(["e == 1", "e == 2"], { variables: { e: "dyn" }, limits: { sourceLength: 6 } });
  expect([matcher.indexedSize, matcher.match({ e: 2 })]).toEqual([2, ["1"]]);
  expect(() => matcher.add("long", "e == 10")).toThrow("sourceLength");
});

test("a list that is cheap as a literal does not exhaust the budget when it is lifted", () => {
  const source = `e.a in ${JSON.stringify(range(3000, (i) => `k${i}`))}`;
  const matcher = matcherOf([source], { variables: { e: "dyn" }, limits: { cost: 1000 } });
  expect(matcher.match({ e: { a: "k2999" } })).toEqual(["0"]);
});

describe("selectivity", () => {
  const shared = JSON.stringify(range(20, (k) => `t${k}`));

  test.each([
    ["a shared term first", (i) => `e.name == "paid" && e.id == ${i} && e.total > ${i % 7}`],
    ["shared terms last", (i) => `e.id == ${i} && e.name == "paid" && e.total != null`],
    ["terms that select only together", (i) => `e.row == ${i % 50} && e.column == ${Math.floor(i / 50)}`],
    ["a shared term and a range", (i) => `e.name == "paid" && e.id >= ${i} && e.id < ${i + 1}`],
    ["a wide range and a narrow one", (i) => `e.total > ${-i} && e.total < ${i + 99} && e.id >= ${i} && e.id <= ${i}`],
    [
      "ranges that select only together",
      (i) => {
        const [row, column] = [(i % 50) + i / 1e4, Math.floor(i / 50) + i / 1e4];
        return `e.row > ${row - 1} && e.row < ${row} && e.column > ${column - 1} && e.column < ${column}`;
      },
    ],
    ["two open ranges", (i) => `e.id >= ${i} && e.serial < ${i + 1}`],
    ["two open ranges on one side", (i) => `e.id <= ${i} && e.debt <= ${-i}`],
    ["a shared list and a unique one", (i) => `e.type in ${shared} && e.id in [${range(10, (k) => i + k * 1e4)}]`],
    [
      "a shared term in each alternative",
      (i) => `e.name == "paid" && e.id == ${i} || e.name == "due" && e.row == ${i}`,
    ],
    ["a shared prefix and a unique one", (i) => `e.name.startsWith("p") && e.path.startsWith("/${i}/")`],
    ["a field for each", (i) => `e.name == "paid" && e.flags["f${i}"] == true`],
  ])("%s", (_, make) => {
    const matcher = matcherOf(range(2000, make));
    const e = {
      name: "paid",
      id: 1234,
      serial: 1234,
      debt: -1234,
      total: 10,
      row: 34,
      column: 24,
      type: "t3",
      path: "/1234/x",
      flags: { f1234: true },
    };
    // Whatever the index finds is sifted before it is evaluated, so the sifting is counted too.
    const sift = vi.spyOn(Entry.prototype, "isCandidate");
    const details = matcher.matchDetailed({ e });
    const sifted = sift.mock.calls.length;
    sift.mockRestore();
    expect(details.ids).toEqual(["1234"]);
    expect(details.evaluated).toBeLessThan(10);
    expect(sifted).toBeGreaterThan(0);
    expect(sifted).toBeLessThan(30);
  });

  test("normalizing does not explode", () => {
    const product = range(200, (i) => `(e.a${i} == 1 || e.b${i} == 1)`).join(" && ");
    const nested = range(60, (i) => i).reduce(
      (inner, i) => `(e.a${i} == 1 || e.c == ${i}) && (e.d == 1 || ${inner})`,
      "e.a0 == 1",
    );
    const lists = range(12, (i) => `e.a${i} in [${range(30, (k) => k)}]`).join(" && ");
    const chain = range(3000, (i) => `e.a0 == ${3000 - i}`).join(" || ");
    const matcher = matcherOf([product, nested, chain, ...range(20, () => lists)]);
    const e = Object.fromEntries(range(200, (i) => [`a${i}`, 1]));
    expect(matcher.indexedSize).toBe(23);
    expect(matcher.match({ e })).toHaveLength(23);
    expect(matcher.match({ e: { ...e, a199: 0, a11: 30 } })).toEqual(["2"]);
  });
});

describe("reading", () => {
  test("each field is read once, however many expressions are evaluated", () => {
    const reads = [];
    const watched = (object) => new Proxy(object, { get: (target, name) => reads.push(name) && target[name] });
    const matcher = matcherOf([
      ...range(50, (i) => `e.name == "paid" && e.data.total > ${i}`),
      ...range(50, (i) => `has(e.data) && e.data.total * 2.0 > ${i} && e.data.note != "x"`),
    ]);
    const e = vi.fn(() => watched({ name: "paid", data: watched({ total: 99, note: "", unused: 1 }) }));
    expect(matcher.match({ e })).toHaveLength(100);
    expect(reads.filter((name) => name !== "then").sort()).toEqual(["data", "name", "note", "total"]);
    expect(e).toHaveBeenCalledTimes(1);
  });

  test("a lazy variable that no result needs is not called", () => {
    const costly = vi.fn(() => ({ n: 1 }));
    const matcher = matcherOf(["e == 1 || costly.n + 1.0 == 2.0"], { undeclared: "dyn" });
    expect(matcher.match({ e: 1, costly })).toEqual(["0"]);
    expect(costly).not.toHaveBeenCalled();
    expect(matcher.match({ e: 2, costly })).toEqual(["0"]);
  });

  test("declared getters and conversions are the engine's", () => {
    class Order {
      at = "2026-03-01T00:00:00Z";
      get total() {
        return 7;
      }
    }
    const variables = { e: objectType("Order", { total: "int", at: "timestamp" }) };
    const sources = range(
      9,
      (i) => `e.total / 2 == 3 && e.total == 7 && e.at > timestamp("2026-0${i + 1}-01T00:00:00Z")`,
    );
    expect(matcherOf(sources, { variables }).match({ e: new Order() })).toEqual(["0", "1"]);
  });

  test("special names are ordinary keys", () => {
    const sources = [
      "e.__proto__.a == 1",
      "e.constructor != null",
      "__proto__.a == 1",
      "__literal_int_0 == 1",
      "e.b == 1",
    ];
    const matcher = matcherOf(sources, { undeclared: "dyn" });
    expect(matcher.match({ e: {} })).toEqual([]);
    const vars =
      '{"e": {"__proto__": {"a": 1}, "constructor": 1, "b": 2}, "__proto__": {"a": 1}, "__literal_int_0": 2}';
    expect(matcher.match(JSON.parse(vars))).toEqual(["0", "1", "2"]);
  });
});

describe("errors", () => {
  test("one hides no match, and points into the source as it was written", () => {
    const failing = ["e.a == 1 &&\n  e.gone == 'long text'", 'e.a == 0x1 && "\\x41" == e.gone'];
    const sources = [failing[0], "e.a == 1", failing[1], "e.a"];
    const { ids, errors } = matcherOf(sources).matchDetailed({ e: { a: 1 } });
    expect(ids).toEqual(["1"]);
    expect(errors).toMatchObject([
      { id: "0", error: { code: "no_such_key", line: 2, message: expect.stringContaining("e.gone == 'long text'") } },
      { id: "2", error: { code: "no_such_key", line: 1, message: expect.stringContaining(failing[1]) } },
    ]);
  });

  test("a function that throws is called once", () => {
    const check = vi.fn((n) => n === 2 || JSON.parse("{"));
    const functions = [CELFunction.new("check").param("n", "int").returns("bool").declare()];
    const matcher = matcherOf(["check(1)", "check(2)"], { functions });
    const { ids, errors } = matcher.matchDetailed({}, { functions: { check } });
    expect([ids, check.mock.calls.flat()]).toEqual([["1"], [1, 2]]);
    expect(errors).toMatchObject([{ id: "0", error: { code: "host_function", cause: expect.any(SyntaxError) } }]);
    expect(matcher.match({}, { functions: { check } })).toEqual(["1"]);
  });

  test.each(["e.a ==", "nobody == 1", "1 + 1", 'e.a == 1 + "x"'])("adding %s fails and changes nothing", (source) => {
    const matcher = matcherOf(["e.a == 1"]);
    expect(() => matcher.add("0", source)).toThrow(CelCompileError);
    expect(() => matcher.add("0", source)).toThrow(source);
    expect(matcher.match({ e: { a: 1 } })).toEqual(["0"]);
  });

  test("bad arguments are named", () => {
    const matcher = matcherOf([]);
    expect(() => new Matcher(Promise.resolve(env))).toThrow("needs an Env");
    expect(() => matcher.add(1, "true")).toThrow("id must be a string");
    expect(() => matcher.add("a", undefined)).toThrow("string");
    expect(() => matcher.match("{}")).toThrow("must be an object");
    expect(() => matcher.match({}, { function: {} })).toThrow('"function"');
  });

  test("a function may match, but not change the matcher", () => {
    const functions = [CELFunction.new("run").returns("bool").declare()];
    const matcher = matcherOf(["e == 1 && run()", "e == 2", "e == 1"], { variables: { e: "dyn" }, functions });
    expect(matcher.match({ e: 1 }, { functions: { run: () => matcher.match({ e: 2 })[0] === "1" } })).toEqual([
      "0",
      "2",
    ]);
    const { ids, errors } = matcher.matchDetailed({ e: 1 }, { functions: { run: () => matcher.remove("2") } });
    expect([ids, errors[0].error.cause.code]).toEqual([["2"], "unsupported"]);
  });
});

describe("memory", () => {
  test("expressions of one shape share a program, which goes with the last of them", () => {
    const { programs } = stats();
    const spellings = [
      (i) => `e.a == "${i}" && e.b in [${range(1 + (i % 5), (k) => k)}] && e.c.exists(c, c > ${i}.5)`,
      (i) => `(e.a=='\\n${i}') && e.b in [0x${i}] && e.c.exists(c, c > 1e-${i}) // ${i}`,
    ];
    const matcher = matcherOf(range(200, (i) => spellings[i % 2](i)));
    expect(stats().programs).toBe(programs + 1);
    for (let i = 1; i < 200; i++) matcher.remove(`${i}`);
    expect(matcher.match({ e: { a: "0", b: 0, c: [1] } })).toEqual(["0"]);
    matcher.add("0", "e.other");
    expect([stats().programs, matcher.has("0"), matcher.has("1")]).toEqual([programs + 1, true, false]);
    matcher.remove("0");
    expect(stats().programs).toBe(programs);
  });

  test("an id and its key may come and go", () => {
    const source = (i) => `e.a == "k${i}" || e.b.startsWith("p${i}")`;
    const matcher = matcherOf(range(6, source));
    for (let round = 0; round < 10; round++) {
      expect([matcher.remove("2"), matcher.remove("2"), matcher.has("2"), matcher.size]).toEqual([
        true,
        false,
        false,
        5,
      ]);
      expect(matcher.match({ e: { a: "k2", b: "p2" } })).toEqual([]);
      matcher.add("2", source(2));
      expect([matcher.match({ e: { a: "k2", b: "p5" } }), matcher.size]).toEqual([["5", "2"], 6]);
    }
  });

  test("a matcher outlives its environment, and destroy frees the rest", () => {
    const { programs, environments } = stats();
    const own = Env.newSync({ variables: { e: "dyn" } });
    const matcher = new Matcher(own);
    own.destroy();
    matcher.add("a", "e.a == 1");
    expect(matcher.match({ e: new Map([["a", 1]]) })).toEqual(["a"]);
    matcher[Symbol.dispose]();
    matcher.destroy();
    expect(stats()).toMatchObject({ programs, environments });
    expect(matcher.size).toBe(0);
    expect(() => matcher.match({})).toThrow("Matcher has been destroyed");
    expect(() => matcher.add("a", "true")).toThrow(expect.objectContaining({ code: "destroyed" }));
  });
});
