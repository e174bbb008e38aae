import { Problem } from "./errors.js";

/** How loosely a fragment binds, which decides where it needs parentheses. */
export enum Level {
  Atom,
  Operator,
  Test,
  And,
  Or,
}

export type SqlParam = string | number | Uint8Array | (string | number)[];

/** A value from the expression. With no type, PostgreSQL takes that of the column beside it. */
export class Param {
  constructor(
    readonly value: SqlParam,
    readonly type?: string,
  ) {}
}

/** The name of a subquery, chosen when the SQL is written out. */
export class Alias {
  column(name: string): Sql {
    return new Sql(Level.Atom, [this, `.${name}`]);
  }
}

/** A column, or a field of one. `key` is how `CREATE INDEX` spells it. */
export interface Origin {
  alias: string;
  column: string;
  key: string;
}

export type IndexUse = "compare" | "byteOrder" | "array" | "json" | "pattern";

/** Strings are SQL of our own. A `Problem` is raised only if its fragment ends up in the result. */
export type Part = string | Sql | Param | Alias | Problem;

/** About how many characters a parameter or an alias takes. */
const NAME_LENGTH = 8;

/** A piece of SQL. No fragment raises an error in PostgreSQL: where CEL has one, it is NULL. */
export class Sql {
  readonly length: number = 0;
  readonly problem?: Problem;

  constructor(
    readonly level: Level,
    readonly parts: readonly Part[],
    readonly index?: { origin: Origin; use: IndexUse },
  ) {
    for (const part of parts) {
      if (typeof part === "string") this.length += part.length;
      else if (part instanceof Sql) {
        this.length += part.length;
        this.problem ??= part.problem;
      } else if (part instanceof Problem) this.problem ??= part;
      else this.length += NAME_LENGTH;
    }
  }
}

function append(parts: Part[], part: Part, loosest: Level): void {
  if (part instanceof Sql && part.level > loosest) parts.push("(", part, ")");
  else parts.push(part);
}

function template(level: Level, loosest: Level) {
  return (text: TemplateStringsArray, ...values: Part[]): Sql => {
    const parts: Part[] = [text[0]];
    for (let at = 0; at < values.length; at++) {
      append(parts, values[at], loosest);
      parts.push(text[at + 1]);
    }
    return new Sql(level, parts);
  };
}

/** Text that delimits itself and whatever is put in it: a function call, a CASE, a subquery. */
export const enclosed = template(Level.Atom, Level.Or);
/** A cast, a subscript or a field. */
export const postfix = template(Level.Atom, Level.Atom);
/** Arithmetic and PostgreSQL's other operators. */
export const op = template(Level.Operator, Level.Atom);
/** A comparison, or a test with IS, IN, LIKE or BETWEEN. */
export const test = template(Level.Test, Level.Operator);

/** The operator `?` binds as tightly as `||`, so its key may need parentheses. */
export const hasKey = (json: Sql, key: Sql): Sql => test`${json} ? ${postfix`${key}`}`;

export const TRUE = enclosed`TRUE`;
export const FALSE = enclosed`FALSE`;
export const NULL = enclosed`NULL`;
export const UNKNOWN = enclosed`NULL::boolean`;

export function param(value: SqlParam, type?: string): Sql {
  return new Sql(Level.Atom, [new Param(value, type)]);
}

export function quoteIdentifier(name: string): string {
  return `"${name.includes('"') ? name.replaceAll('"', '""') : name}"`;
}

export function join(items: readonly Part[], separator = ", ", level = Level.Atom, loosest = Level.Or): Sql {
  const parts: Part[] = [];
  for (const item of items) {
    if (parts.length > 0) parts.push(separator);
    append(parts, item, loosest);
  }
  return new Sql(level, parts);
}

function connect(terms: readonly Sql[], word: string, level: Level, neutral: Sql, decisive: Sql): Sql {
  if (terms.includes(decisive)) return decisive;
  const kept = terms.filter((term) => term !== neutral);
  if (kept.length <= 1) return kept[0] ?? neutral;
  const parts: Part[] = [];
  for (const term of kept) {
    if (parts.length > 0) parts.push(word);
    append(parts, term, term.level === level ? level : Level.Test);
  }
  return new Sql(level, parts);
}

export const allOf = (terms: readonly Sql[]): Sql => connect(terms, " AND ", Level.And, TRUE, FALSE);
export const anyOf = (terms: readonly Sql[]): Sql => connect(terms, " OR ", Level.Or, FALSE, TRUE);
export const and = (...terms: Sql[]): Sql => allOf(terms);
export const or = (...terms: Sql[]): Sql => anyOf(terms);

export function not(condition: Sql): Sql {
  if (condition === TRUE) return FALSE;
  if (condition === FALSE) return TRUE;
  return new Sql(Level.Test, [op`NOT ${condition}`]);
}

/** `value` where the condition is true, and elsewhere `otherwise` or NULL. */
export function when(condition: Sql, value: Sql, otherwise?: Sql): Sql {
  if (condition === TRUE) return value;
  if (otherwise === undefined) return enclosed`CASE WHEN ${condition} THEN ${value} END`;
  return condition === FALSE ? otherwise : enclosed`CASE WHEN ${condition} THEN ${value} ELSE ${otherwise} END`;
}

export function coalesce(values: readonly Sql[]): Sql {
  return values.length === 1 ? values[0] : enclosed`coalesce(${join(values)})`;
}

export function cast(value: Sql, type: string): Sql {
  // A quoted literal is read as the type as soon as it is parsed, even in a branch that a CASE guards.
  const [first] = value.parts;
  const isLiteral = first instanceof Param && first.type === "text" && type !== "text";
  return isLiteral ? postfix`${value}::text::${type}` : postfix`${value}::${type}`;
}

/** In the "C" collation text sorts by code point, and only ASCII letters have a case. */
export const bytewise = (text: Sql): Sql => op`${text} COLLATE "C"`;

/** Notes that an index on the column would serve this condition. */
export function indexed(condition: Sql, origin: Origin | undefined, use: IndexUse): Sql {
  return origin ? new Sql(condition.level, [condition], { origin, use }) : condition;
}

const EQUATED = new WeakMap<Sql, readonly [Sql, Sql]>();

export function equate(left: Sql, right: Sql): Sql {
  const equality = test`${left} = ${right}`;
  EQUATED.set(equality, [left, right]);
  return equality;
}

/** The opposite of a plain `=` with NULL as a value, or nothing if the test is of another form. */
export function distinctness(equality: Sql): Sql | undefined {
  if (equality.index) return distinctness(equality.parts[0] as Sql);
  const sides = EQUATED.get(equality);
  return sides && test`${sides[0]} IS DISTINCT FROM ${sides[1]}`;
}
