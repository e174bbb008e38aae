import { define } from "../check/functions";
import { LIBRARY_STANDARD } from "../layout";
import { regexMatches } from "./regexHost";

define(LIBRARY_STANDARD, "matches", "string.(string) -> bool; (string, string) -> bool", (out, text, pattern) => {
  regexMatches(out, text, pattern);
});
