// For runtimes that forbid compiling bytes, and instead compile an imported .wasm file as the code is deployed.
import compiled from "../../build/celkit.wasm";
import { setPlatform } from "../host/instance.js";

setPlatform({ wasm: () => compiled, mayGenerateCode: false });

export * from "../index.js";
