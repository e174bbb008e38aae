import { report } from "./imported.js";

console.log(JSON.stringify(await report()));
