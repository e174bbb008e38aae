// The suites' declarations, as the options of an environment.
import { Type_PrimitiveType, Type_WellKnownType } from "@bufbuild/cel-spec/cel/expr/checked_pb.js";

const PRIMITIVES = {
  [Type_PrimitiveType.BOOL]: ["bool", "BoolValue"],
  [Type_PrimitiveType.INT64]: ["int", "Int64Value"],
  [Type_PrimitiveType.UINT64]: ["uint", "UInt64Value"],
  [Type_PrimitiveType.DOUBLE]: ["double", "DoubleValue"],
  [Type_PrimitiveType.STRING]: ["string", "StringValue"],
  [Type_PrimitiveType.BYTES]: ["bytes", "BytesValue"],
};

const WELL_KNOWN = {
  [Type_WellKnownType.ANY]: "dyn",
  [Type_WellKnownType.TIMESTAMP]: "timestamp",
  [Type_WellKnownType.DURATION]: "duration",
};

/** A `cel.expr.Type` in the form that celkit takes and reports. */
export function typeFrom({ typeKind: { case: kind, value } }) {
  switch (kind) {
    case "dyn":
    case "null":
      return kind;
    case "primitive":
      return PRIMITIVES[value][0];
    case "wrapper":
      return `google.protobuf.${PRIMITIVES[value][1]}`;
    case "wellKnown":
      return WELL_KNOWN[value];
    case "listType":
      return { kind: "list", elementType: typeFrom(value.elemType) };
    case "mapType":
      return { kind: "map", keyType: typeFrom(value.keyType), valueType: typeFrom(value.valueType) };
    case "messageType":
      return value;
    case "typeParam":
      return { kind: "param", name: value };
    case "type":
      return value.typeKind.case ? { kind: "opaque", name: "type", parameters: [typeFrom(value)] } : "type";
    case "abstractType": {
      const parameters = value.parameterTypes.map(typeFrom);
      if (value.name === "optional_type") return { kind: "optional", valueType: parameters[0] };
      return { kind: "opaque", name: value.name, parameters };
    }
    default:
      throw new Error(`The suite has a type of the unknown kind ${kind}`);
  }
}

function functionFrom(celkit, name, { params, resultType, isInstanceFunction }) {
  let builder = celkit.CELFunction.new(name);
  for (const [index, type] of params.map(typeFrom).entries()) {
    builder = isInstanceFunction && index === 0 ? builder.receiver(type) : builder.param(`p${index}`, type);
  }
  return builder.returns(typeFrom(resultType)).declare();
}

/** The `variables` and `functions` options for a list of `cel.expr.Decl`. */
export function declarationsFrom(celkit, typeEnv) {
  const variables = [];
  const functions = [];
  for (const { name, declKind } of typeEnv) {
    if (declKind.case === "ident") variables.push({ name, type: typeFrom(declKind.value.type) });
    else functions.push(...declKind.value.overloads.map((overload) => functionFrom(celkit, name, overload)));
  }
  return { variables, functions };
}
