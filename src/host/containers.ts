// Reading from the lists and maps that stay in the host.
import {
  CELL_SIZE,
  EXTRA_SHIFT,
  TAG_ABSENT,
  TAG_BOOL,
  TAG_DOUBLE,
  TAG_INT,
  TAG_LIST,
  TAG_MESSAGE,
  TAG_OPTIONAL,
  TAG_STRING,
  TAG_UINT,
} from "../../assembly/layout.js";
import { Uint } from "../values.js";
import {
  auxOf,
  doubleOf,
  handleOf,
  headerOf,
  longOf,
  referentOf,
  setFailure,
  setReference,
  setTag,
  stringOf,
  tagOf,
} from "./cells.js";
import { core } from "./core.js";
import type { Address } from "./exports.js";
import { describeThrown, noteThrown } from "./failures.js";
import { frame } from "./frame.js";
import { classOf, writeInput, writeThrown } from "./input.js";
import { readMessageField } from "./messages.js";
import { pathOfObject } from "./paths.js";
import { type Shape, UNTYPED } from "./shapes.js";

export type Fields = Record<string, unknown>;

const isEnumerable = Object.prototype.propertyIsEnumerable;

export function shapeOf(container: Address): Shape {
  return frame.env.shapes.byId[headerOf(container) >>> EXTRA_SHIFT];
}

export function isMap(value: object): value is Map<unknown, unknown> {
  return value.constructor !== Object && classOf(value) === "Map";
}

export function ownField(object: object, name: string): unknown {
  return isEnumerable.call(object, name) ? (object as Fields)[name] : undefined;
}

/** A declared field may also be a getter, of the object or its class. Never one of `Object.prototype`. */
function declaredField(object: object, name: string): unknown {
  if (isEnumerable.call(object, name)) return (object as Fields)[name];
  for (let owner = object; owner; owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, name);
    if (descriptor) return owner === object || Object.getPrototypeOf(owner) ? descriptor.get?.call(object) : undefined;
  }
  return undefined;
}

/** The key in a cell as a string, boolean or bigint; `undefined` if no map can have it. */
function keyOf(cell: Address): string | boolean | bigint | undefined {
  const tag = tagOf(cell);
  if (tag === TAG_STRING) return stringOf(cell);
  if (tag === TAG_BOOL) return auxOf(cell) !== 0;
  if (tag === TAG_INT || tag === TAG_UINT) return tag === TAG_INT ? longOf(cell) : BigInt.asUintN(64, longOf(cell));
  return tag === TAG_DOUBLE && Number.isInteger(doubleOf(cell)) ? BigInt(doubleOf(cell)) : undefined;
}

function findInMap(map: Map<unknown, unknown>, key: string | boolean | bigint): unknown {
  const value = map.get(key);
  if (value !== undefined || typeof key !== "bigint") return value;
  const byNumber = BigInt(Number(key)) === key ? map.get(Number(key)) : undefined;
  if (byNumber !== undefined) return byNumber;
  return uintEntriesOf(map).get(key);
}

/** A `Uint` is an object, which a Map finds only by identity. They are indexed once for each evaluation. */
function uintEntriesOf(map: Map<unknown, unknown>): Map<bigint, unknown> {
  frame.uintEntries ??= new Map();
  let entries = frame.uintEntries.get(map);
  if (!entries) {
    core.charge(40 + map.size * 4, 0);
    entries = new Map();
    for (const [key, value] of map) if (key instanceof Uint) entries.set(key.value, value);
    frame.uintEntries.set(map, entries);
  }
  return entries;
}

function findInObject(object: object, key: string | boolean | bigint, shape: Shape): unknown {
  // An object's keys are strings, unless its declared type says what they spell.
  const keyTag = shape.key.tag;
  const spellsOther = keyTag !== UNTYPED && keyTag !== TAG_STRING;
  if (typeof key !== "string") return spellsOther ? ownField(object, String(key)) : undefined;
  if (spellsOther) return undefined;
  return shape.fields?.has(key) ? declaredField(object, key) : ownField(object, key);
}

export function readKey(out: Address, container: Address, keyCell: Address, onlyIfPresent: number): void {
  const object = referentOf(container) as object;
  const key = keyOf(keyCell);
  if (tagOf(container) === TAG_MESSAGE) return readMessageField(out, object, key, onlyIfPresent !== 0);
  if (key === undefined) return setTag(out, TAG_ABSENT);
  const shape = shapeOf(container);
  const valueShape = typeof key === "string" ? shape.ofField(key) : shape.inner;
  let value: unknown;
  try {
    value = isMap(object) ? findInMap(object, key) : findInObject(object, key, shape);
  } catch (thrown) {
    return writeThrown(out, thrown, object, key);
  }
  const defaultsToNone = valueShape.tag === TAG_OPTIONAL && valueShape !== shape.inner && !onlyIfPresent;
  if (value === undefined && !defaultsToNone) setTag(out, TAG_ABSENT);
  else writeInput(out, value, valueShape, object, key);
}

/** A key or value in a list made from a map, with what it needs to be read later. */
export class Entry {
  constructor(
    readonly value: unknown,
    readonly shape: Shape,
    readonly container: object,
    readonly key: unknown,
    readonly threw = false,
  ) {}
}

/** The array behind a list's cell. A `Set` becomes one when its elements are first wanted. */
export function elementsOf(list: Address): ArrayLike<unknown> {
  const elements = referentOf(list) as ArrayLike<unknown>;
  if (Array.isArray(elements) || ArrayBuffer.isView(elements)) return elements;
  core.charge(auxOf(list) * 2, auxOf(list) * 8);
  const array = Array.from(elements);
  frame.handles[handleOf(list)] = array;
  return array;
}

export function readElements(out: Address, list: Address, from: number, count: number): void {
  const { inner } = shapeOf(list);
  const source = referentOf(list) as object;
  for (let i = 0; i < count; i++) {
    const cell = out + i * CELL_SIZE;
    try {
      const value = elementsOf(list)[from + i];
      if (!(value instanceof Entry)) writeInput(cell, value, inner, source, from + i);
      else if (value.threw) writeThrown(cell, value.value, value.container, value.key);
      else writeInput(cell, value.value, value.shape, value.container, value.key);
    } catch (thrown) {
      writeThrown(cell, thrown, source, from + i);
    }
  }
}

/** What an object's key spells, for a map whose keys are declared to be no strings. */
function spelledKey(name: string, shape: Shape): unknown {
  if (shape.tag === TAG_BOOL) return name === "true" ? true : name === "false" ? false : name;
  return /^(0|-?[1-9]\d{0,19})$/.test(name) ? BigInt(name) : name;
}

function isValidKey(key: unknown): boolean {
  return (
    typeof key === "string" ||
    typeof key === "boolean" ||
    typeof key === "bigint" ||
    Number.isInteger(key) ||
    key instanceof Uint
  );
}

function collectEntries(object: object, shape: Shape, keys: unknown[], values: unknown[]): void {
  const isTyped = shape.fields !== undefined || shape.inner.tag !== UNTYPED;
  const hasOtherKeys = shape.key.tag !== UNTYPED && shape.key.tag !== TAG_STRING;
  const add = (key: unknown, value: unknown): void => {
    keys.push(typeof key === "string" && !hasOtherKeys ? key : new Entry(key, shape.key, object, key));
    values.push(
      isTyped && !(value instanceof Entry) ? new Entry(value, shape.ofField(key as string), object, key) : value,
    );
  };
  if (isMap(object)) {
    for (const [key, value] of object) {
      if (!isValidKey(key)) throw new TypeError("a map's keys must be strings, whole numbers or booleans");
      if (value !== undefined) add(key, value);
    }
    return;
  }
  const names = shape.fields ? new Set([...Object.keys(object), ...shape.fields.keys()]) : Object.keys(object);
  for (const name of names) {
    let value: unknown;
    try {
      value = shape.fields?.has(name) ? declaredField(object, name) : (object as Fields)[name];
    } catch (thrown) {
      value = new Entry(thrown, shape, object, name, true);
    }
    if (value !== undefined) add(hasOtherKeys ? spelledKey(name, shape.key) : name, value);
    else core.charge(20, 0);
  }
}

export function readEntries(out: Address, map: Address): void {
  const object = referentOf(map) as object;
  const shape = shapeOf(map);
  const keys: unknown[] = [];
  const values: unknown[] = [];
  try {
    collectEntries(object, shape, keys, values);
  } catch (thrown) {
    noteThrown(thrown);
    const message = (): string => `invalid input at ${pathOfObject(object)}: ${describeThrown(thrown)}`;
    return setFailure(out, { code: "invalid_input", message, cause: thrown });
  }
  core.charge(0, keys.length * 16);
  setReference(out, TAG_LIST, keys.length, keys);
  // Untyped values are read as the map's own would be.
  const valueShape = shape.tag === UNTYPED ? shape.id : 0;
  setReference(out + CELL_SIZE, TAG_LIST | (valueShape << EXTRA_SHIFT), values.length, values);
}

/** See assembly/host.ts. */
export function listHasString(list: Address, text: Address): number {
  const elements = referentOf(list) as unknown[];
  const { tag } = shapeOf(list).inner;
  if (tag !== UNTYPED && tag !== TAG_STRING) return -1;
  const wanted = stringOf(text);
  try {
    if (elements instanceof Set && elements.has(wanted)) return 1;
    if (!Array.isArray(elements)) return -1;
    let isSure = true;
    for (let i = 0, length = auxOf(list); i < length; i++) {
      const element = elements[i];
      if (typeof element !== "string") isSure = false;
      else if (element === wanted) return 1;
    }
    return isSure ? 0 : -1;
  } catch {
    return -1;
  }
}
