import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { FLAGS } from "../../src/cli/flags.js";
import { scratch } from "./support.js";

const page = readFileSync(new URL("../../docs/cli.md", import.meta.url), "utf8");
const sessions = [...page.matchAll(/```console\n(.*?)```/gs)].map((match) => match[1]);
const bin = fileURLToPath(new URL("../../build/lib/cli/main.js", import.meta.url));

test.skipIf(process.platform === "win32").each(sessions)("example %# prints what the page shows", (session) => {
  const commands = session.match(/(?<=^\$ ).*/gm);
  const script = ['celkit() { "$NODE" "$BIN" "$@"; }', "exec 2>&1", ...commands].join("\n");
  const env = { ...process.env, NODE: process.execPath, BIN: bin };
  const { stdout } = spawnSync("bash", ["-c", script], { cwd: scratch, env, encoding: "utf8" });
  expect(stdout).toBe(session.replace(/^\$ .*\n/gm, ""));
});

test("the page has every flag", () => {
  expect(Object.keys(FLAGS).filter((name) => !page.includes(`--${name}`))).toEqual([]);
});
