// Runs the examples of docs/language.md, and checks that no built-in lacks one.
import { readdirSync, readFileSync } from "node:fs";
import { int32_ext } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_extensions_pb.js";
import { TestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_pb.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { create, setExtension } from "@bufbuild/protobuf";
import { protobufTypes } from "celkit/protobuf";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, run } from "../support/evaluate.js";

const page = readFileSync(new URL("../../docs/language.md", import.meta.url), "utf8");
const codeIn = (cell) => cell.match(/^(`+) ?(.*?) ?\1$/)[2].replaceAll("\\|", "|");

function examplesIn(section) {
  const tables = section.split("\n\n").filter((block) => /\| Example +\| Result +\|/.test(block));
  return tables
    .flatMap((table) => table.trim().split("\n").slice(2))
    .map((row) => {
      const [example, result] = row
        .split(/(?<!\\)\|/)
        .slice(-3, -1)
        .map((cell) => cell.trim());
      const error = result.match(/^[*_]error[*_] `(\w+)`$/)?.[1];
      return { expr: codeIn(example), error, result: error ? undefined : codeIn(result) };
    });
}

const sections = page
  .split(/^## /m)
  .slice(1)
  .map((text) => ({ title: text.split("\n")[0], examples: examplesIn(text) }));

const msg = create(TestAllTypesSchema);
setExtension(msg, int32_ext, 42);
const vars = { t: new Date("2024-03-09T14:30:15.250Z"), msg };
const options = {
  variables: { t: "timestamp", msg: TestAllTypesSchema.typeName },
  undeclared: "error",
  types: protobufTypes(getTestRegistry()),
  output: "exact",
};

describe.each(sections)("$title", ({ title, examples }) => {
  const extension = title.match(/^`(\w+)`$/)?.[1];
  const extensions = extension ? [extension] : title.startsWith("Differences") ? "all" : [];

  test.each(examples)("$expr", ({ expr, error, result }) => {
    if (error) expect(codeOf(expr, vars, { ...options, extensions })).toBe(error);
    else expect(run(expr, vars, { ...options, extensions })).toStrictEqual(run(result, {}, { output: "exact" }));
  });

  if (!extension) return;
  test("with the extension off, each error names it", () => {
    // A numbered name in the place of a variable fails first as a misuse of the loop's macro.
    for (const { expr } of examples.filter(({ expr }) => !/\(cel\.\w+Var\(/.test(expr))) {
      const { message } = errorOf(() => run(expr, vars, { ...options, extensions: [] }));
      expect.soft(message, expr).toMatch(new RegExp(`needs the .*'${extension}'.* extension`));
    }
  });
});

test("every function and macro has an example", () => {
  const core = new URL("../../assembly/", import.meta.url);
  const source = readdirSync(core, { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => readFileSync(new URL(path, core), "utf8"))
    .join("\n");
  const declaration = /\b(?:define\(\s*[A-Z_ |]+,|defineMacro\(\s*\w+,\s*[\w"]+,|defineGetter\()\s*"([a-z][\w.]*)"/g;
  const names = [...source.matchAll(declaration)].map((match) => match[1]);
  const shown = sections.flatMap(({ examples }) => examples.map(({ expr }) => expr)).join("\n");
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name) => !new RegExp(`\\b${name}\\(`).test(shown))).toEqual([]);
});
