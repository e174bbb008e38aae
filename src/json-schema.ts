import { invalidOption, isObject } from "./options.js";
import { type CELTypeDef, listType, mapType, objectType } from "./types.js";

type Schema = Record<string, unknown>;

/** For each of JSON Schema's scalars: its type, and the one that also takes null. */
const SCALARS = new Map<unknown, [string, string]>([
  ["boolean", ["bool", "google.protobuf.BoolValue"]],
  ["integer", ["int", "google.protobuf.Int64Value"]],
  ["number", ["double", "google.protobuf.DoubleValue"]],
  ["string", ["string", "google.protobuf.StringValue"]],
  ["null", ["null", "null"]],
]);

/** An environment's object types need different names, whichever schemas they came from. */
let unnamed = 0;

const identifier = (text: string): string => text.replace(/\W+/g, "_").replace(/^(?![A-Za-z_])/, "_");
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function kindOf(value: unknown): string {
  if (typeof value === "number") return Number.isInteger(value) ? "integer" : "number";
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

/**
 * The type of the data that a JSON Schema describes. What CEL has no type for, such as a union, is dyn.
 * An object type is called `name`, or else after the schema's title.
 */
export function fromJsonSchema(schema: object | boolean, name?: string): CELTypeDef {
  if (!isObject(schema) && typeof schema !== "boolean") throw invalidOption("A JSON Schema must be an object");
  const types = new Map<unknown, CELTypeDef>();
  const names = new Set<string>();
  const { title } = schema as Schema;
  // The capital keeps it apart from the built-in types.
  const titled = typeof title === "string" && identifier(title).replace(/^./, (first) => first.toUpperCase());
  const rootName = name ?? (titled || `Object${++unnamed}`);

  function resolve(ref: unknown): unknown {
    const [head, ...keys] = String(ref).split("/");
    let target: unknown = head === "#" ? schema : undefined;
    for (const key of keys.map((escaped) => decodeURIComponent(escaped).replace(/~1/g, "/").replace(/~0/g, "~")))
      target = Object.hasOwn(Object(target), key) ? (target as Schema)[key] : undefined;
    if (target === undefined) throw invalidOption(`The $ref '${ref}' is no JSON pointer to a part of this schema`);
    return target;
  }

  /** The schema and all that it includes, by `$ref` and `allOf`. */
  function partsOf(start: unknown): Schema[] {
    const parts = new Set([start]);
    for (const part of parts) {
      if (!isObject(part)) continue;
      if (part.$ref !== undefined) parts.add(resolve(part.$ref));
      for (const included of listOf(part.allOf)) parts.add(included);
    }
    return [...parts].filter(isObject);
  }

  function record(node: unknown, parts: Schema[], typeName: string): CELTypeDef {
    const properties = parts.flatMap((part) => Object.entries(part.properties ?? {}));
    const others = parts.find((part) => part.additionalProperties)?.additionalProperties;
    const hasPatterns = parts.some((part) => part.patternProperties);
    if (properties.length === 0 || others || hasPatterns)
      return mapType("string", properties.length > 0 || hasPatterns ? "dyn" : convert(others, `${typeName}.value`));
    let unique = typeName;
    while (names.has(unique)) unique += "_";
    names.add(unique);
    const type = objectType<Record<string, CELTypeDef>>(unique, Object.create(null));
    types.set(node, type);
    for (const [key, property] of properties) {
      if ((type.fields[key] ?? "dyn") === "dyn") type.fields[key] = convert(property, `${unique}.${identifier(key)}`);
    }
    return type;
  }

  function describe(node: unknown, typeName: string, isNullable: boolean): CELTypeDef {
    const parts = partsOf(node);
    const keyword = (key: string): unknown => parts.find((part) => part[key] !== undefined)?.[key];
    const choices = listOf(keyword("anyOf") ?? keyword("oneOf"));
    const values = keyword("const") === undefined ? listOf(keyword("enum")) : [keyword("const")];
    const implied = keyword("properties") ? "object" : keyword("items") ? "array" : values.map(kindOf);
    const kinds = new Set([keyword("type") ?? implied].flat());
    const takesNull = (kinds.size > 1 && kinds.delete("null")) || isNullable || keyword("nullable") === true;
    if (kinds.has("number")) kinds.delete("integer");
    const [kind] = kinds;
    if (kinds.size === 0) {
      const present = choices.filter((choice) => Object(choice).type !== "null");
      const found = new Set(
        present.map((choice) => convert(choice, typeName, takesNull || present.length < choices.length)),
      );
      return found.size === 1 ? [...found][0] : "dyn";
    }
    if (kinds.size > 1) return "dyn";
    if (kind === "object" || kind === "array") {
      const element = (): CELTypeDef => convert(keyword("prefixItems") ? true : keyword("items"), `${typeName}.item`);
      // The alternatives may add fields.
      const type =
        kind === "array"
          ? listType(element())
          : record(
              node,
              choices.some((choice) => partsOf(choice).some((part) => part.properties)) ? [] : parts,
              typeName,
            );
      return takesNull && Object(type).kind !== "object" ? "dyn" : type;
    }
    const scalar = SCALARS.get(kind);
    if (!scalar) throw invalidOption(`Unknown JSON Schema type '${String(kind)}' at ${typeName}`);
    if (kind !== "string" || takesNull) return scalar[Number(takesNull)];
    if (keyword("format") === "date-time") return "timestamp";
    return keyword("format") === "byte" || keyword("contentEncoding") === "base64" ? "bytes" : "string";
  }

  function convert(start: unknown, typeName: string, isNullable = false): CELTypeDef {
    let node = start;
    // A bare reference is the type that it refers to.
    for (const seen = new Set(); isObject(node) && node.$ref && !node.properties && !node.allOf && !seen.has(node); ) {
      seen.add(node);
      isNullable ||= node.nullable === true;
      typeName = node.$ref === "#" ? rootName : `${rootName}.${identifier(String(node.$ref).replace(/.*\//, ""))}`;
      node = resolve(node.$ref);
    }
    if (!isObject(node)) return "dyn";
    const known = types.get(node);
    if (known) return known;
    // Only an object type has a name to stop at when it is met again inside itself.
    types.set(node, "dyn");
    const type = describe(node, typeName, isNullable);
    if (Object(type).kind === "object") types.set(node, type);
    else types.delete(node);
    return type;
  }

  return convert(schema, rootName);
}
