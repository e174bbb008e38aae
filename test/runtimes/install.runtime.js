// Installs without the optional peers, in projects that have nothing else.
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, inject, onTestFinished, test } from "vitest";
import { checkout, run } from "./support/tools.js";

const tarball = () =>
  join(
    inject("project"),
    readdirSync(inject("project")).find((name) => name.endsWith(".tgz")),
  );

test.each([
  ["the tarball", tarball],
  ["a git URL of the last commit", () => `git+${pathToFileURL(checkout).href.replace(/\/$/, "")}`],
])("installed from %s, the example, every library and the command run", async (_, source) => {
  const project = mkdtempSync(join(tmpdir(), "celkit-install-"));
  onTestFinished(() => rmSync(project, { recursive: true }));
  writeFileSync(join(project, "package.json"), '{ "private": true }');
  await run("npm", ["install", "--prefer-offline", source()], project);
  expect(existsSync(join(project, "node_modules/@bufbuild"))).toBe(false);
  expect(existsSync(join(project, "node_modules/celkit/src"))).toBe(false);

  cpSync(join(checkout, "examples/node"), project, { recursive: true });
  expect(await run(process.execPath, ["admission.mjs"], project)).toContain("web: admitted");
  const script = 'for (const name of ["sql", "rules", "matcher"]) require("celkit/" + name); console.log("loaded")';
  expect(await run(process.execPath, ["-e", script], project)).toBe("loaded\n");
  expect(await run(join(project, "node_modules/.bin/celkit"), ["-n", "1 + 2"], project)).toBe("3\n");
});
