// Calling users' code: functions, and variables given as functions.
import { TAG_ABSENT, TAG_OPTIONAL } from "../../assembly/layout.js";
import { CelEvalError } from "../errors.js";
import { setFailure, setTag, stringOf } from "./cells.js";
import { type Fields, isMap, ownField } from "./containers.js";
import { core, memory } from "./core.js";
import type { Address } from "./exports.js";
import { describeThrown, noteThrown } from "./failures.js";
import { frame, type Variables } from "./frame.js";
import { writeInput, writeThrown } from "./input.js";
import { readOutput } from "./output.js";
import type { Shape } from "./shapes.js";

export type Implementation = (...args: unknown[]) => unknown;

/** Something of the user's that the core can call. */
export interface Callee {
  name: string;
  /** How messages speak of it. */
  label: string;
  result: Shape;
  impl: Implementation | undefined;
}

/** Thrown through the core to suspend an evaluation. The instruction is repeated when the promise settles. */
export class Suspension {
  constructor(readonly promise: PromiseLike<unknown>) {}
}

/** Waiting for a promise takes about as long as this many instructions. */
const SUSPENSION_COST = 2000;

function fail(out: Address, label: string, thrown: unknown): void {
  noteThrown(thrown);
  setFailure(out, { code: "host_function", message: `${label} threw: ${describeThrown(thrown)}`, cause: thrown });
}

function isPromise(value: object): value is PromiseLike<unknown> {
  try {
    return typeof (value as PromiseLike<unknown>).then === "function";
  } catch {
    return false;
  }
}

function deliver(out: Address, value: unknown, label: string, shape: Shape): void {
  if (typeof value === "object" && value !== null) {
    if (isPromise(value)) {
      // Nobody may ever look at the promise, and its rejection must not end the process.
      const promise = Promise.resolve(value);
      promise.catch(() => {});
      core.charge(SUSPENSION_COST, 0);
      if (frame.canSuspend) throw new Suspension(promise);
      return setFailure(out, {
        code: "host_function",
        message: `${label} returned a promise; use eval() instead of evalSync()`,
      });
    }
    frame.results ??= new Map();
    frame.results.set(label, value);
  }
  writeInput(out, value, shape, undefined, label);
}

/** Delivers the outcome that a resumed instruction waited for. */
function deliverSettled(out: Address, label: string, shape: Shape): unknown {
  const settled = frame.settled as { value?: unknown; thrown?: unknown };
  frame.settled = undefined;
  if ("thrown" in settled) fail(out, label, settled.thrown);
  else deliver(out, settled.value, label, shape);
  return "thrown" in settled ? null : settled.value;
}

function argument(args: Address, index: number): unknown {
  return readOutput(memory.words[(args >> 2) + index], false);
}

export function callFunction(out: Address, id: number, args: Address, count: number): void {
  const { name, label, result, impl } = frame.env.callees[id];
  if (frame.settled) return void deliverSettled(out, label, result);
  const late = frame.functions && (ownField(frame.functions, name) as Implementation | undefined);
  const call = late ?? impl;
  if (typeof call !== "function") {
    const message = `${label} has no implementation; give one as eval(vars, { functions: { ${JSON.stringify(name)}: … } })`;
    return setFailure(out, { code: "host_function", message });
  }
  let value: unknown;
  let hasArguments = false;
  try {
    const first = count > 0 ? argument(args, 0) : undefined;
    const second = count > 1 ? argument(args, 1) : undefined;
    const rest = count > 2 ? Array.from({ length: count - 2 }, (_, i) => argument(args, i + 2)) : undefined;
    hasArguments = true;
    value = rest
      ? call(first, second, ...rest)
      : count === 2
        ? call(first, second)
        : count === 1
          ? call(first)
          : call();
  } catch (thrown) {
    if (hasArguments || !(thrown instanceof CelEvalError)) return fail(out, label, thrown);
    noteThrown(thrown);
    return setFailure(out, { code: thrown.code, message: thrown.message.split(" (line ")[0] });
  }
  deliver(out, value, label, result);
}

function findIn(vars: Variables | null | undefined, name: string): unknown {
  if (!vars) return undefined;
  return isMap(vars) ? vars.get(name) : ownField(vars, name);
}

/** For an undeclared `a`, the input's `a.b` and `a.c.d` as the fields of one object. */
function gatherQualified(vars: Variables | null | undefined, name: string): Fields | undefined {
  const keys = !vars ? [] : isMap(vars) ? [...vars.keys()] : Object.keys(vars);
  core.charge(keys.length * 8, 0);
  const made = new Set<unknown>();
  let gathered: Fields | undefined;
  for (const key of keys) {
    if (typeof key !== "string" || !key.startsWith(`${name}.`)) continue;
    const steps = key.slice(name.length + 1).split(".");
    gathered ??= Object.create(null) as Fields;
    let owner = gathered;
    for (const step of steps.slice(0, -1)) {
      // The longest name wins, and the input's own objects are never written to.
      if (!made.has(owner[step]))
        owner[step] = Object.assign(Object.create(null), typeof owner[step] === "object" ? owner[step] : null);
      owner = owner[step] as Fields;
      made.add(owner);
    }
    owner[steps[steps.length - 1]] ??= findIn(vars, key);
  }
  return gathered;
}

function findVariable(name: string): unknown {
  const { env, vars, program } = frame;
  const isDeclared = env.declaredNames.has(name);
  for (const prefix of isDeclared ? [""] : env.prefixes) {
    for (const source of [vars, program?.globals]) {
      const value = findIn(source, prefix + name);
      if (value !== undefined) return value;
    }
  }
  return isDeclared ? undefined : gatherQualified(vars, name);
}

export function readVariable(out: Address, nameCell: Address, shapeId: number): void {
  const name = stringOf(nameCell);
  const shape = frame.env.shapes.byId[shapeId];
  let value: unknown;
  if (frame.settled) {
    value = deliverSettled(out, name, shape);
  } else {
    try {
      value = findVariable(name);
    } catch (thrown) {
      return writeThrown(out, thrown, undefined, name);
    }
    if (typeof value === "function") {
      try {
        value = value();
      } catch (thrown) {
        return fail(out, name, thrown);
      }
      deliver(out, value, name, shape);
    } else if (value !== undefined || shape.tag === TAG_OPTIONAL) writeInput(out, value, shape, undefined, name);
  }
  if (value === undefined && shape.tag !== TAG_OPTIONAL) setTag(out, TAG_ABSENT);
}
