// Completes variables and fields from the input as it stands, and functions from the manual.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { typeOfValue } from "./format.js";
import { CALLABLES } from "./functions.js";
import type { Variables } from "./run.js";

const PATH = String.raw`[A-Za-z_]\w*(?:\s*\.\??\w+|\[\d+\])*`;
const OWNER = new RegExp(String.raw`(${PATH})?\s*\.\??$`);
/** The start of a macro's call, or of a binding, with the names that it declares. */
const LOOP = new RegExp(String.raw`(?:(${PATH})\s*)?\.(?!bind\b)\w+\(\s*(\w+)\s*,(?:\s*(\w+)\s*,)?`, "g");
const BINDING = new RegExp(String.raw`cel\.bind\(\s*(\w+)\s*,\s*(?:(${PATH})\s*,)?`, "g");
/** How much of the text before the cursor is searched. */
const REACH = 2000;

const isRecord = (value: unknown): value is Variables =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const kindOf = (value: unknown): string =>
  Array.isArray(value) ? "list" : isRecord(value) ? "map" : value === undefined ? "" : typeOfValue(value);

function valueAt(scope: Variables, path = ""): unknown {
  const own = (value: unknown, key: string): unknown =>
    Object.hasOwn(Object(value), key) ? (value as Variables)[key] : undefined;
  return path.match(/\w+/g)?.reduce(own, scope);
}

/** The variables, and a sample for each local declared so far. A loop's has the fields of all elements. */
function scopeOf(variables: Variables, before: string): Variables {
  const scope: Variables = Object.assign(Object.create(null), variables);
  for (const [, name, path] of before.matchAll(BINDING)) scope[name] = valueAt(scope, path);
  for (const [, path, first, second] of before.matchAll(LOOP)) {
    const range = valueAt(scope, path);
    const items = isRecord(range) && !second ? Object.keys(range) : Object.values(range ?? {});
    if (!(first in scope) || !Object.hasOwn(variables, first)) {
      if (second) scope[first] = undefined;
      scope[second ?? first] = isRecord(items[0]) ? Object.assign({}, ...items.slice(0, 100)) : items[0];
    }
  }
  return scope;
}

function names(object: Variables, type: string): Completion[] {
  return Object.entries(object)
    .filter(([name]) => /^[A-Za-z_]\w*$/.test(name))
    .map(([label, value]) => ({ label, type, detail: kindOf(value), boost: 10 }));
}

function atStart(scope: Variables): Completion[] {
  const globals = CALLABLES.filter(({ isMethod }) => !isMethod).map((callable) =>
    callable.owner ? { ...callable, label: `${callable.owner}.${callable.label}` } : callable,
  );
  return [
    ...names(scope, "variable"),
    ...globals,
    ...["true", "false", "null"].map((label) => ({ label, type: "keyword" })),
  ];
}

function afterDot(scope: Variables, path: string | undefined): Completion[] {
  const value = valueAt(scope, path);
  const inNamespace = CALLABLES.filter(({ owner, isMethod }) => !isMethod && owner && owner === path);
  if (value === undefined && inNamespace.length > 0) return inNamespace;
  const kind = kindOf(value);
  // The manual writes `c` for any collection, and `a` for anything.
  const fits = (owner: string): boolean =>
    !kind || owner === kind || owner === "a" || (owner === "c" && (kind === "list" || kind === "map"));
  const methods = CALLABLES.filter(({ owner, isMethod, label }) => isMethod && (fits(owner) || label === "size"));
  return [...(isRecord(value) ? names(value, "property") : []), ...methods];
}

export function complete(context: CompletionContext, variables: Variables): CompletionResult | null {
  const { state, pos, explicit } = context;
  if (/string|comment|number/.test(syntaxTree(state).resolveInner(pos, -1).name)) return null;
  const from = context.matchBefore(/\w*/)?.from ?? pos;
  const before = state.sliceDoc(Math.max(0, from - REACH), from);
  const owner = OWNER.exec(before);
  if (!owner && from === pos && !explicit) return null;
  const scope = scopeOf(variables, before);
  return { from, options: owner ? afterDot(scope, owner[1]) : atStart(scope), validFor: /^\w*$/ };
}
