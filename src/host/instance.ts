// Starting the module. Each entry file says where it comes from, and what its runtime allows.
import { CelError } from "../errors.js";
import { regexImports } from "../regex/imports.js";
import { core, setCore } from "./core.js";
import type { CoreExports } from "./exports.js";
import { startBaseFrame } from "./frame.js";
import { hostImports } from "./imports.js";
import { cannotLoad, type Loader, moduleFrom, type WasmSource } from "./wasm-source.js";

export type { WasmSource };

// biome-ignore lint/suspicious/noExplicitAny: generated code has no types.
type Generated = (...args: unknown[]) => any;

/**
 * Everything that compiles bytes or text is here, and not in shared code, because Next.js refuses to build an edge
 * route that so much as mentions it.
 *
 * @internal
 */
export interface Platform extends Loader {
  /** The module that ships with the package. */
  moduleSync(): WebAssembly.Module;
  /** Both absent where the module comes compiled, and nothing is gained by waiting. */
  module?(): Promise<WebAssembly.Module>;
  instantiate?(module: WebAssembly.Module, imports: WebAssembly.Imports): Promise<WebAssembly.Instance>;
  /** `new Function`, where trying it is harmless. In a browser even a failed try is reported as a violation. */
  newFunction?(...parametersAndBody: string[]): Generated;
}

let platform: Platform;
/** The call of `init` that is under way, which later ones wait for rather than compile a second copy. */
let loading: Promise<void> | undefined;

/** @internal */
export function setPlatform(given: Platform): void {
  platform = given;
}

export function mayGenerateCode(): boolean {
  return platform.newFunction !== undefined;
}

export function newFunction(...parametersAndBody: string[]): Generated {
  if (!platform.newFunction) throw new EvalError("This runtime does not generate code");
  return platform.newFunction(...parametersAndBody);
}

const imports = (): WebAssembly.Imports => ({ host: hostImports, regexHost: regexImports });

function adopt(instance: WebAssembly.Instance): void {
  // A synchronous call may have started the module while `init` was waiting.
  if (core) return;
  const exports = instance.exports as unknown as CoreExports;
  setCore(exports);
  exports.start();
  startBaseFrame();
}

export function ensureLoaded(): void {
  if (core) return;
  try {
    adopt(new WebAssembly.Instance(platform.moduleSync(), imports()));
  } catch (cause) {
    throw cannotLoad(cause);
  }
}

async function load(source: WasmSource | PromiseLike<WasmSource> | undefined): Promise<void> {
  try {
    const module =
      source === undefined
        ? ((await platform.module?.()) ?? platform.moduleSync())
        : await moduleFrom(source, platform);
    if (core) return;
    adopt((await platform.instantiate?.(module, imports())) ?? new WebAssembly.Instance(module, imports()));
  } catch (cause) {
    throw cause instanceof CelError ? cause : cannotLoad(cause);
  }
}

/**
 * Compiles the module ahead of its first use, from the package's own copy or from `source`, which must be this
 * version's `celkit/celkit.wasm`. Nothing requires it. Once the module runs, a source is only checked.
 */
export async function init(source?: WasmSource | PromiseLike<WasmSource>): Promise<void> {
  if (source === undefined) {
    // Another call's bad source is that caller's error, not this one's.
    while (!core && loading) await loading;
    if (core) return;
  }
  const own = load(source);
  const settle = (): void => {
    if (loading === settled) loading = undefined;
  };
  const settled: Promise<void> = own.then(settle, settle);
  loading = settled;
  return own;
}
