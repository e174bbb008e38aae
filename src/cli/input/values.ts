// Every format is read into the same values: a `Map` keeps the order of keys, a bigint is an int, a number a double.
import { Uint } from "celkit";
import { CommandError } from "../errors.js";
import { MAX_DEPTH } from "./formats.js";

export interface ReadOptions {
  /** How deep lists and maps may nest. */
  depth: number;
  /** `--numbers double`. */
  allDoubles: boolean;
}

/** Returns `undefined` if the text holds no document. */
export type DocumentReader = (text: string, options: ReadOptions) => unknown;

export type Fields = Map<string, unknown>;

/** An int if it fits, else a uint, else a double: as the core reads JSON. */
export function integerValue(value: bigint, allDoubles: boolean): bigint | Uint | number {
  if (allDoubles) return Number(value);
  if (BigInt.asIntN(64, value) === value) return value;
  return BigInt.asUintN(64, value) === value ? new Uint(value) : Number(value);
}

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

/** Of text that `JSON_NUMBER` matches. */
export function numberValue(text: string, allDoubles: boolean): bigint | Uint | number {
  return /[.eE]/.test(text) ? Number(text) : integerValue(BigInt(text), allDoubles);
}

export function tooDeep({ depth }: ReadOptions, line?: number): CommandError {
  const advice = depth < MAX_DEPTH ? ". Raise it with --limit depth=N" : ", the most that it can be";
  return new CommandError(`the input nests deeper than the limit of ${depth}${advice}`, line);
}

/** The parsers recurse, so nesting far beyond the limit overflows the stack before it can be counted. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** The list or map under `step` in `parent`, where `next` is the step that will be taken in it. */
export function childOf(parent: Fields | unknown[], step: string | number, next: string | number): unknown {
  let child = parent instanceof Map ? parent.get(String(step)) : parent[Number(step)];
  if (child === undefined) {
    child = typeof next === "number" ? [] : new Map();
    setChild(parent, step, child);
  }
  return child;
}

export function setChild(parent: Fields | unknown[], step: string | number, child: unknown): void {
  if (parent instanceof Map) parent.set(String(step), child);
  else parent[Number(step)] = child;
}
