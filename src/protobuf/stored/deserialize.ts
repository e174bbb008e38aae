import {
  CelCompileError,
  CelError,
  type CompileOptions,
  type Env,
  type EnvOptions,
  type Expr,
  type Program,
  unparse,
} from "celkit";
import { damaged, decode } from "./decode.js";
import { withoutDot } from "./names.js";
import { operandsOf } from "./nodes.js";
import { Reader } from "./read.js";
import { typesAgree, typeText } from "./types.js";

const MISFIT = "The stored program does not fit this environment";
const MAX_QUOTED_LENGTH = 80;

function misfit(node: Expr, problem: string): CelCompileError {
  const source = unparse(node);
  const quoted = source.length > MAX_QUOTED_LENGTH ? `${source.slice(0, MAX_QUOTED_LENGTH)}…` : source;
  return new CelCompileError("type", `${MISFIT}: '${quoted}' ${problem}`, []);
}

function nameOf(node: Expr): string {
  if (node.kind === "call") return withoutDot(node.function) + (node.target ? "()" : "");
  return node.kind === "ident" || node.kind === "message" ? withoutDot(node.name) : "";
}

/**
 * That a stored program still checks is not enough: `a / b` does, whether they are ints or doubles. So the tree
 * that was stored is compared with the one that the environment made of it.
 */
function requireSameMeaning(stored: Expr, compiled: Expr, isRoot: boolean, allowsUndeclared: boolean): void {
  const isSpelledOut = compiled.kind === "macro" && compiled.name.startsWith("@");
  const loaded = isSpelledOut ? (compiled.expansion as Expr) : compiled;
  const { type: before } = stored;
  const { type: now } = loaded;
  // Types that follow from these are not compared, since checkers infer them in different ways.
  const isDecisive = isRoot || stored.kind === "ident" || stored.kind === "select";
  if (isDecisive && before && now && !typesAgree(before, now))
    throw misfit(stored, `was of type ${typeText(before)}, and is of type ${typeText(now)} here`);

  if (stored.kind === "literal") return;
  if (stored.kind !== loaded.kind || nameOf(stored) !== nameOf(loaded)) {
    const isUndeclaredPath = allowsUndeclared && stored.kind === "ident" && loaded.kind === "select";
    const hadNamespace = stored.kind === "call" && stored.target !== undefined && stored.target.type === undefined;
    if (isUndeclaredPath || hadNamespace) return;
    throw misfit(stored, "refers to something else here");
  }
  const operands = operandsOf(loaded);
  for (const [i, operand] of operandsOf(stored).entries())
    requireSameMeaning(operand, operands[i], false, allowsUndeclared);
}

function explained(error: unknown): unknown {
  if (error instanceof CelCompileError)
    return new CelCompileError(error.code, `${MISFIT}: ${error.message}`, error.issues);
  if (error instanceof RangeError)
    return new CelError("limit", "The stored program is too deep for the runtime's stack", { cause: error });
  return error instanceof CelError && error.message.startsWith("Invalid tree: ")
    ? damaged(error.message.slice("Invalid tree: ".length))
    : error;
}

/**
 * Compiles a `cel.expr.CheckedExpr` or `ParsedExpr` in protobuf's binary form, from `serialize` or from another
 * implementation. The first is checked again and the second is not, unless `options.check` says otherwise.
 */
export function deserialize<Variables extends NonNullable<EnvOptions["variables"]>>(
  env: Env<Variables>,
  bytes: Uint8Array,
  options?: CompileOptions,
): Program<Variables> {
  if (typeof env?.compileSync !== "function" || Object.prototype.toString.call(bytes) !== "[object Uint8Array]")
    throw new CelError("invalid_argument", "deserialize() takes an Env and a Uint8Array");
  const { limits, undeclared } = env.options;
  const stored = decode(bytes, limits.depth);
  const isChecked = stored.$typeName === "cel.expr.CheckedExpr";
  let tree: Expr;
  let program: Program<Variables>;
  try {
    tree = new Reader(env as Env, stored).node(stored.expr);
    program = env.compileSync(tree, { ...options, check: options?.check ?? isChecked });
  } catch (error) {
    throw explained(error);
  }
  try {
    if (isChecked && options?.check !== false) requireSameMeaning(tree, program.ast, true, undeclared === "dyn");
    return program;
  } catch (error) {
    program.destroy();
    throw error instanceof RangeError ? explained(error) : error;
  }
}
