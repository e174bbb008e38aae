import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { answer, BAD, fails, forAll, gives, STRICT } from "./support.js";

// Few letters, so that parts are found; of every width in UTF-8; and long enough to be skipped in blocks.
const letter = fc.constantFrom("a", "a", "B", " ", "é", "€", "😀");
const text = fc.oneof(fc.string({ unit: letter }), fc.string({ unit: letter, maxLength: 200, size: "max" }));
const part = fc.string({ unit: letter, maxLength: 2 });
const position = fc.oneof(fc.integer({ min: -1, max: 12 }), fc.nat(200));
const limit = fc.integer({ min: -2, max: 5 });
const OUT_OF_RANGE = { error: "out_of_range" };

describe("agrees with arrays of code points", () => {
  test("charAt and substring", () => {
    forAll(text, position, position, (s, i, j) => {
      const points = [...s];
      const slice = (from, to) =>
        from < 0 || from > to || to > points.length ? OUT_OF_RANGE : points.slice(from, to).join("");
      expect(answer("s.substring(i, j)", { s, i, j })).toEqual(slice(i, j));
      expect(answer("s.substring(i)", { s, i })).toEqual(slice(i, points.length));
      expect(answer("s.charAt(i)", { s, i })).toEqual(i === points.length ? "" : slice(i, i + 1));
    });
  });

  test("indexOf and lastIndexOf", () => {
    forAll(text, part, position, (s, p, i) => {
      const points = [...s];
      const hits = [...points, ""].flatMap((_, at) => (points.slice(at).join("").startsWith(p) ? [at] : []));
      const checked = (found) => (i < 0 || i > points.length ? OUT_OF_RANGE : (found ?? -1));
      expect(answer("[s.indexOf(p), s.lastIndexOf(p)]", { s, p })).toEqual([hits[0] ?? -1, hits.at(-1) ?? -1]);
      expect(answer("s.indexOf(p, i)", { s, p, i })).toEqual(checked(hits.find((at) => at >= i)));
      expect(answer("s.lastIndexOf(p, i)", { s, p, i })).toEqual(checked(hits.findLast((at) => at <= i)));
    });
  });

  test("split and join", () => {
    forAll(text, part, limit, (s, p, n) => {
      const all = p === "" ? [...s] : s.split(p);
      const some = n < 0 || n >= all.length ? all : n === 0 ? [] : [...all.slice(0, n - 1), all.slice(n - 1).join(p)];
      expect(answer("[s.split(p), s.split(p, n), s.split(p).join(p)]", { s, p, n })).toEqual([all, some, s]);
    });
  });

  test("replace", () => {
    forAll(text, part, part, limit, (s, p, r, n) => {
      const pattern = new RegExp(p, "gu");
      let count = 0;
      const some = s.replace(pattern, (found) => (n < 0 || count++ < n ? r : found));
      expect(answer("[s.replace(p, r), s.replace(p, r, n)]", { s, p, r, n })).toEqual([s.replace(pattern, r), some]);
    });
  });

  test("reverse, trim and case", () => {
    forAll(fc.oneof(text, fc.string()), (s) => {
      expect(answer("[s.reverse(), s.trim(), s.lowerAscii(), s.upperAscii()]", { s })).toEqual([
        [...s].reverse().join(""),
        s.trim(),
        s.replace(/[A-Z]/g, (found) => found.toLowerCase()),
        s.replace(/[a-z]/g, (found) => found.toUpperCase()),
      ]);
    });
  });
});

test("trim drops exactly Unicode's white space", () => {
  const all = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code));
  const spaces = all.filter((character) => /\p{White_Space}/u.test(character));
  expect(answer("all.filter(c, (c + 'x' + c).trim() == 'x')", { all })).toEqual(spaces);
});

test("a quoted string reads back as itself", () => {
  forAll(fc.string({ unit: fc.oneof(letter, fc.string({ unit: "binary-ascii", maxLength: 1 })) }), (s) => {
    expect(answer(answer("strings.quote(s)", { s }))).toBe(s);
  });
});

gives([
  ["strings.quote(s)", '"a\ufffd"', { s: "a\ud800" }],
  ["[s.reverse(), s.charAt(1)]", ["\udc00a", "\udc00"], { s: "a\udc00" }],
  ["'aaa'.replace('aa', 'b')", "ba"],
  ["'a,b'.split(',', 9223372036854775807)", ["a", "b"]],
  ["'a,b'.split(',', 4294967297)", ["a", "b"]],
  // A part of a string must not grow into the room of the whole.
  ["cel.bind(w, s + s + s, [w.substring(0, 2) + '!', w + '?', w])", ["ab!", "ababab?", "ababab"], { s: "ab" }],
]);

fails([
  ["'abc'.charAt(4)", "out_of_range", "index 4 is out of range for a string of size 3"],
  ["'abc'.charAt(4294967296)", "out_of_range", "4294967296"],
  ["'abc'.substring(-9223372036854775808)", "out_of_range", "-9223372036854775808"],
  ["'abc'.substring(2, 1)", "out_of_range", "starts at 2"],
  ["'abc'.substring(n)", "no_matching_overload", "double", { n: 1.5 }],
  ["'abc'.charAt(n)", "no_matching_overload", "double", { n: 1 }, STRICT],
  ["l.join()", "no_matching_overload", "only strings in the list to join, found double", { l: ["a", 1] }],
  ["l.join('-')", "invalid_input", "l[1]", { l: ["a", BAD] }],
]);
