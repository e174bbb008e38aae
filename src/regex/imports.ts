// The functions that assembly/regex/regexHost.ts declares.
import { RE2JS } from "re2js";
import { TAG_BOOL } from "../../assembly/layout.js";
import { setFailure, setTag, stringOf } from "../host/cells.js";
import { core } from "../host/core.js";
import type { Address } from "../host/exports.js";
import { describeThrown, noteThrown } from "../host/failures.js";

const MAX_CACHED_PATTERNS = 200;
const patterns = new Map<string, RE2JS>();

export const regexImports = {
  regexMatches(out: Address, textCell: Address, patternCell: Address): void {
    const text = stringOf(textCell);
    const pattern = stringOf(patternCell);
    core.charge(100 + text.length * pattern.length, 0);
    try {
      const compiled = patterns.get(pattern) ?? RE2JS.compile(pattern);
      if (patterns.size === MAX_CACHED_PATTERNS) patterns.clear();
      patterns.set(pattern, compiled);
      setTag(out, TAG_BOOL, compiled.test(text) ? 1 : 0);
    } catch (thrown) {
      noteThrown(thrown);
      setFailure(out, { code: "invalid_argument", message: describeThrown(thrown) });
    }
  },
};
