import { Env } from "celkit";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { errorOf, outcomeOf, run } from "../support/evaluate.js";

const env = Env.newSync({ undeclared: "dyn", extensions: "all" });
const programs = new Map();

afterAll(() => {
  for (const program of programs.values()) program.destroy();
  env.destroy();
});

/** Evaluates without compiling again, for properties. Gives the value, or `{ error }` with the code. */
export function answer(expr, vars) {
  if (!programs.has(expr)) programs.set(expr, env.compileSync(expr));
  const outcome = outcomeOf(() => programs.get(expr).evalSync(vars));
  return "error" in outcome ? outcome : outcome.value;
}

export function forAll(...parts) {
  const check = parts.pop();
  // fast-check would take what `expect` returns for a verdict.
  const property = fc.property(...parts, (...values) => {
    check(...values);
  });
  fc.assert(property, { seed: 4, numRuns: 600 });
}

/** Each row is an expression, its plain result, and perhaps variables and options. */
export function gives(rows) {
  for (const [expr, expected, vars, options] of rows) {
    test(expr, () => expect(run(expr, vars, options)).toEqual(expected));
  }
}

/** Each row is an expression, the error's code, a part of its message, and perhaps variables and options. */
export function fails(rows) {
  for (const [expr, code, words, vars, options] of rows) {
    test(`${expr} fails`, () => {
      const error = errorOf(() => run(expr, vars, options));
      expect({ code: error.code, message: error.message }).toEqual({ code, message: expect.stringContaining(words) });
    });
  }
}

export const STRICT = { strictNumbers: true };
/** No CEL value, so it is an error wherever it is read. */
export const BAD = Symbol("bad");
