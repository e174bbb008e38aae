import { mapsOf } from "./fields.js";
import { wholeInt } from "./integers.js";
import { isDynamic, mismatch, type Term } from "./term.js";
import type { ScalarKind } from "./value-type.js";
import { unite, variants } from "./variants.js";

/** A `whole` is an int, or a double with no fraction. A `number` is of any of the three numeric kinds. */
export type Parameter = ScalarKind | "list" | "map" | "whole" | "number";

/** The receiver, if any, comes first. The result must be NULL wherever an argument is. */
export type Overload = readonly [parameters: readonly Parameter[], translate: (...args: Term[]) => Term];

export type Overloads = Readonly<Record<string, readonly Overload[]>>;

function candidates(term: Term, parameter: Parameter): Term[] {
  if (parameter === "map") return mapsOf(term);
  if (parameter === "number") return variants(term, ["int", "uint", "double"]);
  if (parameter !== "whole") return variants(term, [parameter]);
  return variants(term, ["int", "double"]).map(wholeInt);
}

/** Applies every overload that some row's values could match. */
export function dispatch(name: string, overloads: readonly Overload[], args: readonly Term[]): Term {
  const results: Term[] = [];
  for (const [parameters, translate] of overloads) {
    if (parameters.length !== args.length) continue;
    let choices: Term[][] = [[]];
    for (let at = 0; at < args.length && choices.length > 0; at++) {
      const options = candidates(args[at], parameters[at]);
      choices = choices.flatMap((chosen) => options.map((option) => [...chosen, option]));
    }
    for (const chosen of choices) {
      // A constant such as 1.5 may have failed to be whole.
      results.push(chosen.find((term) => term.type.kind === "null") ?? translate(...chosen));
    }
  }
  if (results.length === 0) return mismatch(name, args);
  const result = unite(results);
  return args.some(isDynamic) ? { ...result, dynamic: true } : result;
}
