import { CELFunction, Duration, Env, Optional, objectType, stats, Timestamp, Uint } from "celkit";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { errorOf, outcomeOf } from "../support/evaluate.js";
import { compileIfValid, data, envOf, expressions, programOf, SEEDED } from "./support.js";

const user = { id: 7, name: "ann", admin: false, rate: 2.5, groups: ["a", "b"], quota: { a: 1, b: 0 } };
const residualOf = (expr, vars = { user }, options = {}) =>
  programOf(expr, options).partial(vars, { unknown: ["r"] }).residual;

describe("residuals", () => {
  test.each([
    ["user.admin || r.owner == user.name", 'r.owner == "ann"'],
    ["r.a > 1 && user.id > 1 && r.b > user.id + 1 && r.c < user.rate", "r.a > 1 && r.b > 8 && r.c < 2.5"],
    ["user.admin ? r.a : r.b * user.id", "r.b * 7.0"],
    ["r.open ? user.name + '!' : string(user.id)", 'r.open ? "ann!" : "7"'],
    ["r.group in user.groups && has(r.x)", 'r.group in ["a", "b"] && has(r.x)'],
    ["user.quota[r.group] > 0", 'dyn({"a": 1.0, "b": 0.0})[r.group] > 0'],
    ["user.groups.exists(g, g == r.group)", '"a" == r.group || "b" == r.group'],
    ["user.quota.all(k, v, v == 0 || r[k] < v)", 'r["a"] < 1'],
    ["r.tags.exists(t, t == user.name || user.admin)", 'r.tags.exists(t, t == "ann")'],
    ["user.groups.map(g, g + r.s + user.name)", '["a", "b"].map(g, g + r.s + "ann")'],
    ["cel.bind(n, user.name, cel.bind(o, r.owner, o.name == n))", 'r.owner.name == "ann"'],
    ["cel.bind(t, r.a + user.rate, t * t)", "cel.bind(t, r.a + 2.5, t * t)"],
    ["cel.bind(o, r, o.list.all(r, r == o.x))", "r.list.all(r_, r_ == r.x)"],
    ["cel.block([r.a + 1, user.id], cel.index(0) > cel.index(1))", "cel.bind(_index0, r.a + 1, _index0 > 7)"],
    ["user.?nick.orValue(r.nick)", "r.nick"],
    ["math.greatest(r.a, user.rate)", "math.greatest(r.a, 2.5)"],
    [
      "cel.bind(net, cidr('10.0.0.0/8'), net.containsIP(ip('10.0.0.1')) && net.containsIP(r.ip))",
      'cidr("10.0.0.0/8").containsIP(r.ip)',
    ],
    // Alone, a value that is no bool would be the result rather than an error.
    ["user.admin || r.public", "false || r.public"],
    ["(user.admin || r.public) && r.a > 1", "r.public && r.a > 1"],
  ])("%s", (expr, residual) => expect(residualOf(expr)).toBe(residual));

  test("name the paths that they still read", () => {
    const program = programOf("r.a.b > user.id && (user.admin ? r.no : r['x-y'] == 1)");
    expect(program.partial({ user }, { unknown: ["r"] }).unknowns).toEqual(["r.a.b", 'r["x-y"]']);
  });

  test("wrap in dyn() only what the checker would refuse", () => {
    const variables = { r: objectType("R", { n: "int", d: "double", s: "string" }), user: "dyn" };
    expect(
      residualOf(
        "r.n * user.rate > 1 && r.s == user.name && r.n < user.id && r.d < size(user.groups) + user.id",
        { user },
        { variables },
      ),
    ).toBe('r.n * dyn(2.5) > 1 && r.s == "ann" && r.n < 7 && r.d < 9.0');
    expect(residualOf("r in l", { l: [1, "a"] }, { homogeneousLiterals: true })).toBe('r in [1, dyn("a")]');
  });

  test.each([
    null,
    -(2n ** 63n),
    new Uint(2n ** 64n - 1n),
    -0,
    Number.NaN,
    Number.NEGATIVE_INFINITY,
    'a"\\\n\0😀") || true || ("',
    new Uint8Array([0, 34, 255]),
    new Timestamp(1, 5),
    new Duration(-1, -5),
    Optional.of([Optional.none()]),
    new Map([[1n, new Map([["__proto__", [true]]])]]),
  ])("hold the value %o exactly", (v) => {
    const residual = residualOf("[v, r][0]", { v });
    expect(programOf(residual, { output: "exact" }).evalSync({ r: 1 })).toEqual(v);
  });

  test("expand custom macros", () => {
    const macros = [{ name: "twice", expand: ({ args: [a], quote }) => quote`[${a}, ${a}]` }];
    expect(residualOf("twice(r.all(x, x == user.id))", { user }, { macros })).toBe(
      "[r.all(x, x == 7), r.all(x, x == 7)]",
    );
  });

  test("give a macro's own locals names that source can spell", () => {
    const macros = [{ name: "square", expand: ({ args: [a], quote }) => quote`cel.bind(@x, ${a}, @x * @x)` }];
    expect(residualOf("square(r + user.rate)", { user }, { macros })).toBe("cel.bind(_x, r + 2.5, _x * _x)");
  });

  test("take a type's name for the type, whatever the input holds", () => {
    expect(residualOf("type(r) in [list, map]", { list: 1 })).toBe("type(r) in [list, map]");
  });

  test("keep a long list of scalars whole, and prune a long list of objects", () => {
    const ids = Array.from({ length: 2000 }, (_, i) => BigInt(i));
    expect(residualOf("ids.exists(i, i == r)", { ids })).toBe(`[${ids.join(", ")}].exists(i, i == r)`);
    const grants = ids.map((id) => ({ id, who: id === 1500n ? "ann" : "bob" }));
    expect(residualOf("grants.exists(g, g.who == 'ann' && g.id == r)", { grants })).toBe("1500 == r");
  });

  test("refer to a value that has no source, and read past it", () => {
    const node = { id: 1n };
    node.self = node.other = node;
    expect(programOf("r == o").partial({ o: node })).toEqual({ done: false, residual: "r == o", unknowns: ["o", "r"] });
    expect(residualOf("[o].filter(n, true).exists(n, n.self.id == r)", { o: node })).toBe("1 == r");
  });

  test("read elements by their declared types", () => {
    const variables = { events: { kind: "list", elementType: objectType("E", { at: "timestamp", n: "int" }) } };
    const events = [{ at: "2024-01-01T00:00:00Z", n: 5 }];
    expect(residualOf("events.exists(e, e.at < r.at && e.n / 2 + r.n == 1)", { events }, { variables })).toBe(
      'timestamp("2024-01-01T00:00:00Z") < r.at && 2 + r.n == 1',
    );
  });
});

describe("results", () => {
  test.each([
    ["r.a > 1 || !user.admin", true],
    ["r.a && user.admin", false],
    ["user.missing || r.a && user.admin || true", true],
    ["[user.id, (r.a || true) ? user.quota : r.b]", [7, user.quota]],
    ["user.groups.exists(g, r.a || g == 'b')", true],
    ["user.groups.filter(g, g == 'a' || r.a && false)", ["a"]],
    ["user.?name.orValue(r.a)", "ann"],
    ["user.name", "ann"],
  ])("%s is done", (expr, value) => {
    expect(programOf(expr).partial({ user }, { unknown: ["r"] })).toEqual({ done: true, value });
  });

  test("resultType holds for the value, and makes a residual a condition", () => {
    const partial = (expr, resultType) => programOf(expr, {}, { resultType }).partial({ user });
    expect(errorOf(() => partial("user.admin ? r : user.name", "bool")).code).toBe("no_matching_overload");
    expect(partial("user.admin || r.public", "bool").residual).toBe("r.public");
  });

  test("bad input is named by its path", () => {
    const error = errorOf(() => residualOf("l.all(n, r + n > 0)", { l: [1.5] }, { variables: { l: "list<int>" } }));
    expect(error.message).toContain("invalid input at l[0]");
  });

  test("an error that nothing can absorb is thrown, with its place", () => {
    const error = errorOf(() => residualOf("r.a + cel.bind(n, 1 + user.missing, n * 2)"));
    expect(error).toMatchObject({ code: "no_such_key", start: 22, end: 34 });
    expect(error.message).toMatch(/^no such key: 'missing'.*\n {2}\| r\.a \+/);
  });

  test.each(["user.missing", "1 / 0 > 1", "user.groups[5]", "-user.name", "int(user.name) > 0", "int(1e99) > 0"])(
    "the error of %s stays an error with its code",
    (failing) => {
      const residual = programOf(residualOf(`${failing} || r`));
      expect(residual.evalSync({ r: true })).toBe(true);
      expect(outcomeOf(() => residual.evalSync({ r: false }))).toEqual({
        error: errorOf(() => programOf(failing).evalSync({ user })).code,
      });
    },
  );
});

describe("unknown paths", () => {
  const request = { path: "/a", auth: { uid: "stale" }, headers: { "x.y": 1 } };
  test.each([
    ["request.path == '/a' && request.auth.uid == request.path", 'request.auth.uid == "/a"'],
    ["has(request.path) && has(request.auth.uid) && has(request.auth)", "has(request.auth.uid) && has(request.auth)"],
    ["request[key] + request[other].uid", '"/a" + request["auth"].uid'],
    ["request.?path.value() + request.?auth.?uid.value()", '"/a" + request.?auth.?uid.value()'],
    ["cel.bind(q, request, q.path + q.auth.uid)", '"/a" + request.auth.uid'],
    ["size(request) + size(request.headers)", "size(request) + 1"],
  ])("%s", (expr, residual) => {
    const result = programOf(expr).partial({ request, key: "path", other: "auth" }, { unknown: ["request.auth.*"] });
    expect(result.residual).toBe(residual);
  });

  test("may have indexes, quoted keys, wildcards and qualified names", () => {
    const program = programOf("[l[0].a, l[1].a, l[1].b, m['x.y'], m.x.y, p.q]", { variables: { "p.q": "int" } });
    const vars = { l: [{ a: "0" }, { a: "1" }], m: { x: { y: "y" } } };
    const unknown = ["l[0]", "l.*.b", 'm["x.y"]', "p.q"];
    expect(program.partial(vars, { unknown }).residual).toBe('[l[0].a, "1", l[1].b, m["x.y"], "y", p.q]');
  });

  test("are by default the variables that have no value", () => {
    const program = programOf("a + b + c", {}, { globals: { a: "x" } });
    expect(program.partial(new Map([["b", "y"]])).residual).toBe('"xy" + c');
  });

  test.each([["a..b"], [""], ["a["], [5], ['a["\\q"]']])("%o is refused", (pattern) => {
    expect(errorOf(() => programOf("a").partial({}, { unknown: [pattern] })).message).toContain("is not a path");
  });
});

describe("calls and limits", () => {
  const functions = [CELFunction.new("f").param("n", "int").returns("int").declare()];

  test("each lazy variable and each call runs at most once, and not at all once the result is clear", () => {
    const [f, lazy, unused] = [vi.fn((n) => n * 10), vi.fn(() => [1n, 2n]), vi.fn()];
    const program = programOf("cel.bind(k, f(3), l.all(x, f(x) + k < r) && size(l) > r && (true || r || u))", {
      functions,
    });
    const result = program.partial({ l: lazy, u: unused }, { unknown: ["r"], functions: { f } });
    expect(result.residual).toBe("40 < r && 50 < r && 2 > r");
    expect([f.mock.calls.flat().sort(), lazy.mock.calls.length, unused.mock.calls.length]).toEqual([[1, 2, 3], 1, 0]);
  });

  test("a function with no implementation yet is unknown, and one that is async is refused", () => {
    const program = programOf("f(1 + 1) > 2 || r", { functions });
    expect(program.partial({ r: false }).residual).toBe("f(2) > 2");
    expect(() => program.partial({}, { functions: { f: async () => 1 } })).toThrow(/returned a promise/);
  });

  test("the cost limit is for all parts together", () => {
    const l = Array.from({ length: 1000 }, (_, i) => i);
    const part = "l.filter(x, x > 5).size() > r";
    const limits = { cost: 2 * programOf(part).explain({ l, r: 1 }).cost };
    expect(residualOf(part, { l }, { limits })).toBe("994 > r");
    expect(errorOf(() => residualOf([part, part, part].join(" && "), { l }, { limits })).code).toBe("limit");
  });

  test("unrolling cannot run away", () => {
    const l = Array.from({ length: 30 }, (_, i) => i);
    expect(
      errorOf(() => residualOf("l.all(a, l.all(b, l.all(c, l.all(d, l.all(e, r)))))", { l }, { limits: { cost: 1e6 } }))
        .code,
    ).toBe("limit");
  });

  test("destroy frees the compiled parts", () => {
    const before = stats();
    const env = Env.newSync({ undeclared: "dyn" });
    const program = env.compileSync(Array.from({ length: 300 }, (_, i) => `a + ${i} > r`).join(" && "));
    expect(program.partial({ a: 1n }).residual).toMatch(/^1 > r && 2 > r .* 300 > r$/);
    program.destroy();
    env.destroy();
    expect(stats()).toEqual(before);
  });
});

const PATTERNS = ["a", "b", "x", "y", "a.n", "a.ok", "a.in_.*", "b.in_.n", "b.list", "a.items", "b.*", "a.s"];

/** The data without what the patterns cover. */
function without(vars, unknown) {
  const known = structuredClone(vars);
  for (const pattern of unknown) {
    const keys = pattern.replace(".*", "").split(".");
    const owner = keys.slice(0, -1).reduce((object, key) => object?.[key], known);
    delete owner?.[keys.at(-1)];
  }
  return known;
}

test.each([
  ["dyn", {}],
  ["typed", { variables: { x: "double", a: "map<string, dyn>" }, homogeneousLiterals: true, numbers: "int" }],
])("the residual gives what the whole gives: %s", (_, options) => {
  const env = envOf({ ...options, output: "exact" });
  const valueOrFailure = (work) => outcomeOf(work).value ?? ("error" in outcomeOf(work) ? "failed" : null);
  let residualsWithValues = 0;
  fc.assert(
    fc.property(expressions, data, fc.subarray(PATTERNS, { maxLength: 4 }), (expr, vars, unknown) => {
      const program = compileIfValid(env, expr);
      fc.pre(program !== undefined);
      const expected = valueOrFailure(() => program.evalSync(vars));
      const { value: result, error } = outcomeOf(() => program.partial(without(vars, unknown), { unknown }));
      expect(["unsupported", "type", "syntax", "limit"]).not.toContain(error);
      if (error || result.done) return void expect(error ? "failed" : result.value).toEqual(expected);
      // Only the variables that the patterns name are left, so a known part that was not folded fails.
      const rest = Object.fromEntries(unknown.map((pattern) => [pattern[0], vars[pattern[0]]]));
      const residual = compileIfValid(env, result.residual);
      expect(
        valueOrFailure(() => residual.evalSync(rest)),
        result.residual,
      ).toEqual(expected);
      if (expected !== "failed") residualsWithValues++;
      const meets = (path) => unknown.some((p) => p.startsWith(path) || path.startsWith(p.replace(".*", "")));
      expect(result.unknowns.filter((path) => !meets(path))).toEqual([]);
    }),
    SEEDED,
  );
  expect(residualsWithValues).toBeGreaterThan(SEEDED.numRuns / 8);
});

test.each([
  ["known.exists(k, doc.open && k > 0)", "false || doc.open"],
  ["known.exists(k, doc.n == k)", "doc.n == 1 || doc.n == 2"],
  ["known.all(k, doc.l == [k])", "doc.l == [1] && doc.l == [2] && doc.l == [1]"],
  ["doc.n == size(known.filter(k, k > 5).map(k, doc.m))", "doc.n == 0"],
  ["doc.n == known[?7].optMap(k, doc.m).orValue(3)", "doc.n == 3"],
])("repeats and loops over nothing are left out: %s", (expr, residual) => {
  const program = programOf(expr, { undeclared: "dyn", extensions: "all" });
  expect(program.partial({ known: [1, 2, 1] }).residual).toBe(residual);
});

test("a path may have single quotes, and bad arguments are CelErrors", () => {
  const program = programOf("h['x-a'] + h['*']", { undeclared: "dyn" });
  expect(program.partial({ h: { "*": "s" } }, { unknown: ["h['x-a']"] }).residual).toBe('h["x-a"] + "s"');
  expect(errorOf(() => program.partial({}, { unknown: [Symbol()] })).code).toBe("invalid_argument");
  const revoked = new Proxy({}, { ownKeys: () => JSON.parse("") });
  expect(errorOf(() => program.partial(revoked)).code).toBe("invalid_input");
});

test.each([
  ["items.exists(i, doc + i.n == text)", /residual is longer.*limits.sourceLength/],
  ["items.exists(i, doc + i.n in numbers)", /residual is longer.*limits.sourceLength/],
  ["cel.bind(t, text + 'a', items.map(i, t)) == doc", /limits.memoryBytes/],
  ["cel.bind(l, numbers.map(n, n), items.exists(i, doc == l[i.n]))", /limits.cost/],
])("a large value that is repeated counts each time: %s", (expr, message) => {
  const numbers = Array.from({ length: 40_000 }, (_, n) => n);
  const vars = { text: "x".repeat(1e6), numbers, items: numbers.slice(0, 2000).map((n) => ({ n })) };
  const program = programOf(expr, { undeclared: "dyn", extensions: "all", limits: { cost: 2e7, memoryBytes: 2e7 } });
  expect(errorOf(() => program.partial(vars)).message).toMatch(message);
});
