import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { protobufTypes } from "celkit/protobuf";
import fc from "fast-check";
import { expect, test } from "vitest";
import { answer, BAD, fails, forAll, gives } from "./support.js";

test("base64 agrees with Node's", () => {
  const expr = "[base64.encode(b), base64.encodeUrl(b), base64.decode(padded), base64.decodeUrl(bare)]";
  forAll(fc.uint8Array({ maxLength: 50, size: "max" }), (b) => {
    const [padded, bare] = ["base64", "base64url"].map((encoding) => Buffer.from(b).toString(encoding));
    expect(answer(expr, { b, padded, bare })).toEqual([padded, bare.padEnd(padded.length, "="), b, b]);
  });
});

test("base64.decode takes only base64", () => {
  forAll(fc.string({ unit: fc.constantFrom(..."AAzz09+/==\n-@{ é"), maxLength: 8 }), (s) => {
    const isValid = /^([\w+/]{4})*([\w+/]{2}(==)?|[\w+/]{3}=?)?$/.test(s.replaceAll("\n", ""));
    const expected = isValid ? new Uint8Array(Buffer.from(s, "base64")) : { error: "invalid_argument" };
    expect(answer("base64.decode(s)", { s })).toEqual(expected);
  });
});

test("json.encode writes strings as JSON.stringify does", () => {
  const s = `${String.fromCharCode(...Array(256).keys())}\u2028😀\ud800x\udfff`;
  expect(answer("json.encode(s)", { s })).toBe(JSON.stringify(s));
});

test("json.encode reads back the same", () => {
  forAll(fc.jsonValue({ stringUnit: "binary" }), (v) => expect(JSON.parse(answer("json.encode(v)", { v }))).toEqual(v));
});

const PROTOBUF = { types: protobufTypes(getTestRegistry()), container: "cel.expr.conformance.proto3" };

gives([
  ["json.encode([9007199254740991, -9007199254740992, 1u])", '[9007199254740991,"-9007199254740992",1]'],
  ["json.encode([timestamp(1), optional.of(1e21), true, {}])", '["1970-01-01T00:00:01Z",1e+21,true,{}]'],
  [
    "json.encode([TestAllTypes{single_int64: 5, repeated_int32: [1]}])",
    '[{"repeatedInt32":[1],"singleInt64":"5"}]',
    {},
    PROTOBUF,
  ],
]);

fails([
  ["base64.decode('a-b_')", "invalid_argument", "'a-b_' is not valid base64"],
  ["base64.decodeUrl('a+b/')", "invalid_argument", "not valid base64url"],
  ["json.encode({1: 2})", "no_matching_overload", "a string as the key"],
  ["json.encode([0.0 / 0.0])", "invalid_argument", "JSON cannot hold NaN"],
  ["json.encode(optional.none())", "invalid_argument", "JSON cannot hold optional.none()"],
  ["json.encode(int)", "invalid_argument", "type"],
  ["json.encode(v)", "invalid_input", "v.a[0]", { v: { a: [BAD] } }],
]);
