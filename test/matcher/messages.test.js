import { create, createRegistry } from "@bufbuild/protobuf";
import { FieldDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Env } from "celkit";
import { Matcher } from "celkit/matcher";
import { protobufTypes } from "celkit/protobuf";
import { expect, test } from "vitest";

test.each(["dyn", "google.protobuf.FieldDescriptorProto"])(
  "a message declared %s has its own names and defaults",
  (e) => {
    const types = protobufTypes(createRegistry(FieldDescriptorProtoSchema.file));
    const sources = ['e.json_name == "id"', "e.number == 0", "!e.options.packed", "has(e.number)", "has(e.json_name)"];
    const matcher = new Matcher(Env.newSync({ variables: { e }, types }));
    for (const [index, source] of sources.entries()) matcher.add(`${index}`, source);
    expect(matcher.match({ e: create(FieldDescriptorProtoSchema, { jsonName: "id" }) })).toEqual(["0", "1", "2", "4"]);
  },
);
