// What the core asks of the environment's regex engine. src/regex/imports.ts answers.
import { Value } from "../values/value";

/** Writes a bool, or an error for a bad pattern. The host charges for the work. */
export declare function regexMatches(out: Value, text: Value, pattern: Value): void;
