// `npm run bench [pattern]`: evaluation and compiling, beside the peers.
import { compare } from "./compare.mjs";

await compare(console.log, process.argv[2]);
