// For browsers' bundlers, where size counts most. Base64 hides the module's repetitions from gzip and so adds 30%
// to the download; this text adds nothing. Bytes are ranked by how common they are. The first 85 take one
// character, and each of the others takes one of two prefixes and then a character.
import { ranked, text } from "../../build/celkit.wasm?text";
import { carryBytes } from "./bytes.js";

const FIRST_CHARACTER = 40;
const SINGLES = 85;

function decode(): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let size = 0;
  for (let at = 0; at < text.length; ) {
    let rank = text.charCodeAt(at++) - FIRST_CHARACTER;
    if (rank >= SINGLES) rank = (rank - SINGLES + 1) * SINGLES + text.charCodeAt(at++) - FIRST_CHARACTER;
    bytes[size++] = ranked[rank];
  }
  return bytes.subarray(0, size);
}

carryBytes(decode);

export * from "../index.js";
