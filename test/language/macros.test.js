// Optionals, bindings, blocks, two-variable comprehensions and protos.
import { CELFunction } from "celkit";
import { expect, test } from "vitest";
import { run } from "../support/evaluate.js";
import { BAD, fails, gives } from "./support.js";

test.each([
  ["cel.bind(x, next(), x - x)", 0],
  ["cel.bind(x, next(), [1, 2].map(i, x).distinct().size())", 1],
  ["[1, 2].map(i, cel.bind(x, next(), x)).distinct().size()", 2],
  ["cel.block([next()], cel.index(0) - cel.index(0))", 0],
  ["cel.bind(before, next(), before - optional.of(next()).optMap(x, x).value())", -1],
  ["cel.bind(before, next(), before - [next()].sortBy(x, x)[0] + before - next())", -3],
])("each part is evaluated once: %s", (expr, expected) => {
  let calls = 0;
  const next = CELFunction.new("next")
    .returns("int")
    .implement(() => calls++);
  expect(run(expr, {}, { functions: [next] })).toBe(expected);
});

const ZEROS = "[0, 0u, 0.0, '', b'', false, null, [], {}, duration('0s'), timestamp('0001-01-01T00:00:00Z')]";
const OTHERS = "[1, 0.0 / 0.0, ' ', b'0', true, [0], {0: 0}, duration('1ns'), timestamp(0), int]";

gives([
  [`${ZEROS}.exists(x, optional.ofNonZeroValue(x).hasValue())`, false],
  [`${OTHERS}.all(x, optional.ofNonZeroValue(x).hasValue())`, true],
  [
    "[m.s, m.l, m.m, m].map(x, optional.ofNonZeroValue(x).hasValue())",
    [false, false, false, true],
    { m: { s: "", l: [], m: {} } },
  ],
  ["[m.?a.hasValue(1), m.?a.hasValue('1'), m.?b.hasValue(1)]", [true, false, false], { m: { a: 1 } }],
  [
    "[optional.of(optional.of(1)).hasValue(optional.of(1)), optional.of(1).hasValue(dyn(optional.of(1)))]",
    [true, false],
  ],
  ["[m.?a.orValue(1), m.?b.c[0].orValue(2), l[?-1].orValue(3)]", [null, 2, 3], { m: { a: null }, l: [0] }],
  ["optional.of(1).or(optional.of(1 / 0)).orValue(1 / 0)", 1],
  ["optional.of(1).optMap(x, optional.of(2).optMap(y, x + y).value() + x)", 4],
  ["optional.of(1).optMap(x, optional.none()).hasValue()", true],
  ["cel.bind(x, x + 1, cel.bind(x, x * 2, x) + x)", 6, { x: 1n }],
  ["cel.bind(x, 1 / 0, x == 1 || true)", true],
  ["cel.block([1 / 0, 2], cel.index(1))", 2],
  ["m.transformMap(k, v, k + string(v))", { a: "a1", b: "b2" }, { m: { a: 1, b: 2 } }],
  ["m.transformList(k, v, v > 1, k)", ["b"], { m: new Map(Object.entries({ a: 1, b: 2 })) }],
  ["l.transformMap(i, v, i != 1, v)", { 0: "a", 2: "c" }, { l: ["a", "b", "c"] }],
  ["[1, 2].transformMapEntry(i, v, i == 0 ? {} : {'a': v, 'b': i})", { a: 2, b: 1 }],
  ["l.all(i, v, i == 0 || l[i - 1] < v)", true, { l: Array.from({ length: 500 }, (_, i) => i) }],
  [
    "[m.exists(k, v, v == 1), m.all(k, v, v == 2), m.transformList(k, _, k)]",
    [true, false, ["a", "b"]],
    { m: { a: BAD, b: 1 } },
  ],
  ["[1, 2].exists_one(i, v, v > i + 1 || i == 0)", true],
  ["[proto.getExt(m, a.b), proto.getExt(m, .a.b), proto.hasExt(m, a.c)]", [1, 1, false], { m: { "a.b": 1 } }],
]);

fails([
  ["optional.unwrap(l)", "no_matching_overload", "a list of optionals", { l: [1] }],
  ["optional.of(1).optFlatMap(x, x)", "type", "int"],
  ["optional.of(1).hasValue('a')", "type", "hasValue"],
  ["n.orValue(1)", "no_matching_overload", "double", { n: 1 }],
  ["cel.bind(a.b, 1, 2)", "syntax", "simple name"],
  ["cel.block(l, 1)", "syntax", "list literal"],
  ["cel.index(-1)", "syntax", "from 0 up"],
  ["[1].all(x, x, true)", "syntax", "different names"],
  ["[1, 1].transformMapEntry(i, v, {v: i})", "invalid_argument", "repeated map key 1"],
  ["[1, 1u].transformMapEntry(i, v, {v: i})", "invalid_argument", "repeated map key 1"],
  ["l.transformMapEntry(i, v, v)", "no_matching_overload", "double", { l: [1] }],
  ["[1, 0].existsOne(i, v, 1 / v == 1)", "division_by_zero", "zero"],
  ["proto.getExt(m, ext)", "syntax", "full name of an extension"],
  ["proto.hasExt(m, f().ext)", "syntax", "full name of an extension"],
]);
