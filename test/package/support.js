// These tests are of the built package, so they run it in new processes, or in realms of their own.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

export const builtFile = (name) => readFileSync(`${checkout}/build/lib/${name}`, "utf8");

export async function node(...args) {
  return (await promisify(execFile)(process.execPath, args, { cwd: checkout })).stdout;
}

/** What the body of an async function returns in a new process, through JSON. */
export async function inNewProcess(body, ...flags) {
  const script = `console.log(JSON.stringify(await (async () => {${body}})()))`;
  return JSON.parse(await node(...flags, "--input-type=module", "-e", script));
}
