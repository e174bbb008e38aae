export { re2Wasm } from "./engine.js";
