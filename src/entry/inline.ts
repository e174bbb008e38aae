// Carries the module's bytes, since a sibling file is what breaks in bundlers and test runners.
import base64 from "../../build/celkit.base64.js";
import { setPlatform } from "../host/instance.js";

setPlatform({
  wasm: () => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)),
  mayGenerateCode: "process" in globalThis && !("document" in globalThis),
});

export * from "../index.js";
