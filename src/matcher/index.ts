export { type MatchDetails, Matcher, type MatchOptions } from "./matcher.js";
