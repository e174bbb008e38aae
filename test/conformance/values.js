// The suite's values: making inputs of them, and comparing results with them exactly.
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { equals, isMessage } from "@bufbuild/protobuf";
import { anyUnpack } from "@bufbuild/protobuf/wkt";

export const registry = getTestRegistry();

/** A `cel.expr.Value` in the form of `output: "exact"`, but with well-known messages still messages. */
export function inputFrom(celkit, { kind: { case: kind, value } }) {
  switch (kind) {
    case "nullValue":
      return null;
    case "uint64Value":
      return new celkit.Uint(value);
    case "enumValue":
      return new celkit.EnumValue(value.type, value.value);
    case "typeValue":
      return new celkit.CelType(value);
    case "objectValue":
      return anyUnpack(value, registry);
    case "listValue":
      return value.values.map((element) => inputFrom(celkit, element));
    case "mapValue":
      return new Map(value.entries.map((entry) => [inputFrom(celkit, entry.key), inputFrom(celkit, entry.value)]));
    default:
      return value;
  }
}

function matchesMessage(celkit, actual, wanted) {
  const { $typeName: name } = wanted;
  const time = { "google.protobuf.Timestamp": celkit.Timestamp, "google.protobuf.Duration": celkit.Duration }[name];
  if (time) return actual instanceof time && actual.seconds === wanted.seconds && actual.nanos === wanted.nanos;
  const schema = registry.getMessage(name);
  const options = { registry, unpackAny: true, extensions: true, unknown: true };
  return isMessage(actual, schema) && equals(schema, actual, wanted, options);
}

/** Whether a result has the type and value of a `cel.expr.Value`. Maps may be in any order. */
export function matches(celkit, actual, wanted) {
  const { case: kind, value } = wanted.kind;
  switch (kind) {
    case "nullValue":
      return actual === null;
    case "uint64Value":
      return actual instanceof celkit.Uint && actual.value === value;
    case "bytesValue":
      return actual instanceof Uint8Array && actual.join() === value.join();
    case "enumValue":
      return actual instanceof celkit.EnumValue && actual.type === value.type && actual.value === value.value;
    case "typeValue":
      return actual instanceof celkit.CelType && actual.name === value;
    case "objectValue":
      return matchesMessage(celkit, actual, anyUnpack(value, registry));
    case "listValue":
      return (
        Array.isArray(actual) &&
        actual.length === value.values.length &&
        value.values.every((element, i) => matches(celkit, actual[i], element))
      );
    case "mapValue":
      return (
        actual instanceof Map &&
        actual.size === value.entries.length &&
        value.entries.every((entry) =>
          [...actual].some(([key, held]) => matches(celkit, key, entry.key) && matches(celkit, held, entry.value)),
        )
      );
    default:
      return Object.is(actual, value);
  }
}

/** A value as text, for the report of a failure. */
export function show(value) {
  return JSON.stringify(value, (_, part) => {
    if (typeof part === "bigint") return `${part}n`;
    if (Object.is(part, -0)) return "-0";
    if (typeof part === "number" && !Number.isFinite(part)) return String(part);
    return part instanceof Map || part instanceof Uint8Array ? [...part] : part;
  });
}
