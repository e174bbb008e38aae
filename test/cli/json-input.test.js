import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runs, seed } from "../fuzz/generate.js";
import { celkit, failedLines, failure, file, output, scratch } from "./support.js";

const chunkSize = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constant(65536));
const text = fc.string({ unit: fc.constantFrom(...'{}[]",:\\\n aé😀'), maxLength: 6 });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.integer(), fc.boolean(), fc.constant(null), text),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(text, tie("value"), { maxKeys: 3 }),
  ),
}));

test("documents are found in any layout, wherever the chunks end", async () => {
  const layouts = [
    (data) => JSON.stringify(data),
    (data) => JSON.stringify(data, null, 2),
    (data) => JSON.stringify(data, null, 1).replace(/^ +/gm, ""),
    (data) => JSON.stringify(data, null, "\t").replaceAll(",\n", "\r\n,"),
  ];
  const document = fc.tuple(value, fc.constantFrom(...layouts), fc.constantFrom("\n", "\r\n", " ", "", "\n\n  "));
  const property = fc.asyncProperty(fc.array(document, { maxLength: 6 }), chunkSize, async (documents, chunkSize) => {
    const input = documents.map(([data, layout, gap]) => layout(data) + (gap || (data instanceof Object ? "" : " ")));
    const expected = documents.map(([data]) => JSON.stringify(data));
    expect(await output([], input.join(""), { chunkSize })).toBe(expected.join("\n"));
    expect(await output(["--select", "true"], input.join(""), { chunkSize })).toBe(expected.join("\n"));
    expect(await output(["-s"], input.join(""), { chunkSize })).toBe(`[${expected}]`);
  });
  await fc.assert(property, { seed, numRuns: runs(150) });
});

test("a line that is cut short is reported, and costs no other", async () => {
  const line = fc.tuple(value, fc.option(fc.nat(), { freq: 2 })).map(([data, cut]) => {
    const whole = JSON.stringify({ data });
    return { isCut: cut !== null, text: cut === null ? whole : whole.slice(0, 1 + (cut % (whole.length - 1))) };
  });
  const property = fc.asyncProperty(fc.array(line, { maxLength: 8 }), chunkSize, async (lines, chunkSize) => {
    const { stdout, stderr, code } = await celkit([], lines.map((l) => `${l.text}\n`).join(""), { chunkSize });
    expect(stdout).toBe(lines.map((l) => (l.isCut ? "" : `${l.text}\n`)).join(""));
    expect(failedLines(stderr)).toEqual(lines.flatMap((l, index) => (l.isCut ? [index + 1] : [])));
    expect(code).toBe(lines.some((l) => l.isCut) ? 2 : 0);
  });
  await fc.assert(property, { seed, numRuns: runs(300) });
});

test.each([
  ["a line of text", '1\nWARN disk {"a":1} full\n2\n', "1 2", [2]],
  ["a pretty document that lacks a comma", '{\n  "a": [\n    1\n    2\n  ]\n}\n{\n  "b": 1\n}\n', '{"b":1}', [4]],
  ["a pretty document that is cut short", '{\n  "a": [\n    1,\n{\n  "b": 1\n}\n', '{"b":1}', [3]],
  ["a pretty document with a comment", '{\n  // no\n  "a": 1\n}\n7', "7", [2]],
  ["an array of lines that is cut short", '[\n{"a":1},\n{"a":2}\n', "", [3]],
  ["lines that end in commas", '{"a":1},\n{"a":2},\n', "", [1, 2]],
  ["one of several on a line", '{"a":1}{"a":x}{"a":3}\n', '{"a":1} {"a":3}', [1]],
  ["indented lines", '  {"a":1\n  {"a":2}\n  {"a":\n  {"a":4}\n', '{"a":2} {"a":4}', [1, 3]],
  ["a stray bracket", "[1]\n]\n[2]\n", "[1] [2]", [2]],
  ["blank lines and CRLF", "\r\n\r\n1\r\n\r\n{\r\n2\r\n", "1 2", [5]],
])("%s", async (_, input, printed, lines) => {
  for (const chunkSize of [3, 65536]) {
    const { stdout, stderr, code } = await celkit([], input, { chunkSize });
    expect([stdout.trim().replaceAll("\n", " "), failedLines(stderr), code]).toEqual([printed, lines, 2]);
  }
});

describe("a failing record", () => {
  test("is named by its file and line, and the other records and files are still read", async () => {
    const first = file("first.ndjson", '{"n":1}\n{}\n{"n":3}\n');
    const second = file("second.json", '\n{\n  "n": 4\n}\n{\n  "m": 5\n}');
    const { stdout, stderr, code } = await celkit(["this.n", first, "absent.json", scratch, "-", second], '{"n":0}');
    expect([stdout, code]).toEqual(["1\n3\n0\n4\n", 2]);
    expect(stderr).toMatch(
      /first.ndjson:2: no such key.*absent.json: no such file.*directory.*second.json:5: no such/s,
    );
  });

  test("is left out of a slurp", async () => {
    const { stdout, stderr, code } = await celkit(["-s"], "1\n{,}\n3\n");
    expect([stdout, failedLines(stderr), code]).toEqual(["[1,3]\n", [2], 2]);
  });

  test("is reported even if the fault is in a part that is not read", async () => {
    expect(await failure(["this.a"], '{"a":1,"b":01}')).toContain('<stdin>:1: invalid JSON after `{"a":1,"b":0`');
  });
});

test("nesting has a limit, which can be raised", async () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect(await output([], nested(250))).toBe(nested(250));
  expect(await failure([], nested(251))).toContain("--limit depth=N");
  expect(await output(["--limit", "depth=300"], nested(251))).toBe(nested(251));
  expect(await celkit([], `${nested(100_000)}\n1\n`)).toMatchObject({ stdout: "1\n", code: 2 });
});

test("a long line without a newline is cut between documents", async () => {
  const input = '{"s":"}\\"{"}'.repeat(120_000);
  expect(await output(["this.s"], input)).toBe(Array(120_000).fill('"}\\"{"').join("\n"));
});
