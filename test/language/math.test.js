import { Uint } from "celkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { answer, BAD, fails, forAll, gives, STRICT } from "./support.js";

const EXACT = { output: "exact" };
const int = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);

test("bit functions agree with BigInt", () => {
  const expr = `[math.bitAnd(a, b), math.bitOr(a, b), math.bitXor(a, b), math.bitNot(a),
    math.bitShiftLeft(a, n), math.bitShiftRight(a, n)]`;
  forAll(int, int, fc.bigInt(0n, 130n), (a, b, n) => {
    const expected = [a & b, a | b, a ^ b, ~a, a << n, BigInt.asUintN(64, a) >> n];
    expect(answer(expr, { a, b, n }).map(BigInt)).toEqual(expected.map((value) => BigInt.asIntN(64, value)));
  });
});

test("round sends a half away from zero", () => {
  forAll(
    fc.oneof(
      fc.double(),
      fc.integer().map((n) => n / 2),
    ),
    (x) => {
      expect(answer("math.round(x)", { x })).toBe(Math.sign(x) * Math.round(Math.abs(x)));
    },
  );
});

gives([
  ["[math.round(0.49999999999999994), math.round(4503599627370497.0)]", [0, 4503599627370497]],
  ["[math.sign(-0.0), math.sign(0.0 / 0.0), math.sqrt(-1)]", [0, Number.NaN, Number.NaN]],
  ["[math.sign(9u), math.abs(9u), math.bitNot(0u)]", [new Uint(1), new Uint(9), new Uint(2n ** 64n - 1n)], {}, EXACT],
  ["[math.greatest(1, 1.0), math.greatest(1.0, 1), math.least(1u, 1, 1.0)]", [1n, 1, new Uint(1)], {}, EXACT],
  ["[math.greatest(n, 0), math.least(l), math.greatest(n)]", [0n, 1, -2.5], { n: -2.5, l: [3, 1, 2n] }, EXACT],
  ["math.greatest(n, 0) + 1", 3.5, { n: 2.5 }],
  ["math.bitAnd(flags, mask)", 4, { flags: 6, mask: 12 }],
  ["math.bitShiftLeft(1, 4294967296)", 0],
  ["math.floor + math.floor(1.5)", 3, { math: { floor: 2 } }],
]);

fails([
  ["math.greatest()", "syntax", "one or more numbers"],
  ["math.least([])", "syntax", "one or more numbers"],
  ["math.least(1, 'a')", "syntax", "math.least()"],
  ["math.least([1], [2])", "syntax", "math.least()"],
  ["math.least(string(1), 2)", "type", "(string, int)"],
  ["math.least(l)", "invalid_argument", "empty list", { l: [] }],
  ["math.greatest(l)", "no_matching_overload", "a list of numbers", { l: ["a"] }],
  ["math.greatest(1, 2, s)", "no_matching_overload", "found string", { s: "a" }],
  ["math.greatest(1, n)", "invalid_argument", "NaN", { n: Number.NaN }],
  ["math.least(l)", "invalid_input", "l[1]", { l: [1, BAD] }],
  ["math.bitOr(n, 1)", "no_matching_overload", "double", { n: 2 }, STRICT],
  ["math.bitShiftRight(1, -1)", "invalid_argument", "negative"],
]);
