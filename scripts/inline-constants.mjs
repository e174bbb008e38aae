// A rollup plugin that replaces a chunk's top-level integer constants by their values. Users' bundlers, Wrangler's
// among them, turn `const` into `var`, and the runtime must then load each tag and offset instead of folding it.
import { transform } from "esbuild";

const CONSTANT = /^const ([A-Z][A-Z0-9_$]*) = (-?\d+);\n/gm;

export function inlineConstants() {
  return {
    name: "inline-constants",
    async renderChunk(code) {
      const define = Object.fromEntries([...code.matchAll(CONSTANT)].map(([, name, value]) => [name, value]));
      // esbuild replaces only the names that nothing declares, so it leaves alone any that shadow these.
      return (await transform(code.replace(CONSTANT, ""), { define, legalComments: "inline" })).code;
    },
  };
}
