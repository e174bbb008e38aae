// The messages that stand for CEL's own types.
import { type DescMessage, type Message, ScalarType } from "@bufbuild/protobuf";
import type { Any, Value } from "@bufbuild/protobuf/wkt";
import { CelError, Duration, Timestamp, Uint } from "celkit";
import { SCALAR_KINDS, type Stored } from "./storage.js";
import { type Context, unpack } from "./wire.js";

const WRAPPERS = new Map<string, [ScalarType, widened: string]>([
  ["google.protobuf.BoolValue", [ScalarType.BOOL, "Bool"]],
  ["google.protobuf.Int32Value", [ScalarType.INT32, "Int64"]],
  ["google.protobuf.Int64Value", [ScalarType.INT64, "Int64"]],
  ["google.protobuf.UInt32Value", [ScalarType.UINT32, "UInt64"]],
  ["google.protobuf.UInt64Value", [ScalarType.UINT64, "UInt64"]],
  ["google.protobuf.FloatValue", [ScalarType.FLOAT, "Double"]],
  ["google.protobuf.DoubleValue", [ScalarType.DOUBLE, "Double"]],
  ["google.protobuf.StringValue", [ScalarType.STRING, "String"]],
  ["google.protobuf.BytesValue", [ScalarType.BYTES, "Bytes"]],
]);

const CEL_TYPES = new Map([
  ["google.protobuf.Any", "dyn"],
  ["google.protobuf.Value", "dyn"],
  ["google.protobuf.Struct", "map<string, dyn>"],
  ["google.protobuf.ListValue", "list<dyn>"],
  ["google.protobuf.Timestamp", "timestamp"],
  ["google.protobuf.Duration", "duration"],
  ...Array.from(WRAPPERS, ([name, [, widened]]) => [name, `google.protobuf.${widened}Value`] as const),
]);

/** The type that expressions see for a message. */
export function celTypeOf(schema: DescMessage): string {
  return CEL_TYPES.get(schema.typeName) ?? schema.typeName;
}

export function wrappedScalar(name: string): ScalarType | undefined {
  return WRAPPERS.get(name)?.[0];
}

function unwrapScalar(value: unknown, scalar: ScalarType): unknown {
  const kind = SCALAR_KINDS[scalar];
  if (kind === "int") return BigInt(value as number);
  if (kind === "uint") return new Uint(value as number);
  return scalar === ScalarType.FLOAT ? Math.fround(value as number) : value;
}

function unwrapTime({ $typeName: name, seconds, nanos }: Stored): Timestamp | Duration {
  const [whole, part] = [seconds as bigint, nanos as number];
  const isTimestamp = name === "google.protobuf.Timestamp";
  const signsAgree = isTimestamp ? part >= 0 : !(whole > 0 && part < 0) && !(whole < 0 && part > 0);
  if (!signsAgree || !(Math.abs(part) < 1e9))
    throw new CelError("invalid_input", `a ${name} cannot have ${whole} seconds and ${part} nanos`);
  return isTimestamp ? new Timestamp(whole, part) : new Duration(whole, part);
}

/** The value that a well-known message stands for. The elements of a list or map stay `Value` messages. */
export function unwrap(wrapped: Message, context: Context): unknown {
  if (!CEL_TYPES.has(wrapped.$typeName)) return wrapped;
  let message = wrapped as Stored;
  for (let depth = 1; message.$typeName === "google.protobuf.Any"; depth++) {
    context.meter.checkDepth(depth);
    message = unpack(message as Message as Any, context) as Stored;
  }
  switch (message.$typeName) {
    case "google.protobuf.Value": {
      const { kind } = message as Message as Value;
      if (kind.case === "structValue") return kind.value.fields;
      if (kind.case === "listValue") return kind.value.values;
      return kind.case === undefined || kind.case === "nullValue" ? null : kind.value;
    }
    case "google.protobuf.Struct":
      return message.fields;
    case "google.protobuf.ListValue":
      return message.values;
    case "google.protobuf.Timestamp":
    case "google.protobuf.Duration":
      return unwrapTime(message);
    default: {
      const scalar = wrappedScalar(message.$typeName);
      return scalar === undefined ? message : unwrapScalar(message.value, scalar);
    }
  }
}
