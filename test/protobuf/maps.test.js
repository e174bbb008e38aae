// A message stores every map as an object, whose keys are strings whatever they spell.
import { create } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { All, evaluate } from "./support.js";

const KEYS = {
  string: ["a", `"a"`],
  bool: ["true", "true"],
  int32: ["-7", "-7"],
  int64: ["7", "7"],
  uint32: ["7", "7u"],
  uint64: ["7", "7u"],
};
const VALUES = {
  bool: [true, "true"],
  string: ["a", "'a'"],
  int32: [1, "1"],
  int64: [1n, "1"],
  uint32: [1, "1u"],
  double: [2, "2.0"],
  enum: [1, "1"],
  message: [{ bb: 1 }, "TestAllTypes.NestedMessage{bb: 1}"],
};

test.each(Object.keys(KEYS).flatMap((key) => Object.keys(VALUES).map((value) => [key, value])))(
  "a map of %s to %s keeps its types, however it is read",
  (keyType, valueType) => {
    const [[spelled, key], [stored, value]] = [KEYS[keyType], VALUES[valueType]];
    const { name, localName } = All.fields.find((field) => field.name === `map_${keyType}_${valueType}`);
    const m = create(All, { [localName]: { [spelled]: stored } });
    const checks = [
      `m.${name}.map(k, type(k)) == [type(${key})]`,
      `m.${name}.transformList(k, v, type(v)) == [type(${value})]`,
      `m.${name}.all(k, m.${name}[k] == ${value})`,
      `m.${name} == {${key}: ${value}}`,
      `{${key}: ${value}} == m.${name}`,
      `(${keyType === "string"}) == ("${spelled}" in m.${name})`,
      `type(m.${name}[${key}]) == type(${value})`,
      `TestAllTypes{${name}: m.${name}} == m`,
    ];
    expect(checks.filter((check) => !evaluate(check, { m }))).toEqual([]);
    const [exactKey] = evaluate(`m.${name}`, { m }, { output: "exact" }).keys();
    expect(exactKey).toEqual(evaluate(key, {}, { output: "exact" }));
  },
);

test.each(
  ["int32", "uint32", "double"].flatMap((type) => [
    [type, "int"],
    [type, "double"],
  ]),
)("a list of %s keeps its type with numbers: %s", (type, numbers) => {
  const [stored, value] = VALUES[type];
  const { name, localName } = All.fields.find((field) => field.name === `repeated_${type}`);
  const m = create(All, { [localName]: [stored] });
  expect(evaluate(`m.${name}`, { m }, { numbers, output: "exact" })).toEqual(
    evaluate(`[${value}]`, {}, { output: "exact" }),
  );
  expect(evaluate(`${value} in m.${name} && m.${name}.all(x, type(x) == type(${value}))`, { m }, { numbers })).toBe(
    true,
  );
});

test("a list or map as a result holds what its elements are as results", () => {
  const m = create(All, {
    repeatedTimestamp: [{ seconds: 1n }],
    repeatedInt32Wrapper: [{ value: 1 }],
    mapStringDuration: { a: { seconds: 2n } },
    repeatedNestedMessage: [{ bb: 1 }],
  });
  const result = evaluate("[m.repeated_timestamp, m.repeated_int32_wrapper, m.map_string_duration]", { m });
  expect(result).toEqual([[new Date(1000)], [1], { a: "2s" }]);
  expect(evaluate("m.repeated_nested_message", { m })[0]).toBe(m.repeatedNestedMessage[0]);
});
