import { readFileSync } from "node:fs";
import { evaluate } from "celkit";
import { re2Wasm } from "celkit/re2-wasm";
import { expect, test } from "vitest";

const page = readFileSync(new URL("../../docs/regex.md", import.meta.url), "utf8");

test("the examples give what their comments say", () => {
  const examples = [...page.matchAll(/^(evaluate\(.*\)); \/\/ (.*)$/gm)];
  expect(examples).toHaveLength(page.match(/^evaluate\(/gm).length);
  for (const [, call, result] of examples) {
    expect(new Function("evaluate", "re2Wasm", `return ${call}`)(evaluate, re2Wasm), call).toEqual(JSON.parse(result));
  }
});
