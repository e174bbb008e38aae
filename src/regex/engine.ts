/** A regular expression engine with RE2's syntax and meaning, for the `regex` option. */
export interface RegexEngine {
  /** Throws if the pattern is not valid. */
  compile(pattern: string): { test(text: string): boolean };
}
