import { CelCompileError, CelError, Env, type Expr, type Program } from "celkit";
import { CelSqlError } from "./errors.js";
import { allVariables } from "./tree.js";

let shared: Env | undefined;

/** It knows no schema, so its messages can reveal none; the translator checks columns and their types. */
function environment(): Env {
  shared ??= Env.newSync({ extensions: "all", undeclared: "dyn", output: "exact" });
  return shared;
}

/**
 * The tree of an expression that the checker accepts. Reading the checked tree takes three times as long as parsing,
 * so that is done only for what it adds: the names of types and of qualified functions, and what `dyn` applies to.
 */
export function checkedTree(source: string, isVariable: (name: string) => boolean): Expr {
  try {
    const program = environment().compileSync(source);
    try {
      const parsed = environment().parse(source);
      return allVariables(parsed, isVariable) && !source.includes("dyn") ? parsed : program.ast;
    } finally {
      program.destroy();
    }
  } catch (error) {
    if (!(error instanceof CelCompileError)) throw error;
    throw new CelSqlError(error.code, error.message, error.issues, error.message);
  }
}

/** A value, or the error that it is in CEL. */
export type Outcome = { value: unknown } | { error: CelError };

function outcomeOf(compute: () => unknown): Outcome {
  try {
    return { value: compute() };
  } catch (error) {
    if (error instanceof CelError) return { error };
    throw error;
  }
}

export function evaluateKnown(source: string, vars: Readonly<Record<string, unknown>>): Outcome {
  return outcomeOf(() => {
    const program = environment().compileSync(source, { check: false });
    try {
      return program.evalSync(vars);
    } finally {
      program.destroy();
    }
  });
}

const READERS = { timestamp: "timestamp(text)", duration: "duration(text)", pattern: '"".matches(text)' };
const readers: Partial<Record<keyof typeof READERS, Program>> = {};

/** Has the engine read a text. These are so common in filters that their programs are kept. */
export function readAs(kind: keyof typeof READERS, text: string): Outcome {
  readers[kind] ??= environment().compileSync(READERS[kind]);
  return outcomeOf(() => readers[kind]?.evalSync({ text }));
}
