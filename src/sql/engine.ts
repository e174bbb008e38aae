import { CelCompileError, CelError, Env, type Expr } from "celkit";
import { CelSqlError } from "./errors.js";

let shared: Env | undefined;

/** It knows no schema, so its messages can reveal none; the translator checks columns and their types. */
function environment(): Env {
  shared ??= Env.newSync({ extensions: "all", undeclared: "dyn", output: "exact" });
  return shared;
}

export function checkedTree(source: string): Expr {
  try {
    const program = environment().compileSync(source);
    try {
      return program.ast;
    } finally {
      program.destroy();
    }
  } catch (error) {
    if (!(error instanceof CelCompileError)) throw error;
    throw new CelSqlError(error.code, error.message, error.issues, error.message);
  }
}

/** The value of an expression, or the error that it is in CEL. */
export function evaluateKnown(
  source: string,
  vars: Readonly<Record<string, unknown>>,
): { value: unknown } | { error: CelError } {
  try {
    const program = environment().compileSync(source, { check: false });
    try {
      return { value: program.evalSync(vars) };
    } finally {
      program.destroy();
    }
  } catch (error) {
    if (error instanceof CelError) return { error };
    throw error;
  }
}
