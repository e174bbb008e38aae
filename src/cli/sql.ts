// `--to-sql`.
import { analyzeQuery, CelSqlError, type Schemas, toSql } from "celkit/sql";
import { CommandError, messageOf } from "./errors.js";
import type { Task } from "./evaluator.js";
import { expandShorthands } from "./expression.js";
import { readFileText } from "./input/encoding.js";
import { readYaml } from "./input/yaml.js";
import { jsonText, styleOf } from "./output/json.js";
import { variablesOf } from "./variables.js";

function plain(value: unknown): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, field]) => [key, plain(field)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

/** In the form that PostgreSQL reads as the same value: not 18.0 for 18, and not base64 for bytes. */
function parameter(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(parameter);
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString("hex")}`;
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

/** JSON is YAML too. */
async function readSchemas(path: string, depth: number): Promise<Schemas> {
  const text = await readFileText(path);
  let tables: unknown;
  try {
    tables = readYaml(text, { depth, allDoubles: true });
  } catch (error) {
    throw error instanceof CommandError ? new CommandError(`${path}:${error.line ?? 1}: ${error.message}`) : error;
  }
  if (!(tables instanceof Map) || ![...tables.values()].every((table) => table instanceof Map)) {
    throw new CommandError(`${path}: a schema gives each table's columns, as in {"user": {"age": "integer"}}`);
  }
  return plain(tables) as Schemas;
}

export async function sqlText({ options, source }: Task, schemaPath: string): Promise<string> {
  const { flags } = options;
  const settings = {
    schemas: await readSchemas(schemaPath, options.limits.depth),
    vars: variablesOf(options.args).values,
    nulls: flags["sql-nulls"] === "absent" ? ("absent" as const) : undefined,
    inline: !flags["sql-params"],
    limits: options.sqlLimits,
  };
  const filter = expandShorthands(source, undefined);
  try {
    const { sql, params } = toSql(filter, settings);
    const recommendations = flags["sql-indexes"] ? analyzeQuery(filter, settings).recommendations : undefined;
    const statements = recommendations?.flatMap(({ requires, expression }) => [requires ?? [], expression].flat());
    const indexes = statements && [...new Set(statements)];
    if (flags["sql-params"]) {
      return `${jsonText({ sql, params: params.map(parameter), indexes }, styleOf(options))}\n`;
    }
    return indexes ? indexes.map((statement) => `${statement};\n`).join("") : `${sql}\n`;
  } catch (error) {
    // Whoever runs the command has the schema, so the details hide nothing from them.
    if (!(error instanceof CelSqlError) || error.message.includes(error.details)) throw error;
    throw new CommandError(`${messageOf(error)}\n${error.details}`);
  }
}
