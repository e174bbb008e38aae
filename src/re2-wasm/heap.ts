// re2-wasm's module, and the patterns that live in its heap, which is fixed at 16 MB and has no collector.
// Its `RE2` class frees nothing and rewrites patterns as if they were JavaScript's, so we use what that wraps.
import { createRequire } from "node:module";
import { CelError } from "celkit";

export interface Native {
  ok(): boolean;
  error(): string;
  /** `start` and `index` count code points, and `index` is -1 for no match. */
  match(
    text: string,
    start: number,
    withGroups: boolean,
  ): { index: number; match: string; groups: (string | undefined)[] };
  delete(): void;
}

type NativeClass = new (pattern: string, ignoreCase: boolean, multiline: boolean, dotAll: boolean) => Native;

const MAX_PATTERNS = 100;
const MODULE = "re2-wasm/build/wasm/re2.js";

/** Loads an instance that is ours alone, so that it can be dropped. */
function load(): NativeClass {
  // A `require` remembers what it has loaded, so each instance gets its own.
  const require = createRequire(import.meta.url);
  let path: string;
  try {
    path = require.resolve(MODULE);
  } catch (cause) {
    throw new CelError("unsupported", "celkit/re2-wasm needs the package re2-wasm. Install it beside celkit", {
      cause,
    });
  }
  const shared = require.cache[path];
  delete require.cache[path];
  try {
    return require(path).WrappedRE2;
  } finally {
    if (shared) require.cache[path] = shared;
    else delete require.cache[path];
  }
}

let Wrapped = load();
/** The least recently used comes first. */
const patterns = new Map<string, Native>();

function nativeOf(pattern: string): Native {
  const native = patterns.get(pattern) ?? new Wrapped(pattern, false, false, false);
  if (!patterns.delete(pattern) && !native.ok()) {
    const error = new SyntaxError(native.error());
    native.delete();
    throw error;
  }
  patterns.set(pattern, native);
  if (patterns.size > MAX_PATTERNS) {
    const [[oldest, dropped]] = patterns;
    patterns.delete(oldest);
    dropped.delete();
  }
  return native;
}

/**
 * RE2's own caches grow as a pattern is used, and the module aborts when its heap is full. Then it is
 * replaced, and work that shared the heap with other patterns is tried again with the heap to itself.
 */
export function withNative<Result>(pattern: string, work: (native: Native) => Result): Result {
  const isAlone = patterns.size === 0;
  try {
    return work(nativeOf(pattern));
  } catch (cause) {
    if (cause instanceof SyntaxError) throw cause;
    patterns.clear();
    Wrapped = load();
    if (isAlone) throw new RangeError("the pattern and text do not fit in re2-wasm's 16 MB heap", { cause });
    return withNative(pattern, work);
  }
}
