import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, inject, test } from "vitest";
import { expectGoodReport } from "./support/report.js";
import { bun, deno, run, toolPath } from "./support/tools.js";

const project = inject("project");
const node = () => process.execPath;

test.each([
  ["Node, as ESM", node, ["print.js"]],
  ["Node, as CommonJS", node, ["print.cjs"]],
  ["Node, with code generation forbidden", node, ["--disallow-code-generation-from-strings", "print.js"]],
  ["Deno, with no permissions", deno, ["run", "--no-prompt", "print.js"]],
  ["Bun, as ESM", bun, ["--no-install", "print.js"]],
  ["Bun, as CommonJS", bun, ["--no-install", "print.cjs"]],
])("the suite passes in %s", async (_, command, args) => {
  expectGoodReport(JSON.parse(await run(command(), args, project)), { generatesCode: true });
});

test.each([
  ["Node", node, ["--input-type=module", "-e"]],
  ["Deno", deno, ["eval"]],
  ["Bun", bun, ["--no-install", "-e"]],
])("init takes the URL of the exported .wasm in %s", async (_, command, args) => {
  const script = `import { evaluate, init } from "celkit";
    await init(import.meta.resolve("celkit/celkit.wasm"));
    console.log(evaluate("'o' + 'k'"));`;
  expect(await run(command(), [...args, script], project)).toBe("ok\n");
});

test.each([
  ["module", "await import"],
  ["commonjs", "require"],
])("celkit/re2-wasm finds its peer from a Node %s script", async (type, load) => {
  const script = `const [{ evaluate }, { re2Wasm }] = [${load}("celkit"), ${load}("celkit/re2-wasm")];
    console.log(evaluate('l.map(s, s.matches("^a+$"))', { l: ["aa", "ab"] }, { regex: re2Wasm }).join());`;
  expect(await run(node(), [`--input-type=${type}`, "-e", script], project)).toBe("true,false\n");
});

describe("Jest", () => {
  test.each(["node", "jsdom"])("the suite passes in its %s environment", async (name) => {
    const [entry, outfile] = ["suite.js", "bundled-suite.cjs"].map((file) => join(project, file));
    await build({ entryPoints: [entry], outfile, bundle: true, format: "cjs" });
    const testEnvironment = toolPath(`jest-environment-${name}`);
    const config = { rootDir: project, testRegex: "in-jest.cjs", testEnvironment, transform: {}, watchman: false };
    await run(node(), [toolPath("jest/bin/jest.js"), "--no-cache", "--config", JSON.stringify(config)], project);
    expectGoodReport(JSON.parse(readFileSync(join(project, `jest-${name}.json`))), { generatesCode: true });
  });
});

test("the Deno example passes Deno's type checker, and runs with no permissions", async () => {
  const output = await run(deno(), ["run", "--check", "--no-prompt", "examples/deno/main.ts"], project);
  expect(output).toBe("A-1: true\nA-2: false\nA-3: false\n");
});
