// Everything that the page asks of celkit.
import { CelCompileError, CelError, CelEvalError, Env, type Trace } from "celkit";
import { parseDocument } from "yaml";
import { formatType, formatValue, typeOfValue } from "./format.js";
import type { State } from "./state.js";

export type Variables = Record<string, unknown>;

export interface Problem {
  message: string;
  start: number;
  end: number;
}

export interface Outcome {
  heading: string;
  details?: string;
  text: string;
  status: "true" | "false" | "value" | "error" | "skipped";
  trace?: Trace;
  expressionProblems?: readonly Problem[];
  inputProblems?: readonly Problem[];
}

/** It runs between keystrokes, so a runaway must end in a moment. */
const LIMITS = { cost: 5_000_000, memoryBytes: 64 << 20 };
const VARIABLE_NAME = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;

/** JSON is YAML too, so one parser reads both. */
export function readInput(text: string): { variables: Variables; problems: Problem[] } {
  const document = parseDocument(text, { prettyErrors: false });
  const problems = document.errors.map(({ message, pos: [start, end] }) => ({ message, start, end }));
  if (problems.length > 0) return { variables: {}, problems };
  try {
    const variables = document.toJS() ?? {};
    if (typeof variables === "object" && !Array.isArray(variables)) return { variables, problems };
    throw new Error("The input must be an object, with a key for each variable");
  } catch (error) {
    return { variables: {}, problems: [{ message: (error as Error).message, start: 0, end: text.length }] };
  }
}

function failure(error: CelError): Outcome {
  const problems = error instanceof CelCompileError ? error.issues : [];
  const own = error instanceof CelEvalError && { ...error, message: error.message.split("\n")[0] };
  return {
    heading: "Error",
    details: error.code,
    // The editor underlines the place, so the message can do without its excerpt.
    text: error.message.replace(/\n {2}\| .*/g, ""),
    status: "error",
    expressionProblems: own ? [own] : problems,
  };
}

function success(value: unknown, type: string): Outcome {
  const status = typeof value === "boolean" ? (`${value}` as const) : "value";
  return { heading: "Result", details: type, text: formatValue(value), status };
}

function evaluate(state: State, variables: Variables): Outcome {
  const unknown = state.unknown.split(/[,\s]+/).filter(Boolean);
  const names = new Set([...Object.keys(variables), ...unknown.map((path) => path.split(/[.[]/)[0])]);
  using env = Env.newSync({
    // Declaring the names lets the checker catch a misspelt one. Their fields stay open, for has() and `.?`.
    variables: [...names].filter((name) => VARIABLE_NAME.test(name)).map((name) => ({ name, type: "dyn" })),
    extensions: "all",
    numbers: state.ints ? "int" : "double",
    output: "exact",
    limits: LIMITS,
  });
  using program = env.compileSync(state.expression);
  const checked = formatType(program.resultType);
  const typeOf = (value: unknown): string => (checked === "dyn" ? typeOfValue(value) : checked);
  if (unknown.length > 0) {
    const result = program.partial(variables, { unknown });
    if (result.done) return success(result.value, typeOf(result.value));
    const details = `needs ${result.unknowns.join(", ")}`;
    return { heading: "What is left", details, text: result.residual, status: "value" };
  }
  const { value, error, cost, trace } = program.explain(variables, { exhaustive: state.exhaustive });
  return { ...(error ? failure(error) : success(value, `${typeOf(value)} · cost ${cost}`)), trace };
}

export function run(state: State): Outcome {
  const { variables, problems } = readInput(state.input);
  if (problems.length > 0) {
    const line = state.input.slice(0, problems[0].start).split("\n").length;
    const text = `${problems[0].message} (line ${line})`;
    return { heading: "Error", details: "in the input", text, status: "error", inputProblems: problems };
  }
  if (state.expression.trim() === "") return { heading: "Result", text: "Write an expression.", status: "skipped" };
  try {
    return evaluate(state, variables);
  } catch (error) {
    if (error instanceof CelError) return failure(error);
    throw error;
  }
}
