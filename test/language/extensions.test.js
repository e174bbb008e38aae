// Names that two libraries share must still lead to the right one.
import { fails, gives } from "./support.js";

const NONE = { extensions: [] };
const STRINGS = { extensions: ["strings"] };

fails([
  ["[1].reverse()", "type", "needs the 'lists' extension", {}, NONE],
  ["'a'.reverse()", "type", "needs the 'strings' extension", {}, NONE],
  ["x.reverse()", "type", "needs the 'strings' or 'lists' extension", {}, NONE],
  ["x.first()", "type", "needs the 'lists' or 'optionals' extension", {}, NONE],
  ["x.indexOf(y)", "no_matching_overload", "needs the 'lists' extension", { x: [1], y: 1 }, STRINGS],
  ["regex.replace('a', 'a', 'b')", "type", "needs the 'regex' extension", {}, STRINGS],
  ["sets.contains([1], [1])", "type", "needs the 'sets' extension", {}, NONE],
]);

gives([["sets.contains('a')", true, { sets: "a" }, NONE]]);

// An error names what was written, not what a macro made of it.
fails([
  ["math.greatest(x, 1)", "no_matching_overload", "for 'math.greatest' applied to (string, int)", { x: "a" }],
  ["math.least(['a'] + [])", "type", "'math.least' applied to (list<string>); candidates are math.least(int),"],
  ["[[1]].sortBy(x, x)", "type", "keys that have an order (line"],
  ["m.sortBy(x, x)", "no_matching_overload", "for 'sortBy' applied", { m: { a: 1 } }],
  ["[1].transformMapEntry(i, v, v)", "type", "for 'transformMapEntry' applied"],
  ["1 + 1", "type", "'+' is in the standard library", {}, { stdlib: false, extensions: [] }],
  ["x.contains(x[0])", "no_matching_overload", "write x in list", { x: [1] }],
  ["max(1, 2)", "type", "write math.greatest(a, b)"],
  ["math.min(1, 2)", "type", "write math.least(a, b)"],
]);
