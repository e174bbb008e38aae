// Runs a benchmark in other runtimes: `node bench/runtimes.mjs [node] [deno] [bun] [chromium] [module.mjs]`.
// By default it runs compare.mjs in Deno, Bun and Chromium. The module must use nothing of Node's, and export
// `async function compare(print)`. Run `npm run build` first.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { serve } from "../test/runtimes/support/serve.js";
import { bun, checkout, deno, installTools, launchChromium, toolEnvironment } from "../test/runtimes/support/tools.js";

const args = process.argv.slice(2);
const benchmark = resolve(args.find((arg) => /\.m?js$/.test(arg)) ?? join(checkout, "bench/compare.mjs"));
const chosen = args.filter((arg) => !/\.m?js$/.test(arg));
const directory = mkdtempSync(join(tmpdir(), "celkit-bench-"));

/** Bundles all but the engine, which stays as built. Left alone, Bun would follow tsconfig.json to its sources. */
async function bundle(engine, platform) {
  copyFileSync(join(checkout, "build/lib", engine), join(directory, "celkit.mjs"));
  const asBuilt = {
    name: "as-built",
    setup: ({ onResolve }) => onResolve({ filter: /^celkit$/ }, () => ({ path: "./celkit.mjs", external: true })),
  };
  const outfile = join(directory, "benchmark.mjs");
  const settings = { bundle: true, format: "esm", tsconfigRaw: {}, plugins: [asBuilt] };
  await build({ ...settings, entryPoints: [benchmark], outfile, platform });
}

async function inProcess(command, ...flags) {
  await bundle("celkit.js", "node");
  writeFileSync(join(directory, "main.mjs"), 'import { compare } from "./benchmark.mjs"; await compare(console.log);');
  const options = { cwd: directory, env: toolEnvironment, stdio: "inherit" };
  spawnSync(command, ["--version"], options);
  const { status, error } = spawnSync(command, [...flags, "main.mjs"], options);
  if (status !== 0) throw error ?? new Error(`${command} ended with the status ${status}`);
}

async function inChromium() {
  await bundle("browser.js", "browser");
  writeFileSync(join(directory, "index.html"), "<!doctype html>");
  // An isolated page gets a finer clock.
  const isolation = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
  const browser = await launchChromium();
  const server = await serve(directory, isolation);
  try {
    console.log(browser.version());
    const page = await browser.newPage();
    page.on("console", (message) => console.log(message.text()));
    await page.goto(`${server.url}/index.html`);
    await page.evaluate(async () => (await import("/benchmark.mjs")).compare(console.log));
  } finally {
    server.close();
    await browser.close();
  }
}

const RUNTIMES = {
  node: () => inProcess(process.execPath),
  deno: () => inProcess(deno(), "run", "--no-prompt", "--allow-env"),
  bun: () => inProcess(bun(), "--no-install"),
  chromium: inChromium,
};

try {
  const unknown = chosen.find((name) => !Object.hasOwn(RUNTIMES, name));
  if (unknown) throw new Error(`Unknown runtime '${unknown}': choose from ${Object.keys(RUNTIMES).join(", ")}`);
  await installTools();
  for (const name of chosen.length > 0 ? chosen : ["deno", "bun", "chromium"]) {
    console.log(`\n=== ${name}`);
    await RUNTIMES[name]();
  }
} finally {
  rmSync(directory, { recursive: true });
}
