import { fromJsonSchema, listType, mapType } from "celkit";
import { expect, test } from "vitest";
import { errorOf } from "../support/evaluate.js";
import { programOf } from "./support.js";

const INT = { type: "integer" };
const on = (schema, expr) => programOf(expr, { variables: { v: fromJsonSchema(schema) } });

test.each([
  [{ type: "integer" }, "int"],
  [{ type: ["integer", "number"] }, "double"],
  [{ type: "string", format: "date-time" }, "timestamp"],
  [{ type: "string", contentEncoding: "base64" }, "bytes"],
  [{ enum: ["a", "b"] }, "string"],
  [{ enum: [1, 2.5] }, "double"],
  [{ const: true }, "bool"],
  [{ type: "array", items: { type: "boolean" } }, listType("bool")],
  [{ type: "array", prefixItems: [{ type: "string" }], items: { type: "integer" } }, listType("dyn")],
  [{ type: "array", items: { $ref: "#" } }, listType("dyn")],
  [{ type: "object", additionalProperties: { type: "number" } }, mapType("string", "double")],
  [{ properties: { a: { type: "string" } }, additionalProperties: true }, mapType("string", "dyn")],
  [{ type: "object", oneOf: [{ properties: { a: {} } }] }, mapType("string", "dyn")],
  [{ additionalProperties: INT }, mapType("string", "int")],
  [{ patternProperties: { "^a": INT }, additionalProperties: false }, mapType("string", "int")],
  [{ patternProperties: { "^a": INT } }, mapType("string", "dyn")],
  [{ properties: { a: INT }, unevaluatedProperties: { type: "string" } }, mapType("string", "dyn")],
  [{ type: "object", properties: { a: INT }, "x-kubernetes-preserve-unknown-fields": true }, mapType("string", "dyn")],
  [{ "x-kubernetes-preserve-unknown-fields": true }, "dyn"],
  [{ type: "string", format: "int-or-string" }, "dyn"],
  [{ $ref: "#/$defs/100%", $defs: { "100%": INT } }, "int"],
  [{ $ref: "#/$defs/a%20é", $defs: { "a é": INT } }, "int"],
  [{ $ref: "#n", $defs: { a: { $anchor: "n", ...INT } } }, "int"],
  [{ $ref: "#n", definitions: { a: { $id: "#n", ...INT } } }, "int"],
  [{ $id: "urn:example:a", $ref: "#/$defs/a", $defs: { a: INT } }, "int"],
  [{ $id: "https://example.com/a#", $ref: "https://example.com/a#/$defs/a", $defs: { a: INT } }, "int"],
  [
    { $id: "https://example.com/a", $ref: "b", $defs: { b: { $id: "/b", $ref: "#/$defs/b", $defs: { b: INT } } } },
    "int",
  ],
  [{ anyOf: [{ const: "a" }, { type: "string" }] }, "string"],
  [{ anyOf: [{ type: "integer" }, { type: "string" }] }, "dyn"],
  [{ type: ["array", "null"] }, "dyn"],
  [{ $ref: "#/$defs/a~1b", $defs: { "a/b": { type: "string" } } }, "string"],
  [{ $ref: "#" }, "dyn"],
  [{}, "dyn"],
  [true, "dyn"],
])("%j", (schema, type) => expect(fromJsonSchema(schema)).toEqual(type));

test("fields are checked, and read by their types", () => {
  const schema = {
    title: "sales order",
    properties: { n: { type: "integer" }, buyer: { properties: { since: { type: "string", format: "date-time" } } } },
  };
  const v = { n: 5, buyer: { since: "2020-02-02T00:00:00Z" } };
  expect(on(schema, "v.n / 2 + v.buyer.since.getFullYear()").evalSync({ v })).toBe(2022);
  expect(errorOf(() => on(schema, "v.buyer.sinse")).message).toMatch(/in Sales_order\.buyer; did you mean 'since'/);
});

test.each([
  { type: ["integer", "null"] },
  { type: "integer", nullable: true },
  { anyOf: [{ type: "integer" }, { type: "null" }] },
])("a nullable scalar keeps its type: %j", (schema) => {
  const program = on(schema, "v == null ? -1 : v / 2");
  expect([program.evalSync({ v: null }), program.evalSync({ v: 5 })]).toEqual([-1, 2]);
  expect(errorOf(() => on(schema, "v.startsWith('a')")).code).toBe("type");
});

test("references may be cyclic, and allOf adds fields", () => {
  const children = { type: "array", items: { $ref: "#/$defs/node" } };
  const node = { allOf: [{ $ref: "#/$defs/named" }, { properties: { children, root: { $ref: "#" } } }] };
  const schema = { $ref: "#/$defs/node", $defs: { node, named: { properties: { name: { type: "string" } } } } };
  const v = { children: [{ children: [{ name: "leaf" }] }] };
  const program = on(schema, "v.children[0].children[0].name");
  expect([program.resultType, program.evalSync({ v })]).toEqual(["string", "leaf"]);
  expect(on(schema, "v.root.root.name").resultType).toBe("string");
});

test.each([
  { oneOf: [{ properties: { a: {}, b: INT } }, { required: ["a"] }] },
  JSON.parse('{ "if": { "required": ["a"] }, "then": { "properties": { "b": {} } } }'),
  { dependentSchemas: { a: { properties: { b: INT } } } },
  { dependencies: { a: { properties: { b: INT } } } },
  { required: ["b"] },
])("a field that is only named is dyn, and the others keep their types: %j", (more) => {
  const schema = { properties: { a: INT }, ...more };
  expect(on(schema, "[v.a / 2, v.b]").evalSync({ v: { a: 5, b: 1 } })).toEqual([2, 1]);
  expect(errorOf(() => on(schema, "v.c")).code).toBe("type");
});

test("an embedded Kubernetes resource has its standard fields", () => {
  const schema = { properties: { spec: {} }, "x-kubernetes-embedded-resource": true };
  expect(on(schema, "v.metadata.name").evalSync({ v: { metadata: { name: "a" } } })).toBe("a");
});

test("allOf merges the schemas of one field", () => {
  const part = (field) => ({ properties: { spec: { properties: { [field]: INT } }, next: { $ref: "#" } } });
  expect(on({ allOf: [part("a"), part("b")] }, "v.spec.a + v.next.spec.b").resultType).toBe("int");
});

test("OpenAPI's wrapped references are one type", () => {
  const user = { $ref: "#/components/schemas/User" };
  const Doc = { properties: { owner: user, editor: { allOf: [user], nullable: true, description: "Who" } } };
  const schema = {
    components: { schemas: { Doc, User: { properties: { id: INT } } } },
    $ref: "#/components/schemas/Doc",
  };
  expect(on(schema, "v.owner == v.editor").evalSync({ v: { owner: { id: 1 }, editor: null } })).toBe(false);
});

test("a list keeps its type inside its own elements", () => {
  expect(on({ items: { properties: { n: INT, more: { $ref: "#" } } } }, "v[0].more[0].n").resultType).toBe("int");
});

test("shared parts are converted once, and depth is limited", () => {
  let shared = INT;
  let deep = INT;
  for (let i = 0; i < 60; i++) shared = { anyOf: [shared, shared] };
  for (let i = 0; i < 20_000; i++) deep = { items: deep };
  expect(fromJsonSchema(shared)).toBe("int");
  expect(errorOf(() => fromJsonSchema(deep)).code).toBe("limit");
});

test("untitled schemas and odd keys do not collide", () => {
  const nested = (type) => ({ properties: { x: { type } } });
  const a = fromJsonSchema({ properties: { "a-b": nested("string"), a_b: nested("integer"), ["__proto__"]: {} } });
  const program = programOf("a.`a-b`.x + string(a.a_b.x + b.x) + a.__proto__", {
    variables: { a, b: fromJsonSchema(nested("integer")) },
  });
  const vars = JSON.parse('{ "a": { "a-b": { "x": "n" }, "a_b": { "x": 1 }, "__proto__": "!" }, "b": { "x": 2 } }');
  expect(program.evalSync(vars)).toBe("n3!");
});

test.each([
  ["{}", /must be an object/],
  [{ type: "text" }, /Unknown JSON Schema type 'text'/],
  [{ $ref: "other.json#/a" }, /other\.json/],
  [{ $ref: "#/constructor" }, /no part of this schema/],
])("%j is refused", (schema, message) => expect(errorOf(() => fromJsonSchema(schema)).message).toMatch(message));
