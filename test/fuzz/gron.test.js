import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { celkit, failedLines, output } from "../cli/support.js";
import { runs, seed } from "./generate.js";

/** A case runs the whole command several times, so a long run has fewer of them. */
const MOST_CASES = 20_000;

describe("generated gron", () => {
  const json = fc.json({ maxDepth: 3, stringUnit: "binary" });

  test("is read back, in any order of its lines", async () => {
    const property = fc.asyncProperty(json, async (input) => {
      const lines = await output(["-g"], input);
      expect(await output(["--from-gron"], lines)).toBe(await output([], input));
      expect(await output(["--from-gron", "-S"], lines.split("\n").reverse().join("\n"))).toBe(
        await output(["-S"], input),
      );
    });
    await fc.assert(property, { seed, numRuns: Math.min(runs(100), MOST_CASES) });
  });

  test("gives JSON or names a line, once it is damaged", async () => {
    const edit = fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(..."\"'\\[].=;\n9- ", "", "{}", "[7]", "__proto__"));
    const property = fc.asyncProperty(json, fc.array(edit, { minLength: 1, maxLength: 3 }), async (input, edits) => {
      let text = await output(["-g", '{"k": [this]}'], input);
      for (const [place, removed, added] of edits) {
        text = text.slice(0, place % text.length) + added + text.slice((place % text.length) + removed);
      }
      const { stdout, stderr, code } = await celkit(["--from-gron"], text);
      if (code === 0) expect(() => JSON.parse(stdout)).not.toThrow();
      else expect([stdout, failedLines(stderr).length, code]).toEqual(["", 1, 2]);
    });
    await fc.assert(property, { seed, numRuns: Math.min(runs(400), MOST_CASES) });
  });
});
