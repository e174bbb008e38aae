import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { run } from "../../src/cli/command.js";

export const scratch = mkdtempSync(join(tmpdir(), "celkit-cli-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Writes a scratch file, and returns its path. */
export function file(name, content) {
  const path = join(scratch, name);
  writeFileSync(path, content);
  return path;
}

function* chunksOf(bytes, size) {
  const reused = Buffer.alloc(Math.min(size, bytes.length));
  for (let at = 0; at < bytes.length; at += size) yield reused.subarray(0, bytes.copy(reused, 0, at, at + size));
}

/** Runs the command in this process. The scratch folder is left out of its messages. */
export async function celkit(args, input = "", { env = {}, chunkSize = 65536, terminals = [], stdin } = {}) {
  const written = { stdout: [], stderr: [] };
  const writer = (name) => ({
    isTerminal: terminals.includes(name),
    write: (data) => written[name].push(Buffer.from(data)),
  });
  const code = await run(args, {
    env,
    stdout: writer("stdout"),
    stderr: writer("stderr"),
    stdin: stdin ?? (() => ({ chunks: chunksOf(Buffer.from(input), chunkSize) })),
  });
  const stderr = String(Buffer.concat(written.stderr)).replaceAll(join(scratch, "/"), "");
  expect(stderr).not.toContain("internal error");
  return { stdout: String(Buffer.concat(written.stdout)), stderr, code };
}

/** The output of a run that must succeed, without its last newline. */
export async function output(args, input, options) {
  const { stdout, stderr, code } = await celkit(args, input, options);
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  return stdout.replace(/\n$/, "");
}

/** The messages of a run that must fail and print nothing. */
export async function failure(args, input, options) {
  const { stdout, stderr, code } = await celkit(args, input, options);
  expect({ stdout, code }).toEqual({ stdout: "", code: 2 });
  return stderr;
}

/** The lines of input that the messages name. */
export function failedLines(stderr) {
  return [...stderr.matchAll(/^celkit: [^:\n]+:(\d+):/gm)].map((match) => Number(match[1]));
}
