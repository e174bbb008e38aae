import { ANY, type EventReader, NONE, OTHER } from "./event.js";
import type { Field } from "./fields.js";
import { type Bound, type Interval, IntervalTree } from "./interval-tree.js";
import { type Key, KeyTable, PrefixTable, type Table } from "./tables.js";

/** Above every bound in a string table, since those have no code unit from U+D800 on. */
export const LAST_STRING = "\uffff";

export type ProbeKind = "equal" | "member" | "prefix" | "number" | "string" | "notNull" | "present";

/** What an event says to a probe. With `NONE`, no predicate on it is true; with `ANY`, each may be. */
export type Answer = Key | ReadonlySet<Key> | typeof NONE | typeof ANY;

/** One kind of question about one field. The index has a table for each. */
export class Probe {
  readonly field: Field;
  readonly kind: ProbeKind;
  readonly isRange: boolean;
  /** Set once a negated comparison is indexed as its opposite: `!(x < 1)` is true of NaN, and `x >= 1` is not. */
  admitsNaN = false;

  static of(field: Field, kind: ProbeKind): Probe {
    return field.probes.find((probe) => probe.kind === kind) ?? new Probe(field, kind);
  }

  private constructor(field: Field, kind: ProbeKind) {
    this.field = field;
    this.kind = kind;
    this.isRange = kind === "number" || kind === "string";
    field.probes.push(this);
    for (let above: Field | undefined = field; above; above = above.parent) above.isProbed = true;
  }

  createTable<Item>(): Table<Item> {
    if (this.isRange) return new IntervalTree<Item>(this.kind === "number");
    return this.kind === "prefix" ? new PrefixTable<Item>() : new KeyTable<Item>();
  }

  ask(event: EventReader): Answer {
    if (this.kind === "member") return event.members(this.field);
    const value = event.value(this.field);
    if (value === NONE || value === ANY) return value;
    switch (this.kind) {
      case "equal":
        // NaN equals no key, as a list or a timestamp does not.
        return value === OTHER ? Number.NaN : value;
      case "number":
        if (typeof value !== "number") return NONE;
        return this.admitsNaN && Number.isNaN(value) ? ANY : value;
      case "string":
        if (typeof value !== "string") return NONE;
        return value > LAST_STRING ? LAST_STRING : value;
      case "prefix":
        return typeof value === "string" ? value : NONE;
      case "notNull":
        return value !== null;
      default:
        return true;
    }
  }

  /** Whether a search of this probe's table for `answer` would find `key`. */
  admits(key: Key | Interval, answer: Key | ReadonlySet<Key>): boolean {
    if (this.isRange) return (key as Interval).low <= (answer as Bound) && (answer as Bound) <= (key as Interval).high;
    if (this.kind === "member") return (answer as ReadonlySet<Key>).has(key as Key);
    return this.kind === "prefix" ? (answer as string).startsWith(key as string) : key === answer;
  }
}
