// The reader that follows a plan step by step. generate.ts writes the same logic out as source.
import {
  FLAG_PROBED,
  TAG_BOOL,
  TAG_DOUBLE,
  TAG_INT,
  TAG_NULL,
  TAG_STRING,
  TAG_UNREAD,
  TEST_EQUALS,
  TEST_IN_LIST,
  TEST_STARTS_WITH,
} from "../../assembly/layout.js";
import { CelType, Duration, EnumValue, Optional, Timestamp, Uint } from "../values.js";
import { Entry, type Fields, ownField } from "./containers.js";
import { memory } from "./core.js";
import { addHandle } from "./frame.js";
import { classOf } from "./input.js";
import { NUMBERS_AS_DOUBLES, NUMBERS_AS_INTS, NUMBERS_NEVER, type Plan, type Probe, type Step } from "./plan.js";

/**
 * `for…in` is by far the quickest way to learn that a property is own and enumerable, but it takes time by
 * the number of keys. Past this many, a step asks for each of its fields instead.
 */
export const MAX_ENUMERATED_KEYS = 48;

const hasOwn = Object.prototype.hasOwnProperty;
const VALUE_CLASSES = [Uint, Timestamp, Duration, Optional, CelType, EnumValue, Entry];

/** For each prototype seen, whether its objects are read by their properties. */
const recordPrototypes = new WeakMap<object, boolean>();

/** Whether an object that is no plain one, such as a class's instance, is a map of its properties. */
export function isRecord(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return true;
  let known = recordPrototypes.get(prototype);
  if (known === undefined) {
    known = classOf(value) === "Object" && !VALUE_CLASSES.some((type) => value instanceof type);
    recordPrototypes.set(prototype, known);
  }
  return known;
}

function answer(probe: Probe, value: string): boolean {
  const { test, text } = probe;
  if (test === TEST_EQUALS) return value === text;
  // The length is tested first, since a set would hash all of a long string.
  if (test === TEST_IN_LIST) return value.length <= text.length && probe.strings.has(value);
  return test === TEST_STARTS_WITH ? value.startsWith(text) : value.endsWith(text);
}

function put(step: Step, value: unknown, base: number, mayHaveMessages: boolean): void {
  const { words } = memory;
  const at = base + step.offset;
  let header = TAG_UNREAD;
  if (typeof value === "string") {
    if (step.takesStrings) {
      const { probes } = step;
      header = probes.length > 0 ? TAG_STRING | FLAG_PROBED : TAG_STRING;
      for (let i = 0; i < probes.length; i++) if (answer(probes[i], value)) header |= probes[i].bit;
      if (step.isWhole) refer(words, at, value.length, value);
    }
  } else if (typeof value === "number") {
    const { numbers } = step;
    if (numbers >= NUMBERS_AS_INTS && Number.isSafeInteger(value)) {
      header = TAG_INT;
      words[at + 2] = value | 0;
      words[at + 3] = Math.floor(value / 2 ** 32);
    } else if (
      numbers === NUMBERS_AS_DOUBLES ||
      (numbers !== NUMBERS_NEVER && numbers !== NUMBERS_AS_INTS && !Number.isInteger(value))
    ) {
      header = TAG_DOUBLE;
      memory.doubles[(at >> 1) + 1] = value;
    }
  } else if (typeof value === "boolean") {
    if (step.takesBooleans) header = TAG_BOOL;
    words[at + 1] = value ? 1 : 0;
  } else if (typeof value !== "object") {
    if (value === undefined) header = step.missingTag;
  } else if (value === null) {
    if (step.takesNull) header = TAG_NULL;
  } else if (Array.isArray(value)) {
    const { length } = value;
    if (step.listHeader && length < 2 ** 31) {
      header = step.listHeader;
      refer(words, at, length, value);
    }
  } else if (step.mapHeader && !(mayHaveMessages && "$typeName" in value)) {
    const isPlain = value.constructor === Object;
    if (isPlain || isRecord(value)) {
      if (step.isWhole) {
        header = step.mapHeader;
        refer(words, at, -1, value);
      }
      if (step.fields.length > 0) putFields(step, value as Fields, base, mayHaveMessages);
    }
  }
  words[at] = header;
}

function refer(words: Int32Array, at: number, size: number, value: unknown): void {
  words[at + 1] = size;
  words[at + 2] = 0;
  words[at + 3] = addHandle(value);
}

function putFields(step: Step, object: Fields, base: number, mayHaveMessages: boolean): void {
  const { fields, keys } = step;
  const { words } = memory;
  // An object with no prototype is kept as a hash table, which is slow to enumerate.
  if (step.isWide || object.constructor === undefined) {
    for (const field of fields) put(field, ownField(object, field.key), base, mayHaveMessages);
    return;
  }
  for (let i = 0; i < fields.length; i++) words[base + fields[i].offset] = fields[i].missingTag;
  let count = 0;
  for (const key in object) {
    count++;
    for (let i = 0; i < keys.length; i++) {
      if (keys[i] !== key) continue;
      if (hasOwn.call(object, key)) put(fields[i], object[key], base, mayHaveMessages);
      break;
    }
  }
  if (count > MAX_ENUMERATED_KEYS) step.isWide = true;
}

export function markUnread(offsets: readonly number[], base: number): void {
  const { words } = memory;
  for (let i = 0; i < offsets.length; i++) words[base + offsets[i]] = TAG_UNREAD;
}

export function walkVariables(plan: Plan, vars: object): void {
  markUnread(plan.offsets, 0);
  if (vars.constructor === Object || isRecord(vars)) putFields(plan.root, vars as Fields, 0, plan.mayHaveMessages);
}

export function walkElements(
  plan: Plan,
  elements: ArrayLike<unknown>,
  from: number,
  count: number,
  records: number,
): void {
  const { offsets, root, mayHaveMessages } = plan;
  for (let i = 0, base = records; i < count; i++, base += offsets.length * 4) {
    markUnread(offsets, base);
    put(root, elements[from + i], base, mayHaveMessages);
  }
}
