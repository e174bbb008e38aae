import fc from "fast-check";
import { expect, test } from "vitest";
import { answer, BAD, fails, forAll, gives, STRICT } from "./support.js";

const double = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.tuple(fc.integer({ min: -99999, max: 99999 }), fc.constantFrom(1, 2, 8, 64, 10, 1000)).map(([a, b]) => a / b),
);
const precision = fc.oneof(fc.nat(6), fc.nat(1100));
const signOf = (x) => (x < 0 || Object.is(x, -0) ? "-" : "");

/** |x| times ten to the power, rounded to the nearest integer and on a tie to the even one. */
function scaled(x, power) {
  let denominator = 10n ** BigInt(Math.max(-power, 0));
  let whole = Math.abs(x);
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(power, 0));
  const [quotient, twiceRest] = [numerator / denominator, (numerator % denominator) * 2n];
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

function withPoint(integer, places) {
  const digits = String(integer).padStart(places + 1, "0");
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

test("%f agrees with exact arithmetic", () => {
  forAll(double, precision, (x, places) => {
    expect(answer("f.format([x])", { f: `%.${places}f`, x })).toBe(signOf(x) + withPoint(scaled(x, places), places));
  });
});

test("%e agrees with exact arithmetic", () => {
  forAll(double, precision, (x, places) => {
    let exponent = Number(x.toExponential(100).split("e")[1]);
    if (String(scaled(x, places - exponent)).length > places + 1) exponent++;
    const suffix = `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
    const expected = signOf(x) + withPoint(scaled(x, places - exponent), places) + suffix;
    expect(answer("f.format([x])", { f: `%.${places}e`, x })).toBe(expected);
  });
});

test("%d of a double has JavaScript's digits and no exponent", () => {
  const significant = (text) => text.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
  forAll(double, (x) => {
    const text = answer("'%d'.format([x])", { x });
    expect(text).toMatch(/^-?(0|[1-9]\d*)(\.\d*[1-9])?$/);
    expect([Number(text), significant(text)]).toEqual([x, significant(String(x))]);
  });
});

test("integers agree with BigInt in every radix", () => {
  forAll(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (n) => {
    const expected = `${[2, 8, 10, 16].map((radix) => n.toString(radix)).join(" ")} ${n.toString(16).toUpperCase()}`;
    expect(answer("'%b %o %d %x %X'.format([n, n, n, n, n])", { n })).toBe(expected);
  });
});

test("any template gives a string or a clear error", () => {
  forAll(fc.string({ unit: fc.constantFrom(..."%%%..019sdfex😀 "), maxLength: 7 }), (f) => {
    const isValid = /^(%%|%(\.\d+)?[sdfex]|[^%])*$/u.test(f);
    const result = answer("f.format([1, 2, 3])", { f });
    expect(result.error ?? typeof result).toBe(isValid ? "string" : "invalid_argument");
  });
});

gives([
  ["'%d of %s, %x %o %b'.format([n, n, n, n, n])", "10 of 10, a 12 1010", { n: 10 }],
  ["'%d'.format([n])", "10", { n: 10 }, STRICT],
  ["'%.0f %.0f %.0f %.1f %.2f'.format([0.5, 9.5, -0.4, 99.95, 0.005])", "0 10 -0 100.0 0.01"],
  ["'%.1e %.0e %e'.format([9.96, 25, 0.0])", "1.0e+01 2e+01 0.000000e+00"],
  ["'%x %o'.format([18446744073709551615u, 18446744073709551615u])", "ffffffffffffffff 1777777777777777777777"],
  ["'%x|%X'.format([b'\\x00\\x0f', ''])", "000f|"],
  ["'%s'.format([b'\\xffa\\xe2\\x82\\xac\\xe2\\x82'])", "\ufffda€\ufffd"],
  ["'%s'.format([{10: [], 9: {}, 'A': duration('-1.5s')}])", "{10: [], 9: {}, A: -1.5s}"],
  ["'%s'.format([m])", "{a: [1, 2.5], b: 2020-01-01T00:00:00Z}", { m: { b: new Date("2020-01-01"), a: [1, 2.5] } }],
  ["'%s %d'.format(['a', 1])", "a 1", {}, { homogeneousLiterals: true }],
  ["'%s'.format(l)", "a", { l: ["a", BAD] }],
]);

fails([
  ["'%5d'.format([1])", "invalid_argument", "unknown clause '%5'"],
  ["'100%'.format([])", "invalid_argument", "%% for a percent sign"],
  ["'%s %s'.format([1])", "out_of_range", "more clauses than"],
  ["'%d'.format(['1'])", "no_matching_overload", "a number for %d, found string"],
  ["'%x'.format([true])", "no_matching_overload", "for %x, found bool"],
  ["'%x'.format([n])", "no_matching_overload", "found double", { n: 10 }, STRICT],
  ["'%s'.format([[optional.of(1)]])", "no_matching_overload", "found optional_type"],
  ["'%s'.format([m])", "invalid_input", "a symbol", { m: { a: BAD } }],
  ["'%f'.format(l)", "invalid_input", "l[0]", { l: [BAD] }],
]);
