// Compiles the core: `node scripts/build-wasm.mjs [release|checked]`. The checked build has assertions and
// bounds checks, and the fuzzer runs on it. Nothing is compiled if the sources are those of the last build.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const target = process.argv[2] ?? "release";
const stem = target === "release" ? "build/celkit" : `build/celkit.${target}`;

/** Tests may be reading the old file. */
function replace(path, content) {
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

function hashOf(paths) {
  const hash = createHash("sha256");
  for (const path of paths) hash.update(`${path}\0`).update(existsSync(path) ? readFileSync(path) : "missing");
  return hash.digest("hex");
}

const sources = readdirSync("assembly", { recursive: true }).filter((path) => path.endsWith(".ts"));
const inputs = hashOf([
  ...sources.sort().map((path) => `assembly/${path}`),
  "asconfig.json",
  "scripts/build-wasm.mjs",
  "node_modules/assemblyscript/package.json",
]);
const stamp = () => `${inputs} ${hashOf([`${stem}.wasm`, `${stem}.base64.js`, `${stem}.base64.d.ts`])}\n`;

async function compile() {
  const { default: asc } = await import("assemblyscript/asc");
  mkdirSync("build", { recursive: true });
  const temporary = `${stem}.${process.pid}.wasm`;
  const { error } = await asc.main(["--target", target, "--outFile", temporary], {
    stdout: process.stdout,
    stderr: process.stderr,
  });
  if (error) {
    console.error(`The core did not compile: ${error.message}`);
    process.exit(1);
  }
  const base64 = readFileSync(temporary).toString("base64");
  renameSync(temporary, `${stem}.wasm`);
  replace(`${stem}.base64.js`, `export default "${base64}";\n`);
  replace(`${stem}.base64.d.ts`, "declare const base64: string;\nexport default base64;\n");
  replace(`${stem}.stamp`, stamp());
}

if (!existsSync(`${stem}.stamp`) || readFileSync(`${stem}.stamp`, "utf8") !== stamp()) await compile();
