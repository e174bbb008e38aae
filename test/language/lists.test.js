import { Optional, Uint } from "celkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { run } from "../support/evaluate.js";
import { answer, BAD, fails, forAll, gives, STRICT } from "./support.js";

const numbers = fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 70, size: "max" });

test("sorting agrees with JavaScript's, which is stable", () => {
  forAll(numbers, (l) => {
    const sorted = l.toSorted((a, b) => a - b);
    const byKey = l.toSorted((a, b) => a * a - b * b);
    const expr = "[l.sort(), l.map(x, int(x)).sort(), l.sortBy(x, x * x), l.isSorted(), l.sort().isSorted()]";
    expect(answer(expr, { l })).toEqual([sorted, sorted, byKey, String(l) === String(sorted), true]);
  });
});

test("strings sort by code point", () => {
  forAll(fc.array(fc.string({ unit: fc.constantFrom("a", "b", "\uffff", "😀"), maxLength: 3 })), (l) => {
    expect(answer("l.sort()", { l })).toEqual(l.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))));
  });
});

test("the rest agree with arrays, in the host or in the core", () => {
  forAll(numbers, fc.nat(9), fc.integer({ min: -1, max: 70 }), fc.constantFrom("l", "l.map(x, x)"), (l, i, j, list) => {
    const on = (call) => answer(`${list}.${call}`, { l, i, j });
    const extreme = (pick) => (l.length > 0 ? pick(...l) : { error: "invalid_argument" });
    expect(on("slice(i, j)")).toEqual(i > j || j > l.length ? { error: "out_of_range" } : l.slice(i, j));
    expect(on("reverse()")).toEqual(l.toReversed());
    expect([on("first()"), on("last()")]).toEqual([l[0] ?? null, l.at(-1) ?? null]);
    expect([on("indexOf(i)"), on("lastIndexOf(i)")]).toEqual([l.indexOf(i), l.lastIndexOf(i)]);
    expect([on("min()"), on("max()")]).toEqual([extreme(Math.min), extreme(Math.max)]);
    expect(on("sum()")).toBe(l.reduce((a, b) => a + b, 0));
  });
});

test("flatten agrees with flat", () => {
  const { list } = fc.letrec((tie) => ({
    list: fc.array(fc.oneof({ maxDepth: 4 }, fc.nat(9), tie("list")), { maxLength: 4 }),
  }));
  forAll(list, fc.nat(5), (l, n) =>
    expect(answer("[l.flatten(), l.flatten(n)]", { l, n })).toEqual([l.flat(), l.flat(n)]),
  );
});

// Few enough values that many are equal, in ways that their bits do not show.
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(0, -0, 0n, new Uint(0), 1, 1n, 0.5, 2 ** 63, 2n ** 63n - 1n, Number.NaN, true, false, null),
    fc.constantFrom(
      "",
      "a",
      Uint8Array.of(97),
      new Date(0),
      new Date(1),
      Optional.none(),
      Optional.of(1),
      Optional.of(1n),
    ),
    fc.array(tie("value"), { maxLength: 2 }),
    fc
      .array(fc.tuple(fc.constantFrom("a", "b", 1n), tie("value")), { maxLength: 2 })
      .map((entries) => new Map(entries)),
  ),
}));
const values = fc.array(value, { maxLength: 14, size: "max" });

test("distinct agrees with a search", () => {
  const searched = "l.transformList(i, x, !(x in l.slice(0, i)), x)";
  forAll(values, (l) => expect(answer("l.distinct()", { l })).toStrictEqual(answer(searched, { l })));
});

test("set functions agree with searches", () => {
  const functions = `[sets.contains(a, b), a.hasAll(b), b.hasOnly(a), sets.intersects(a, b), a.hasAny(b),
    sets.equivalent(a, b), a.hasExactly(b)]`;
  const pairs = values.chain((a) => fc.tuple(fc.constant(a), fc.oneof(values, fc.shuffledSubarray([...a, ...a]))));
  forAll(pairs, ([a, b]) => {
    const [all, any, back] = answer("[b.all(x, x in a), b.exists(x, x in a), a.all(x, x in b)]", { a, b });
    expect(answer(functions, { a, b })).toEqual([all, all, all, any, any, all && back, all && back]);
  });
});

test("the zero of an empty sum has the list's type", () => {
  const variables = { i: "list<int>", u: "list<uint>", d: "list<double>", t: "list<duration>" };
  const types = run(
    "[i.sum(), u.sum(), d.sum(), t.sum()].map(x, type(x))",
    { i: [], u: [], d: [], t: [] },
    { variables },
  );
  expect(types).toEqual(["int", "uint", "double", "google.protobuf.Duration"]);
});

const FIVE = [1, 2, 3, 4, 5];

gives([
  ["[l.sum(), l.max(), l.sort()]", [5.5, 3, [0.5, 2, 3]], { l: [2, 0.5, 3] }, { numbers: "int" }],
  ["[l.min(), l.isSorted()]", [0.5, false], { l: [2n, 0.5] }, STRICT],
  ["[duration('1m'), duration('1.5s')].sum()", "61.5s"],
  [
    "[[true, false].sort(), [b'b', b'a'].sort().map(x, string(x))]",
    [
      [false, true],
      ["a", "b"],
    ],
  ],
  [
    "l.sortBy(e, e.at).map(e, e.id)",
    [2, 1],
    {
      l: [
        { id: 1, at: new Date(5) },
        { id: 2, at: new Date(4) },
      ],
    },
  ],
  ["[ip('::1'), ip('0::1'), cidr('::1/128'), int, type(1)].distinct()", ["::1", "::1/128", "int"]],
  ["[[3, 1], [2]].sortBy(l, l.sortBy(l, -l)[0])", [[2], [3, 1]]],
  ["lists.range(n)", [0, 1], { n: 2 }],
  [
    "cel.bind(w, l + l + l, [w.slice(0, 1) + [9], w])",
    [
      [1, 9],
      [1, 1, 1],
    ],
    { l: [1] },
  ],
  // Bad input fails only what depends on it.
  ["[l.first(), l.slice(0, 1), l.reverse()[1], l.indexOf(1)]", [1, [1], 1, 0], { l: [1, BAD] }],
  ["[sets.contains(a, b), sets.intersects(b, a)]", [true, true], { a: [BAD, ...FIVE], b: FIVE }],
  ["sets.contains(a, b)", false, { a: FIVE, b: [BAD, 9, ...FIVE] }],
]);

fails([
  ["[[1]].sort()", "type", "list<list<int>>"],
  ["[1, 'a'].sort()", "no_matching_overload", "every element to be of type int, found string"],
  ["l.sort()", "no_matching_overload", "have an order, found map", { l: [{}] }],
  ["l.sort()", "no_matching_overload", "found double", { l: [1n, 2] }, STRICT],
  ["[1].sortBy(1, 1)", "syntax", "simple name"],
  ["m.sortBy(k, k)", "no_matching_overload", "map", { m: { a: 1 } }],
  ["[1, 0].sortBy(x, 1 / x)", "division_by_zero", "zero"],
  ["l.sum()", "no_matching_overload", "found double", { l: [1n, 2] }, STRICT],
  ["l.sum()", "no_matching_overload", "numbers or durations", { l: ["a"] }],
  ["[1, 1u].sum()", "no_matching_overload", "found uint"],
  ["[9223372036854775807, 1, -1].sum()", "overflow", "int overflow"],
  ["[18446744073709551615u, 1u].sum()", "overflow", "uint overflow"],
  ["[duration('2000000h'), duration('2000000h')].sum()", "overflow", "duration overflow"],
  ["lists.range(-1)", "invalid_argument", "negative"],
  ["[[1]].flatten(-1)", "invalid_argument", "negative"],
  ["[1].slice(-1, 1)", "out_of_range", "index -1"],
  ["[1].slice(0, 4294967296)", "out_of_range", "index 4294967296"],
  ...["last()", "sort()", "sum()", "max()", "distinct().size()", "flatten().size()", "indexOf(2)"].map((call) => [
    `l.${call}`,
    "invalid_input",
    "l[1]",
    { l: [1, BAD] },
  ]),
  ["sets.contains(a, b)", "invalid_input", "a[0]", { a: [BAD, ...FIVE], b: [9, ...FIVE] }],
]);
