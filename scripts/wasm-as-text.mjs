// A rollup plugin for imports of "x.wasm?text". src/entry/browser.ts describes the encoding, and decodes it.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";

const SUFFIX = "?text";
const FIRST_CHARACTER = 40;
const SINGLES = 85;

function encode(bytes) {
  const counts = new Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const ranked = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const digit = (value) => String.fromCharCode(FIRST_CHARACTER + value);
  const codes = [];
  ranked.forEach((byte, rank) => {
    const row = Math.min(Math.floor(rank / SINGLES), 2);
    codes[byte] = (row === 0 ? "" : digit(SINGLES - 1 + row)) + digit(rank - row * SINGLES);
  });
  return { ranked, text: Array.from(bytes, (byte) => codes[byte]).join("") };
}

export function wasmAsText() {
  return {
    name: "wasm-as-text",
    resolveId: (id, importer) => (id.endsWith(SUFFIX) ? `\0${resolve(dirname(importer), id)}` : null),
    load(id) {
      if (!id.endsWith(SUFFIX)) return null;
      const { ranked, text } = encode(readFileSync(id.slice(1, -SUFFIX.length)));
      return `export const ranked = [${ranked}];\nexport const text = ${JSON.stringify(text)};`;
    },
  };
}
