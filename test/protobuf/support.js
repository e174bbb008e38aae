import * as proto2 from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_pb.js";
import * as proto3 from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { create, createFileRegistry } from "@bufbuild/protobuf";
import {
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  FieldOptions_JSType,
  FileDescriptorProtoSchema,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
} from "@bufbuild/protobuf/wkt";
import { protobufTypes } from "celkit/protobuf";
import { errorOf, run } from "../support/evaluate.js";

export const registry = getTestRegistry();
export const types = protobufTypes(registry);
export const { TestAllTypesSchema: All, NestedTestAllTypesSchema: Nested } = proto3;
export const { TestAllTypesSchema: All2 } = proto2;

const OPTIONS = { types, container: "cel.expr.conformance.proto3" };

/** Evaluates with each kind of reader, in the package of the proto3 test messages. */
export const evaluate = (expr, vars, options) => run(expr, vars, { ...OPTIONS, ...options });
export const failure = (...args) => errorOf(() => evaluate(...args));

const { INT64, STRING, MESSAGE, ENUM } = FieldDescriptorProto_Type;
const { REPEATED } = FieldDescriptorProto_Label;
const asString = { jstype: FieldOptions_JSType.JS_STRING };

/** The file that docs/protobuf.md shows, and two fields of longs that JavaScript keeps as strings. */
export const orderFile = create(FileDescriptorProtoSchema, {
  name: "shop/order.proto",
  package: "shop",
  syntax: "proto3",
  dependency: ["google/protobuf/timestamp.proto", "google/protobuf/struct.proto"],
  enumType: [{ name: "Status", value: ["OPEN", "PAID"].map((name, number) => ({ name, number })) }],
  messageType: [
    {
      name: "Order",
      field: [
        { name: "total_cents", type: INT64 },
        { name: "tags", type: STRING, label: REPEATED },
        { name: "status", type: ENUM, typeName: ".shop.Status" },
        { name: "placed_at", type: MESSAGE, typeName: ".google.protobuf.Timestamp" },
        { name: "details", type: MESSAGE, typeName: ".google.protobuf.Struct" },
        { name: "id", type: INT64, options: asString },
        { name: "item_ids", type: INT64, label: REPEATED, options: asString },
      ].map((field, i) => ({ ...field, number: i + 1 })),
    },
  ],
});

export const OrderSchema = createFileRegistry(orderFile, (name) =>
  name.includes("struct") ? file_google_protobuf_struct : file_google_protobuf_timestamp,
).getMessage("shop.Order");
