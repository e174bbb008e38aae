// Compiles a user's code against the published declarations, in strict projects that check libraries too.
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { checkout, node } from "./support.js";

const ENGINE = `
  import { CELFunction, CelError, Env, evaluate, init, objectType } from "celkit";
  import { Matcher } from "celkit/matcher";
  import { re2Wasm } from "celkit/re2-wasm";
  import { compileRules } from "celkit/rules";
  import { toSql } from "celkit/sql";

  const add = CELFunction.new("add").param("a", "int").returns("int").implement((a) => a + 1);
  const env = Env.newSync({ variables: { user: objectType("User", { age: "int" }) }, functions: [add], regex: re2Wasm });
  const program = env.compileSync("add(user.age)");
  program.evalSync({ user: { age: 1 } });
  // @ts-expect-error
  program.evalSync({ user: { age: "1" } });
  // @ts-expect-error
  init(42);
  init(new Uint8Array());
  new Matcher(env).add("id", "true");
  compileRules(env, { id: "root", expr: "true" });
  export const sql: string = toSql("true", { schemas: {} }).sql;
  export const cause = (error: unknown) => (error instanceof CelError ? error.cause : evaluate("1"));`;

const USING = `
  export function scoped() {
    using env = Env.newSync();
    using program = env.compileSync("1");
    return program.evalSync();
  }`;

const WEB = `
  init(fetch("celkit.wasm"));
  init(new URL("file:///celkit.wasm"));
  init(new Response());`;

const PROTOBUF = `
  import { createRegistry } from "@bufbuild/protobuf";
  import { protobufTypes, serialize } from "celkit/protobuf";
  Env.newSync({ types: protobufTypes(createRegistry()) });
  export const stored: Uint8Array = serialize(program);`;

let project;
beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), "celkit-types-"));
  const installed = join(project, "node_modules/celkit");
  mkdirSync(installed, { recursive: true });
  for (const path of ["package.json", "build/lib"])
    cpSync(join(checkout, path), join(installed, path), { recursive: true });
  for (const scope of ["@bufbuild", "@types"])
    symlinkSync(join(checkout, "node_modules", scope), join(project, "node_modules", scope));
});
afterAll(() => rmSync(project, { recursive: true }));

// Each project has an ESM and a CommonJS file, where its resolution tells them apart.
test.each([
  ["neither the DOM nor Node nor disposables", ENGINE, { module: "node16", lib: ["es2020"] }, ["mts", "cts"]],
  [
    "Node's types",
    ENGINE + USING + WEB + PROTOBUF,
    { module: "nodenext", lib: ["es2022"], types: ["node"] },
    ["mts", "cts"],
  ],
  [
    "the DOM and disposables",
    `${ENGINE + USING + WEB + PROTOBUF} init(new WebAssembly.Module(new Uint8Array()));`,
    { module: "preserve", lib: ["es2022", "esnext.disposable", "dom"] },
    ["ts"],
  ],
  ["the resolution that predates exports", ENGINE, { module: "commonjs", lib: ["es2020"] }, ["ts"]],
])("the declarations compile with %s", async (_, source, options, extensions) => {
  const files = extensions.map((extension) => `main.${extension}`);
  for (const file of files) writeFileSync(join(project, file), source);
  const strict = { strict: true, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };
  const compilerOptions = {
    ...strict,
    target: "es2020",
    types: [],
    declaration: true,
    noEmit: true,
    skipDefaultLibCheck: true,
    ...options,
  };
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  const output = await node("node_modules/typescript/bin/tsc", "-p", project).catch((error) => error.stdout || error);
  expect(output).toBe("");
});
