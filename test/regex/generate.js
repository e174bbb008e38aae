// Seeded patterns and texts over a small alphabet, so that they often match.

export function randomOf(seed) {
  let state = seed;
  const below = (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  return { below, pick: (choices) => choices[below(choices.length)] };
}

const CHARACTERS = [..."aaabbbckK1 _-\né\u212aя😀"];
const ATOMS =
  String.raw`a a a b b c k K 1 \x20 - \n é Я 😀 . . \d \w \W \s \S [ab] [^a] [a-k] [^\n1] []a] [a-] [[:alpha:]]
  [[:^digit:]b] \pL \p{Lu} \P{Cyrillic} [é-я] \Qa(\E [(] \x{1F600} \141 ^ $ \b \B \A \z (?:)`.split(/\s+/);
const REPEATS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}?", "{2,}", "{0}"];
const GROUPS = ["(", "(", "(?:", "(?:", "(?i:", "(?s:", "(?m:", "(?U:", "(?-i:"];

function partOf(random, depth) {
  const kind = depth === 0 ? 0 : random.below(8);
  const inner = () => partOf(random, depth - 1);
  if (kind < 2) return random.pick(ATOMS) + (random.below(4) === 0 ? random.pick(REPEATS) : "");
  if (kind < 5) return inner() + inner();
  if (kind === 5) return `${inner()}|${inner()}`;
  return `${random.pick(GROUPS)}${inner()})${kind === 6 ? random.pick(REPEATS) : ""}`;
}

export function patternOf(random) {
  const flags = random.pick(["", "", "", "", "(?i)", "(?m)", "(?s)"]);
  return flags + random.pick(["", "", "^"]) + partOf(random, 1 + random.below(4)) + random.pick(["", "", "$"]);
}

export function shortTextOf(random) {
  return Array.from({ length: random.below(9) }, () => random.pick(CHARACTERS)).join("");
}

/** Short texts between runs that the DFA can skip. */
export function longTextOf(random) {
  const filler = () => random.pick(["x", "x", " ", "b", "xy ", "ß"]).repeat(random.below(200));
  return filler() + shortTextOf(random) + filler() + shortTextOf(random) + random.pick(["", filler()]);
}
