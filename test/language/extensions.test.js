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
