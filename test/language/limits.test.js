import { evaluate } from "celkit";
import { expect, test } from "vitest";
import { codeOf, run } from "../support/evaluate.js";
import { answer } from "./support.js";

const cyclic = [];
cyclic.push(cyclic);
/** A list of 2^40 leaves, which takes little memory because its halves are shared. */
const shared = `[1]${".map(x, [x, x])".repeat(40)}`;

test.each([
  "'%.80000000f'.format([1.5])",
  "'%.99999999999999999999999e'.format([1.5])",
  "lists.range(2000000000)",
  "lists.range(4294967297)",
  "lists.range(9223372036854775807)",
  `'a'${".replace('a', 'aa')".repeat(40)}`,
  "s.replace('', s)",
  "s.split('').join(s)",
  "cyclic.flatten(1000000)",
  "cyclic.distinct()",
  "'%s'.format(cyclic)",
  "json.encode(cyclic)",
])("is refused under the default limits: %s", (expr) => {
  expect(answer(`dyn(${expr}) == 0 || true`, { s: "x".repeat(100_000), cyclic })).toEqual({ error: "limit" });
  expect(evaluate("'a,b'.split(',')")).toEqual(["a", "b"]);
});

test.each([`${shared}.flatten(50)`, `${shared}.distinct()`, `json.encode(${shared})`, `'%s'.format(${shared})`])(
  "shared structure is charged in full (%#)",
  (expr) => expect(codeOf(expr, {}, { limits: { cost: 100_000 } })).toBe("limit"),
);

const SIZE = 4000;
const vars = { s: " ".repeat(SIZE), t: "AAAA".repeat(SIZE / 4), l: Array.from({ length: SIZE }, (_, i) => i) };
const ON_STRINGS = `s.charAt(3999) s.substring(3999) s.indexOf('x') s.lastIndexOf('x') s.lowerAscii() t.lowerAscii() s.trim()
  s.reverse() s.split('') s.replace('',t,2) strings.quote(s) s.format([]) '%x'.format([s]) '%.4000f'.format([i])
  base64.decode(t) base64.encode(bytes(s)) json.encode(s)`;
const ON_LISTS = `lists.range(size(l)) l.reverse() l.flatten() l.distinct() l.sort() l.isSorted() l.sum() l.min() l.indexOf(-1)
  math.greatest(l) l.hasAll(l) sets.intersects(l,[-1]) '%s'.format([l]) json.encode(l)`;

// The inputs are fetched once, so only a function's own charge can make a thousand calls cost this much.
test.each(`${ON_STRINGS} ${ON_LISTS}`.split(/\s+/))("is charged by size: %s", (call) => {
  const loop = (body) => `lists.range(1000).all(i, dyn(${body}) != null)`;
  const limits = { cost: 200_000 };
  expect(run(loop("[s, t, l]"), vars, { limits })).toBe(true);
  expect(codeOf(loop(call), vars, { limits })).toBe("limit");
});

test.each([
  "s.split('')",
  "s.replace(' ', 'abcdefghijklmnop')",
  "lists.range(size(s))",
  "'%.50000f'.format([size(s)])",
])("is charged to memory: %s", (expr) => expect(codeOf(expr, vars, { limits: { memoryBytes: 40_000 } })).toBe("limit"));

// Comparing every pair would cost over fifteen times this limit.
test.each([
  ["numbers", (i) => i * 1024],
  ["fractions", (i) => 1 / (i + 1)],
  ["NaN", () => Number.NaN],
  ["strings", (i) => `key-${i}`],
  ["lists", (i) => [i % 200, Math.floor(i / 200)]],
  ["maps", (i) => ({ a: i % 200, b: Math.floor(i / 200) })],
  ["timestamps", (i) => new Date(i)],
])("sets of %s take linear work", (_, make) => {
  const l = Array.from({ length: 10_000 }, (_, i) => make(i));
  const limits = { cost: 600 * l.length };
  expect(run("[l.distinct().size(), sets.intersects(l, lists.range(9).map(i, -1 - i))]", { l }, { limits })).toEqual([
    l.length,
    false,
  ]);
});
