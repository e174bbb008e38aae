// The variables that a stored program's loops bind.
import type { Expr as Stored } from "@bufbuild/cel-spec/cel/expr/syntax_pb.js";
import { firstPart, withoutDot } from "./names.js";

const RESERVED = new Set(
  `true false null in as break const continue else for function if import let loop namespace package return var void
  while __result__`.split(/\s+/),
);

export interface Local {
  /** Its name in the restored source. */
  name: string;
  /** How many identifiers have referred to it. */
  uses: number;
}

/** The first part of every name in a message. */
function collectNames(part: unknown, names: Set<string>): void {
  if (typeof part !== "object" || part === null || (part as Stored).$typeName === ("cel.expr.Constant" as string))
    return;
  for (const value of Object.values(part)) {
    if (typeof value === "string") names.add(firstPart(withoutDot(value)));
    else collectNames(value, names);
  }
}

export class Scope {
  /** By stored name, innermost last. */
  private readonly locals = new Map<string, Local[]>();
  private readonly spellings = new Map<string, string>();
  private taken: Set<string> | undefined;

  constructor(private readonly root: Stored | undefined) {}

  /** Parsers and optimizers bind names that no source can, such as `@it:0:0`. Each gets one that is free. */
  private spell(stored: string): string {
    if (/^[A-Za-z_]\w*$/.test(stored) && !RESERVED.has(stored)) return stored;
    const known = this.spellings.get(stored);
    if (known) return known;
    if (!this.taken) {
      this.taken = new Set();
      collectNames(this.root, this.taken);
    }
    const base = `_${stored.replace(/\W/g, "_").replace(/^_+|_+$/g, "")}`;
    let name = base;
    for (let n = this.spellings.size; this.taken.has(name); n++) name = `${base}_${n}`;
    this.taken.add(name);
    this.spellings.set(stored, name);
    return name;
  }

  enter(stored: string): Local {
    const local = { name: this.spell(stored), uses: 0 };
    const namesakes = this.locals.get(stored);
    if (namesakes) namesakes.push(local);
    else this.locals.set(stored, [local]);
    return local;
  }

  leave(stored: string): void {
    this.locals.get(stored)?.pop();
  }

  find(stored: string): Local | undefined {
    return this.locals.get(stored)?.at(-1);
  }
}
