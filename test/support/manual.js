import { readFileSync } from "node:fs";
import { expect, vi } from "vitest";

const AsyncFunction = (async () => {}).constructor;

/** What `work` prints. */
export async function printed(work) {
  const lines = [];
  const log = vi.spyOn(console, "log").mockImplementation((line) => lines.push(line));
  try {
    await work();
  } finally {
    log.mockRestore();
  }
  return lines.join("\n");
}

/** Runs a page's `js` blocks as one script. Each `x; // => y` must hold, and it must print the `text` blocks. */
export async function checkManual(name, modules) {
  const page = readFileSync(new URL(`../../docs/${name}`, import.meta.url), "utf8");
  const blocks = (language) =>
    [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)\n\`\`\`$`, "gms"))].map((match) => match[1]).join("\n");
  const script = blocks("js")
    .replace(/^import (.*) from (".*");$/gm, "const $1 = modules[$2];")
    .replace(/^(.*); \/\/ => (.*)$/gm, "expect($1).toEqual($2);");
  expect(script).toContain("expect(");
  expect(await printed(() => new AsyncFunction("modules", "expect", script)(modules, expect))).toBe(blocks("text"));
}
