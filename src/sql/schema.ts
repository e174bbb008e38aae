import { Problem } from "./errors.js";
import { isRecord } from "./options.js";
import type { RecordType, ScalarKind, Storage, ValueType } from "./value-type.js";

/** A PostgreSQL type as text, an object for a composite type, or `[type]` for an array. */
export type ColumnType = string | TableSchema | readonly ColumnType[];

export interface TableSchema {
  readonly [column: string]: ColumnType;
}

export interface Schemas {
  readonly [alias: string]: TableSchema;
}

/** Where `loadSchemas` leaves the table's name, as SQL, for `analyzeQuery`. */
export const TABLE_NAME = Symbol.for("celkit.sql.table");

/** Every decimal of this many digits survives a trip through a double. */
const DOUBLE_DIGITS = 15;

const SPELLINGS: readonly [ScalarKind, Storage, string][] = [
  ["bool", "boolean", "boolean,bool"],
  ["int", "smallint", "smallint,int2,smallserial,serial2"],
  ["int", "integer", "integer,int,int4,serial,serial4"],
  ["int", "bigint", "bigint,int8,bigserial,serial8"],
  ["double", "float8", "double precision,float8,float"],
  ["double", "real", "real,float4"],
  ["double", "numeric", "numeric,decimal"],
  ["string", "text", "text"],
  ["string", "varchar", "character varying,varchar"],
  ["string", "collated", "citext,name"],
  ["string", "bpchar", "character,char,bpchar"],
  ["string", "uuid", "uuid"],
  ["string", "enum", "enum"],
  ["string", "printed", "inet,cidr,macaddr,macaddr8,time,timetz,time without time zone,time with time zone"],
  ["bytes", "bytea", "bytea"],
  ["timestamp", "timestamptz", "timestamp with time zone,timestamptz"],
  ["timestamp", "timestamp", "timestamp without time zone,timestamp"],
  ["timestamp", "date", "date"],
  ["duration", "interval", "interval"],
];

const NAMED_TYPES = new Map<string, ValueType>([
  ["json", { kind: "json", storage: "json" }],
  ["jsonb", { kind: "json", storage: "jsonb" }],
  ...SPELLINGS.flatMap(([kind, storage, names]) => names.split(",").map((name) => [name, { kind, storage }] as const)),
]);

const invalidSchema = (details: string): Problem => new Problem("invalid_argument", "The schema is not valid", details);

function parseType(spelling: string): ValueType {
  const known = NAMED_TYPES.get(spelling);
  if (known) return known;
  if (spelling.endsWith("[]")) return { kind: "list", element: parseType(spelling.slice(0, -2)) };
  const text = spelling.trim();
  const array = /^(.*)\[\d*\]$/s.exec(text) ?? /^_(\w+)$/.exec(text);
  if (array) return { kind: "list", element: parseType(array[1]) };
  if (/^domain /i.test(text)) {
    const base = parseType(text.slice("domain ".length));
    return "storage" in base && base.kind !== "json" ? { ...base, domain: true } : base;
  }
  if (/^enum\s*\(.*\)$/is.test(text)) {
    const labels = Array.from(text.matchAll(/'((?:[^']|'')*)'/g), (match) => match[1].replaceAll("''", "'"));
    return { kind: "string", storage: "enum", labels };
  }
  const [base, collation] = text.toLowerCase().split(/\s+collate\s+/);
  const precision = Number(/\(\s*(\d+)\s*(?:,\s*\d+\s*)?\)/.exec(base)?.[1]);
  const name = base
    .replace(/\s*\(.*\)/, "")
    .replace(/\s+/g, " ")
    .replace(/^interval .*/, "interval");
  const type = NAMED_TYPES.get(name);
  if (type === undefined || !("storage" in type)) return { kind: "opaque", name: spelling };
  if (type.storage === "numeric" && precision <= DOUBLE_DIGITS) return { kind: "double", storage: "decimal" };
  if (name === "float" && precision <= 24) return { kind: "double", storage: "real" };
  if (collation && (type.storage === "text" || type.storage === "varchar")) {
    return { kind: "string", storage: "collated" };
  }
  return type;
}

function columnType(column: unknown, path: string, nullIsAbsent: boolean): ValueType {
  if (typeof column === "string") return parseType(column);
  if (!Array.isArray(column)) return recordType(column, path, nullIsAbsent);
  if (column.length !== 1) throw invalidSchema(`${path} must list exactly one type, that of its elements`);
  return { kind: "list", element: columnType(column[0], path, nullIsAbsent) };
}

/** Columns are parsed as they are used, so a wide table costs no more than a narrow one. */
class Columns implements RecordType {
  readonly kind = "record";

  constructor(
    private readonly columns: Record<string, unknown>,
    private readonly path: string,
    readonly nullIsAbsent: boolean,
  ) {}

  get names(): string[] {
    return Object.keys(this.columns).sort();
  }

  field(name: string): ValueType | undefined {
    const { columns, path } = this;
    if (!Object.hasOwn(columns, name)) return undefined;
    if (name === "" || name.includes("\0")) throw invalidSchema(`${path} has a name that PostgreSQL does not allow`);
    return columnType(columns[name], `${path}.${name}`, this.nullIsAbsent);
  }
}

export function recordType(columns: unknown, path: string, nullIsAbsent: boolean): RecordType {
  if (!isRecord(columns)) throw invalidSchema(`${path} must be an object of column types, or a column's type`);
  return new Columns(columns, path, nullIsAbsent);
}
