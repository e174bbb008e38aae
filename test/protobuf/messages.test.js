import { int32_ext, nested_ext } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_extensions_pb.js";
import { create, createRegistry, fromBinary, fromJson, setExtension, toBinary, toJson } from "@bufbuild/protobuf";
import {
  AnySchema,
  anyPack,
  DurationSchema,
  FileDescriptorSetSchema,
  Int32ValueSchema,
  StructSchema,
  TimestampSchema,
} from "@bufbuild/protobuf/wkt";
import { CELFunction, EnumValue, Env, Uint } from "celkit";
import { protobufTypes } from "celkit/protobuf";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/evaluate.js";
import { All, All2, evaluate, failure, Nested, OrderSchema, orderFile, registry, types } from "./support.js";

const all = (init) => create(All, init);
const exact = { output: "exact" };

describe("sources of types", () => {
  const set = create(FileDescriptorSetSchema, { file: [orderFile] });

  test.each([
    ["a schema", OrderSchema],
    ["a file", OrderSchema.file],
    ["a registry of one message", createRegistry(OrderSchema)],
    ["a descriptor set without the well-known files", set],
    ["its bytes", toBinary(FileDescriptorSetSchema, set)],
    ["a list", [All, [OrderSchema]]],
  ])("%s", (_, source) => {
    const options = { types: protobufTypes(source), container: "shop" };
    expect(evaluate("Order{status: Status.PAID, placed_at: timestamp(5)}.status", {}, options)).toBe(1);
  });

  test("a set's files may come before their imports", () => {
    const field = { name: "order", number: 1, type: 11, typeName: ".shop.Order" };
    const cart = { name: "cart.proto", dependency: [orderFile.name], messageType: [{ name: "Cart", field: [field] }] };
    const both = protobufTypes(create(FileDescriptorSetSchema, { file: [cart, orderFile] }));
    expect(evaluate("Cart{}.order.total_cents", {}, { types: both })).toBe(0);
    const alone = errorOf(() => protobufTypes(create(FileDescriptorSetSchema, { file: [cart] })));
    expect(alone.message).toContain("lacks the imported file shop/order.proto");
  });

  test.each([
    [[undefined], "takes a Registry"],
    [[{}], "takes a Registry"],
    [[Uint8Array.of(10, 200)], "Invalid FileDescriptorSet"],
    [[create(FileDescriptorSetSchema, { file: [{ name: "a", dependency: ["a"] }] })], "a imports itself"],
    [[All, { strongEnum: true }], "'strongEnums'"],
    [[All, { strongEnums: 1 }], "true or false"],
  ])("bad arguments %#", (args, message) => {
    expect(errorOf(() => protobufTypes(...args)).message).toContain(message);
  });
});

describe("reading", () => {
  test("each kind of list and map has its own type, whatever the numbers option", () => {
    const m = all({
      repeatedInt32: [1],
      repeatedUint32: [2],
      repeatedDouble: [3],
      repeatedUint64: [4n],
      repeatedInt32Wrapper: [{ value: 5 }],
      repeatedStruct: [{ a: [6] }],
      mapUint32Int32: { 7: 8 },
      mapBoolDouble: { true: 9 },
      mapInt64Struct: { "-10": { b: 11 } },
    });
    const expr = `[m.repeated_int32, m.repeated_uint32, m.repeated_double, m.repeated_uint64, m.repeated_int32_wrapper,
      m.repeated_struct, m.map_uint32_int32, m.map_bool_double, m.map_int64_struct, m.map_int64_struct[-10].b,
      m.repeated_struct.map(s, s.a[0]), m.repeated_int32.map(i, i), m.map_uint32_int32.map(k, k),
      m.repeated_double.map(d, d), m.map_int64_struct.transformList(k, v, v.b)]`;
    for (const numbers of ["double", "int"]) {
      expect(evaluate(expr, { m }, { ...exact, numbers })).toEqual([
        [1n],
        [new Uint(2)],
        [3],
        [new Uint(4)],
        [5n],
        [new Map([["a", [6]]])],
        new Map([[new Uint(7), 8n]]),
        new Map([[true, 9]]),
        new Map([[-10n, new Map([["b", 11]])]]),
        11,
        [6],
        [1n],
        [new Uint(7)],
        [3],
        [11],
      ]);
    }
  });

  test("a float reads the same before and after the wire", () => {
    const m = all({ singleFloat: 0.1, singleFloatWrapper: 0.1, repeatedFloat: [0.1], mapInt32Float: { 1: 0.1 } });
    Object.freeze(m.repeatedFloat);
    Object.freeze(m.mapInt32Float);
    const expr = "[m.single_float, m.single_float_wrapper, m.repeated_float, m.map_int32_float, m.map_int32_float[1]]";
    const rounded = Math.fround(0.1);
    expect(evaluate(expr, { m })).toEqual([rounded, rounded, [rounded], { 1: rounded }, rounded]);
    expect(evaluate("m == decoded", { m, decoded: fromBinary(All, toBinary(All, m)) })).toBe(true);
  });

  test("longs that are kept as strings are ints, in and out", () => {
    const options = { types: protobufTypes(OrderSchema), ...exact };
    const order = create(OrderSchema, { id: "9007199254740993", itemIds: ["1", "-2"] });
    const expr = "[o.id + 1, o.item_ids, -2 in o.item_ids, '1' in dyn(o.item_ids), has(o.id), has(shop.Order{}.id)]";
    expect(evaluate(expr, { o: order }, options)).toEqual([9007199254740994n, [1n, -2n], true, false, true, false]);
    expect(evaluate("shop.Order{id: 9007199254740993, item_ids: [1, -2]}", {}, options)).toEqual(order);
  });

  test("keys that mean something to JavaScript or protobuf-es are ordinary", () => {
    const data = JSON.parse(`{"$typeName": "${All.typeName}", "__proto__": "x"}`);
    const m = all({ mapStringString: data, singleStruct: { inner: data, list: [data] } });
    const expr = `[m.map_string_string, m.single_struct.inner, m.single_struct.list[0]].all(x,
      x['$typeName'].startsWith('cel') && x['__proto__'] == 'x' && size(x) == 2 && !('constructor' in x))`;
    expect(evaluate(expr, { m })).toBe(true);
    const built = evaluate("TestAllTypes{map_string_string: m.map_string_string, single_struct: m.single_struct}", {
      m,
    });
    expect(toJson(All, built)).toEqual(toJson(All, m));
    expect(Object.keys(built.mapStringString)).toEqual(["$typeName", "__proto__"]);
  });

  test("messages are found inside plain data, and well-known ones stand for their values", () => {
    const vars = {
      data: { items: [all({ singleInt32: 1 }), all({ singleInt32: 2 })] },
      doc: fromJson(StructSchema, { n: 1, list: [true, null] }),
      at: create(TimestampSchema, { seconds: 60n }),
      count: create(Int32ValueSchema, { value: 3 }),
    };
    const expr = "[data.items.map(i, i.single_int32), doc, at.getMinutes(), count / 2]";
    expect(evaluate(expr, vars)).toEqual([[1, 2], { n: 1, list: [true, null] }, 1, 1]);
  });

  test("functions take and return messages", () => {
    const twice = CELFunction.new("twice")
      .param("m", All.typeName)
      .returns(All.typeName)
      .implement((m) => all({ singleInt32: m.singleInt32 * 2 }));
    expect(evaluate("twice(TestAllTypes{single_int32: 4}).single_int32", {}, { functions: [twice] })).toBe(8);
  });

  test("extensions are read and set by their full names", () => {
    const m = create(All2);
    setExtension(m, int32_ext, 7);
    const options = { container: "cel.expr.conformance.proto2" };
    const name = `\`${int32_ext.typeName}\``;
    const scalars = `[m.${name}, TestAllTypes{}.${name}, m == TestAllTypes{${name}: 7}]`;
    expect(evaluate(scalars, { m }, options)).toEqual([7, 0, true]);
    const nested = `\`${nested_ext.typeName}\``;
    const expr = `TestAllTypes{${nested}: TestAllTypes{single_int64: 3}}.${nested}.single_int64`;
    expect(evaluate(expr, {}, options)).toBe(3);
    expect(failure(`TestAllTypes{}.${name}`).code).toBe("type");
  });

  test("strong enums keep their type in lists, maps and variables", () => {
    const type = `${All.typeName}.NestedEnum`;
    const options = { types: protobufTypes(registry, { strongEnums: true }), variables: { e: type }, ...exact };
    const m = all({ repeatedNestedEnum: [2], mapStringEnum: { a: 1 } });
    const expected = [2, 1, 1].map((number) => new EnumValue(type, number));
    expect(evaluate("[m.repeated_nested_enum[0], m.map_string_enum.a, e]", { m, e: 1 }, options)).toEqual(expected);
    expect(failure("e == GlobalEnum.GAR", { e: 1 }, options).code).toBe("type");
    expect(failure("TestAllTypes{standalone_enum: dyn(GlobalEnum.GAR)}", {}, options).code).toBe(
      "no_matching_overload",
    );
  });

  test("reading one element, one key or a size touches nothing else", () => {
    const touched = [];
    const watched = (target) =>
      new Proxy(target, {
        get(_, key) {
          if (/^\d+$/.test(String(key))) touched.push(key);
          return target[key];
        },
        ownKeys() {
          throw new Error("the keys were listed");
        },
      });
    const numbers = Array.from({ length: 1000 }, (_, i) => i);
    const m = Object.assign(all(), {
      repeatedInt32: watched(numbers),
      repeatedFloat: watched(numbers),
      mapInt32Int32: watched({ ...numbers }),
      singleStruct: watched({ a: watched(numbers) }),
    });
    const expr = `[size(m.repeated_int32), m.repeated_int32[1], m.repeated_float[2], m.map_int32_int32[3],
      4 in m.map_int32_int32, m.single_struct.a[5]]`;
    expect(evaluate(expr, { m: watched(m) })).toEqual([1000, 1, 2, 3, true, 5]);
    expect([...new Set(touched)].sort()).toEqual(["1", "2", "3", "4", "5"]);
  });
});

describe("literals", () => {
  test("are messages that protobuf-es can write", () => {
    const built = evaluate(`TestAllTypes{
      single_uint32: 1u, single_nested_enum: 2, repeated_timestamp: [timestamp(1)], map_bool_int64_wrapper: {true: 5},
      map_uint64_struct: {3u: {'a': [1, b'hi']}}, repeated_value: [null, 'x'], single_any: duration('2s')}`);
    expect(toJson(All, fromBinary(All, toBinary(All, built)), { registry })).toEqual({
      singleUint32: 1,
      singleNestedEnum: "BAZ",
      repeatedTimestamp: ["1970-01-01T00:00:01Z"],
      mapBoolInt64Wrapper: { true: "5" },
      mapUint64Struct: { 3: { a: [1, "aGk="] } },
      repeatedValue: [null, "x"],
      singleAny: { "@type": "type.googleapis.com/google.protobuf.Duration", value: "2s" },
    });
  });

  test("take an untyped whole number for an integer, unless numbers are strict", () => {
    const expr = "TestAllTypes{single_int32: n, single_uint64: n}";
    expect(evaluate(expr, { n: 3 })).toEqual(all({ singleInt32: 3, singleUint64: 3n }));
    expect(evaluate("TestAllTypes{single_double: n}.single_double", { n: 3 }, { numbers: "int" })).toBe(3);
    expect(failure(expr, { n: 3.5 }).message).toContain("single_int32 needs a value of type int, not double");
    expect(failure(expr, { n: 3 }, { strictNumbers: true }).code).toBe("no_matching_overload");
    expect(failure(expr, { n: -1 }).code).toBe("out_of_range");
  });

  test("are new each time, as defaults are", () => {
    const env = Env.newSync({ types, container: "cel.expr.conformance.proto3" });
    const program = env.compileSync("[TestAllTypes{}, NestedTestAllTypes{}.payload]");
    for (const message of program.evalSync()) message.repeatedInt32.push(1);
    expect(program.evalSync()).toEqual([all(), all()]);
    program.destroy();
    env.destroy();
  });
});

describe("equality", () => {
  const withUnknown = (...fields) => fromBinary(Nested, Uint8Array.from(fields.flat()));

  test.each([
    [all({ singleStruct: { a: 1, b: [null] } }), all({ singleStruct: { b: [null], a: 1 } }), true],
    [all({ singleStruct: { a: [] } }), all({ singleStruct: { a: {} } }), false],
    [all({ singleStruct: {} }), all(), false],
    [all({ singleInt32Wrapper: 0 }), all(), false],
    [all({ mapStringBytes: { a: Uint8Array.of(1) } }), all({ mapStringBytes: { a: Uint8Array.of(2) } }), false],
    [all({ mapStringString: { constructor: "" } }), all({ mapStringString: { a: "" } }), false],
    [withUnknown([80, 1], [88, 2]), withUnknown([88, 2], [80, 1]), true],
    [withUnknown([80, 1], [80, 2]), withUnknown([80, 2], [80, 1]), false],
    [withUnknown([80, 1]), withUnknown(), false],
    [all({ singleAny: { typeUrl: "x/unknown.T" } }), all({ singleAny: { typeUrl: "x/unknown.T" } }), true],
  ])("case %#", (a, b, expected) => {
    const answers = evaluate("[a == b, b == a, a in [b], size([a, b].distinct()) == 1]", { a, b });
    expect(answers).toEqual(Array(4).fill(expected));
  });
});

describe("bad input", () => {
  const declared = { variables: { m: All.typeName } };

  test.each([
    ["m.single_int32", create(Nested), "invalid_input", `found a message of type ${Nested.typeName}`],
    ["m.single_int32", { singleInt32: 1 }, "invalid_input", `expected ${All.typeName}, found an object`],
    ["m.single_int32", all({ singleInt32: "1" }), "invalid_input", "at m.single_int32: expected int"],
    ["m.repeated_int32[1]", all({ repeatedInt32: [1, 1.5] }), "invalid_input", "[1]: expected int"],
    ["m.repeated_int32", all({ repeatedInt32: 5 }), "invalid_input", "m.repeated_int32"],
    ["m.standalone_message.bb", { ...all(), standaloneMessage: { bb: 1 } }, "invalid_input", "m.standalone_message"],
    ["m.single_duration", all({ singleDuration: { seconds: 1n, nanos: -1 } }), "invalid_input", "cannot have"],
    ["m.single_timestamp", all({ singleTimestamp: { seconds: 2n ** 40n } }), "invalid_input", "m.single_timestamp"],
    ["m.single_any", all({ singleAny: { typeUrl: "x/a.B" } }), "invalid_argument", 'unknown type "x/a.B"'],
    ["m.single_any", all({ singleAny: { typeUrl: All.typeName, value: [10] } }), "invalid_argument", "damaged"],
    ["m == m", { ...all(), repeatedNestedMessage: [null] }, "invalid_input", "invalid protobuf message"],
    ["m.singleInt32", all(), "type", "single_int32"],
    ["dyn(m).single_int33", all(), "no_such_key", "single_int32"],
  ])("%s (%#)", (expr, m, code, message) => {
    const error = failure(expr, { m }, declared);
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
  });

  test("fails only what depends on it", () => {
    const m = all({ singleAny: create(AnySchema), singleDuration: create(DurationSchema, { seconds: 2n ** 60n }) });
    expect(evaluate("m.single_any == 1 || m.single_duration > duration('1s') || has(m.single_any)", { m })).toBe(true);
  });
});

describe("limits", () => {
  const limited = { limits: { cost: 2_000_000 } };
  const cyclic = create(Nested);
  cyclic.child = cyclic;
  let shared = create(Nested);
  for (let i = 0; i < 40; i++) shared = create(Nested, { payload: { mapInt64NestedType: { 1: shared, 2: shared } } });
  const uses = ["m == m", "TestAllTypes{single_any: m} != null", "TestAllTypes{single_value: m} != null"];

  test.each(uses)("%s stops on a cyclic message, and no operator absorbs that", (expr) => {
    expect(failure(`${expr} || yes`, { m: cyclic, yes: true }).message).toContain("limits.depth");
    expect(failure(`${expr} || yes`, { m: cyclic, yes: true }, { limits: { depth: 2000 } }).code).toBe("limit");
  });

  test.each(uses)("%s stops on a message that shares its parts", (expr) => {
    expect(failure(expr, { m: shared }, limited).message).toContain("limits.cost");
  });

  test("an expression cannot build a large message cheaply", () => {
    const doubling = ".map(m, NestedTestAllTypes{payload: TestAllTypes{repeated_any: [m, m]}})".repeat(40);
    expect(failure(`size([NestedTestAllTypes{}]${doubling})`, {}, limited).code).toBe("limit");
  });

  test("an Any is charged for the messages in it, not only for its bytes", () => {
    const many = create(Nested, { payload: {} });
    for (let i = 0; i < 500; i++) many.payload.mapInt64NestedType[i] = create(Nested, { payload: {} });
    const m = all({ singleAny: anyPack(Nested, many) });
    expect(m.singleAny.value.length).toBeLessThan(10_000);
    expect(evaluate("has(m.single_any.payload)", { m })).toBe(true);
    const error = failure("has(m.single_any.payload)", { m }, { limits: { memoryBytes: 1_000_000 } });
    expect(error.message).toContain("limits.memoryBytes");
  });

  test("comparing costs by size", () => {
    const of = (length) => all({ repeatedInt32: Array(length).fill(1) });
    expect(evaluate("m == m", { m: of(1000) }, limited)).toBe(true);
    expect(failure("m == m", { m: of(1_000_000) }, limited).code).toBe("limit");
  });
});
