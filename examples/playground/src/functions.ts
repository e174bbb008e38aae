// The functions and macros to complete, read from the tables of the language's manual.
import type { Completion } from "@codemirror/autocomplete";
import manual from "../../../docs/language.md";

export interface Callable extends Completion {
  /** What stands before the dot: a namespace such as `math`, a type such as `string`, or nothing. */
  owner: string;
  isMethod: boolean;
}

/** The cells of each row: its forms, its meaning, an example and that example's result. */
const rows = manual
  .split("\n")
  .filter((line) => line.startsWith("| "))
  .map((line) => line.split(/(?<!\\)\|/).slice(1, -1))
  .filter((cells) => cells.length >= 3);
const examples = rows.map((cells) => cells[2]).join("\n");

const byName = new Map<string, Callable>();
for (const [forms, meaning] of rows) {
  for (const [, owner = "", label, parameters] of forms.matchAll(/`(?:(\w+)\.)?(\w+)(\([^`]*\))`/g)) {
    // An example spells a namespace out, as in `math.abs(-1)`, but has a value in the place of a receiver.
    const isMethod = owner !== "" && !new RegExp(`(?<![\\w.])${owner}\\.${label}\\(`).test(examples);
    const info = meaning.replaceAll("`", "").trim() || undefined;
    const name = `${owner}.${label}`;
    const type = isMethod ? "method" : "function";
    if (!byName.has(name)) byName.set(name, { label, detail: parameters, info, type, owner, isMethod });
  }
}

export const CALLABLES = [...byName.values()];
