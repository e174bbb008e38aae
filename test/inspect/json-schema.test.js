import { fromJsonSchema, listType, mapType } from "celkit";
import { expect, test } from "vitest";
import { errorOf } from "../support/evaluate.js";
import { programOf } from "./support.js";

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
  [{ type: "object", oneOf: [{ properties: { a: {} } }], properties: { b: {} } }, mapType("string", "dyn")],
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
  [{ $ref: "#/constructor" }, /no JSON pointer/],
])("%j is refused", (schema, message) => expect(errorOf(() => fromJsonSchema(schema)).message).toMatch(message));
