import { describe, expect, test } from "vitest";
import { compare, env, expectNone } from "../support/oracle.js";
import { seeded } from "../support/random.js";

const ATOMS =
  String.raw`a b ab A k s é ß 😀 1 , - _ % ] } { {,2} . . ^ $ \A \z \b \B \d \D \w \W \s \S \n \t \\ \. \x61 \x{1F600} \141 \0
  \Qa.\E \pL \p{Lu} \PL \p{^Greek} \p{Latin} [ab] [^a] [a-z] [^a-z] []a] [a-] [\d\s] [^\W] [\D] [[:alpha:]] [[:^space:]] [[:punct:]]
  [é-ſ] [\]\\^] [^\x00-\x{10FFFF}] [[a] (?i) (?s) (?m) (?-i) (?U) ()`.split(/\s+/);
const QUANTIFIERS = ["", "", "", "", "", "*", "+", "?", "*?", "{2}", "{0}", "{1,}", "{0,2}?"];
const GROUPS = ["(", "(?:", "(?i:", "(?sm:", "(?P<name>", "(?<other>"];

function generatePattern(random, depth) {
  const piece = () => {
    const atom =
      depth > 0 && random.chance(0.25)
        ? `${random.pick(GROUPS)}${generatePattern(random, depth - 1)})`
        : random.pick(ATOMS);
    return atom + random.pick(QUANTIFIERS) + (random.chance(0.1) ? "|" : "");
  };
  return Array.from({ length: random.pick([1, 2, 2, 3]) }, piece).join("");
}

export function patternSuite(context) {
  describe("regular expressions", () => {
    test.each([
      [String.raw`\ba\b`],
      [String.raw`^a\B`],
      ["^a.b$"],
      ["(?s)^a.b$"],
      ["(?m)^b$"],
      ["^[^x]{3}$"],
      [String.raw`^\d+$`],
      [String.raw`^\w$`],
      ["(?i)^k$"],
      ["(?i)^é"],
      ["^(?i:a)b"],
      ["(?P<first>a)(?<second>b)"],
      [String.raw`^\p{Lu}`],
      ["^[ab]{2,300}$"],
      ["^(a+)+b$"],
      [String.raw`\Qa\\E`],
    ])("%s", async (pattern) => {
      for (const inline of [false, true]) {
        expect(await compare(context, "t.name.matches(pattern)", { vars: { pattern }, inline })).toBeGreaterThan(0);
      }
    });

    test("generated patterns match the same strings", { timeout: 600_000 }, async () => {
      const random = seeded(Number(process.env.SQL_SEED ?? 1));
      const cases = Number(process.env.SQL_CASES ?? 300);
      const matchesEmpty = env.compileSync('"".matches(pattern)');
      const failures = [];
      let compared = 0;
      for (let done = 0; done < cases; done++) {
        const body = generatePattern(random, 2);
        const pattern = `${random.pick(["", "", "(?i)", "(?m)"])}${random.pick([body, `^(?:${body})$`])}`;
        if ((await matchesEmpty.eval({ pattern }).catch(() => undefined)) === undefined) continue;
        try {
          await compare(context, "t.name.matches(pattern)", { vars: { pattern } });
          compared++;
        } catch (error) {
          if (error.code !== "unsupported") failures.push(`${pattern}: ${error.message}`);
        }
      }
      expectNone(failures);
      expect(compared).toBeGreaterThan(cases * 0.7);
    });
  });
}
