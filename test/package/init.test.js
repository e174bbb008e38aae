import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, test } from "vitest";
import { checkout, inNewProcess, node } from "./support.js";

const server = createServer((request, response) => {
  if (request.url === "/celkit.wasm") response.end(readFileSync(`${checkout}/build/celkit.wasm`));
  else if (request.url === "/page") response.end("<!doctype html>");
  else if (request.url === "/broken") request.destroy();
  else response.writeHead(404).end();
});
beforeAll(() => new Promise((resolve) => server.listen(0, "127.0.0.1", resolve)));
afterAll(() => server.close());

const withInit = (body) =>
  inNewProcess(`
    const { init, evaluate, Env, CelError } = await import("celkit");
    const origin = "http://127.0.0.1:${server.address().port}";
    const file = import.meta.resolve("celkit/celkit.wasm");
    const bytes = new Uint8Array((await import("node:fs")).readFileSync(new URL(file)));
    const vm = await import("node:vm");
    const refusal = (source) => init(source).then(() => "accepted", (e) => [e instanceof CelError && e.code, e.message]);
    ${body}`);

test.each([
  "",
  "bytes",
  "bytes.buffer",
  "new DataView(Uint8Array.from([9, ...bytes, 9]).buffer, 1, bytes.length)",
  'vm.runInNewContext("Uint8Array.from(bytes).buffer", { bytes })',
  "new WebAssembly.Module(bytes)",
  'vm.runInNewContext("new WebAssembly.Module(bytes)", { bytes })',
  "file",
  "new URL(file)",
  'origin + "/celkit.wasm"',
  "new Response(bytes)",
  'fetch(origin + "/celkit.wasm")',
])("init(%s) leaves nothing to compile", async (source) => {
  const body = `await init(${source}); WebAssembly.Module = WebAssembly.Instance = null; return evaluate("1 + 2");`;
  expect(await withInit(body)).toBe(3);
});

const BAD_SOURCES = [
  ["42", "must be bytes, a URL, a Response or a WebAssembly.Module, not Number"],
  ["null", "not Null"],
  ["{}", "not Object"],
  ["new Uint8Array()", 'not WebAssembly: it starts with ""'],
  ["bytes.subarray(0, 1000)", "not valid WebAssembly"],
  ["bytes.subarray(0, 8)", "WebAssembly, but not celkit.wasm"],
  ["new WebAssembly.Module(bytes.subarray(0, 8))", "WebAssembly, but not celkit.wasm"],
  ["bytes.with(-1, bytes.at(-1) ^ 1)", "another version of celkit"],
  ['file + ".missing"', "ENOENT"],
  ['"./celkit.wasm"', "could not read ./celkit.wasm"],
  ['origin + "/missing"', "/missing has the status 404"],
  ['origin + "/page"', 'it starts with "<!doctype html>"'],
  ['origin + "/broken"', "could not read http://127.0.0.1"],
  ["await (async (used) => (await used.text(), used))(new Response(bytes))", "could not read the response"],
  ['Promise.reject(new Error("offline"))', "offline"],
];

test.each([
  ["before", ""],
  ["after", "await init();"],
])("a bad source is refused with its reason %s the module is loaded, and does no harm", async (_, prelude) => {
  const refusals = BAD_SOURCES.map(([source]) => `await refusal(${source})`);
  expect(await withInit(`${prelude} return [${refusals}, evaluate("1 + 2")];`)).toEqual([
    ...BAD_SOURCES.map(([, reason]) => ["invalid_argument", expect.stringContaining(reason)]),
    3,
  ]);
});

test("a bad source fails only the call that gave it", async () => {
  const body = `
    const [bad, env] = await Promise.all([refusal(origin + "/missing"), Env.new(), init(bytes), init()]);
    return [bad[0], env.compileSync("1 + 2").evalSync()];`;
  expect(await withInit(body)).toEqual(["invalid_argument", 3]);
});

test("Env.new waits for a source that is on its way, and compiles no second copy", async () => {
  const body = `
    const { compile } = WebAssembly;
    let count = 0;
    WebAssembly.compile = (source) => (count++, compile(source));
    await Promise.all([init(new Promise((resolve) => setTimeout(resolve, 50, bytes))), Env.new(), Env.new()]);
    return count;`;
  expect(await withInit(body)).toBe(1);
});

test("programs survive an init that ends after they were compiled", async () => {
  const body = `
    const pending = init(bytes);
    const program = Env.newSync().compileSync("1 + 2");
    await pending;
    await init(bytes);
    return program.evalSync();`;
  expect(await withInit(body)).toBe(3);
});

test("where a browser refuses to compile synchronously, the error says to call init, which works", async () => {
  const body = `
    WebAssembly.Module = function () {
      throw new RangeError("WebAssembly.Compile is disallowed on the main thread, if the buffer size is larger than 4KB.");
    };
    const message = await (async () => evaluate("1"))().catch((error) => error.message);
    await init();
    return [message, evaluate("1 + 2")];`;
  expect(await withInit(body)).toEqual([expect.stringContaining("call `await init()`"), 3]);
});

test("a runtime without WebAssembly can import the package, and is told what it lacks", async () => {
  const body = `
    delete globalThis.WebAssembly;
    const { Env } = await import("celkit");
    return Env.new().catch((error) => [error.code, error.message]);`;
  expect(await inNewProcess(body)).toEqual(["unsupported", expect.stringContaining("has no WebAssembly")]);
});

test("the example in the manual runs", async () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(`${checkout}/docs/runtimes.md`, "utf8"));
  expect(await node("--input-type=module", "-e", example)).toBe("3\n");
});
