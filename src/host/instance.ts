// Loading the module. Each entry file says where its bytes come from.
import { CelError } from "../errors.js";
import { regexImports } from "../regex/imports.js";
import { core, setCore } from "./core.js";
import type { CoreExports } from "./exports.js";
import { startBaseFrame } from "./frame.js";
import { hostImports } from "./imports.js";

export type WasmSource = BufferSource | URL | string | Response | WebAssembly.Module;

export interface Platform {
  /** The module that ships with the package. */
  wasm(): BufferSource | WebAssembly.Module;
  /** Whether trying `new Function` is harmless. In a browser even a failed try is reported as a violation. */
  mayGenerateCode: boolean;
}

let platform: Platform;
let loading: Promise<void> | undefined;

export function setPlatform(given: Platform): void {
  platform = given;
}

export function mayGenerateCode(): boolean {
  return platform.mayGenerateCode;
}

const imports = (): WebAssembly.Imports => ({ host: hostImports, regexHost: regexImports });

function adopt(instance: WebAssembly.Instance): void {
  if (core) return;
  const exports = instance.exports as unknown as CoreExports;
  if (typeof exports.newEnv !== "function") throw new Error("it is not celkit's module");
  setCore(exports);
  exports.start();
  startBaseFrame();
}

function cannotLoad(cause: unknown): CelError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const isPolicy = /unsafe-eval|Content.Security|CSP/i.test(reason);
  const hint = isPolicy ? " Add 'wasm-unsafe-eval' to script-src in the page's Content-Security-Policy." : "";
  return new CelError("unsupported", `celkit could not load its WebAssembly module: ${reason}.${hint}`, { cause });
}

export function ensureLoaded(): void {
  if (core) return;
  try {
    const wasm = platform.wasm();
    adopt(
      new WebAssembly.Instance(wasm instanceof WebAssembly.Module ? wasm : new WebAssembly.Module(wasm), imports()),
    );
  } catch (cause) {
    throw cannotLoad(cause);
  }
}

async function fetchBytes(source: URL | string | Response): Promise<ArrayBuffer> {
  const response = typeof source === "string" || source instanceof URL ? await fetch(source) : source;
  if (!response.ok) throw new Error(`${response.url || "the response"} has status ${response.status}`);
  return response.arrayBuffer();
}

async function load(pending: WasmSource | PromiseLike<WasmSource> | undefined): Promise<void> {
  try {
    const source = (await pending) ?? platform.wasm();
    const isRemote = typeof source === "string" || source instanceof URL || "arrayBuffer" in source;
    const wasm = isRemote ? await fetchBytes(source as URL | string | Response) : source;
    const module = wasm instanceof WebAssembly.Module ? wasm : await WebAssembly.compile(wasm as BufferSource);
    adopt(await WebAssembly.instantiate(module, imports()));
  } catch (cause) {
    throw cannotLoad(cause);
  } finally {
    loading = undefined;
  }
}

/** Compiles the module ahead of its first use, from the package's own copy or from `source`. Nothing requires it. */
export function init(source?: WasmSource | PromiseLike<WasmSource>): Promise<void> {
  if (core) return Promise.resolve();
  loading ??= load(source);
  return loading;
}
