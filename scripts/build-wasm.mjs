// Compiles the core: `node scripts/build-wasm.mjs [release|checked]`. The checked build has assertions and
// bounds checks, and the fuzzer runs on it.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const target = process.argv[2] ?? "release";
const name = target === "release" ? "celkit" : `celkit.${target}`;

/** Tests may be reading the old file. */
function replace(path, content) {
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

mkdirSync("build", { recursive: true });
const temporary = `build/${name}.${process.pid}.wasm`;
const { error } = await asc.main(["--target", target, "--outFile", temporary], {
  stdout: process.stdout,
  stderr: process.stderr,
});
if (error) process.exit(1);
const base64 = readFileSync(temporary).toString("base64");
renameSync(temporary, `build/${name}.wasm`);
replace(`build/${name}.base64.js`, `export default "${base64}";\n`);
replace(`build/${name}.base64.d.ts`, "declare const base64: string;\nexport default base64;\n");
