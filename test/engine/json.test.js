import { CELFunction, Env, objectType, optionalType, Uint } from "celkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { errorOf, outcomeOf } from "../support/evaluate.js";

const compile = (expr, options) => Env.newSync({ undeclared: "dyn", extensions: "all", ...options }).compileSync(expr);
const bytesOf = (text) => new TextEncoder().encode(text);

/** Small numbers, since larger integers stay exact where JSON.parse rounds them. */
const documents = fc.letrec((tie) => ({
  key: fc.oneof(
    fc.constantFrom("a", "b", "c", "7", "2", "__proto__", "é\n"),
    fc.string({ unit: "binary", maxLength: 3 }),
  ),
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("null", "true", "false", "-0", "0", "1", "1.0", "2.5", "-3e2", "1E-2", "12345678.90123456789"),
    fc
      .string({ unit: fc.constantFrom("a", '"', "\\", "\n", "é", "😀", "\ud800", " ", "0123456789abcdef") })
      .map((s) => JSON.stringify(s)),
    fc.constantFrom('"\\ud83d\\ude00\\u00e9\\/"', '"2024-01-01T00:00:00Z"', '"90s"', '"YWJj"'),
    fc.array(tie("value"), { maxLength: 4 }).map((items) => `[${items.join(" , ")}]`),
    tie("object"),
  ),
  object: fc
    .array(fc.tuple(tie("key"), tie("value")), { maxLength: 12 })
    .map((entries) => `{ ${entries.map(([key, value]) => `${JSON.stringify(key)}:\n${value}`).join(",")}}`),
}));

const EXPRESSIONS = [
  "a",
  "[a, b]",
  "a.b",
  "a.b.c == b.a || has(a.c)",
  "size(a) + size(b)",
  "a.map(k, k)",
  "a.exists(e, e.a == 1 || has(e.b))",
  "a.transformList(k, v, [k, v])",
  "a.?b.?c.orValue(a[0])",
  "b in a",
  "['a', 'b', 'c', '7', '2', 'x'].map(k, k in a ? a[k] : 0)",
  "a == b",
  "type(a) == int ? a / 2 : a",
];

test.each([{}, { numbers: "int" }, { output: "exact" }])(
  "gives what evalSync gives after JSON.parse, with %o",
  (options) => {
    const programs = EXPRESSIONS.map((expr) => compile(expr, options));
    fc.assert(
      fc.property(documents.object, (json) => {
        for (const program of programs) {
          const expected = outcomeOf(() => program.evalSync(JSON.parse(json)));
          const isSame = (actual) => expect(actual, program.source).toEqual(expected);
          // Only the sign of a zero that became an int could differ.
          if (options.numbers && json.includes("-0")) continue;
          isSame(outcomeOf(() => program.evalJson(json)));
          isSame(outcomeOf(() => program.evalJson(bytesOf(json))));
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  },
);

test("reads declared types as evalSync does", () => {
  const user = objectType("User", { a: "int", b: optionalType("string"), c: "list<double>" });
  const types = ["int", "uint", "double", "string", "bytes", "bool", "null", "timestamp", "duration", user];
  const all = [
    ...types,
    "list<int>",
    "map<string, int>",
    "map<int, dyn>",
    "optional<int>",
    "google.protobuf.Int64Value",
  ];
  const programs = all.flatMap((type) =>
    ["a", "dyn(a).b", "dyn(a).exists(e, true)"].map((expr) =>
      compile(expr, { variables: { a: type }, output: "exact" }),
    ),
  );
  fc.assert(
    fc.property(documents.value, (value) => {
      const json = `{"a": ${value}}`;
      for (const program of programs) {
        const label = `${program.source} ${JSON.stringify(program.resultType)}`;
        expect(
          outcomeOf(() => program.evalJson(json)),
          label,
        ).toEqual(outcomeOf(() => program.evalSync(JSON.parse(json))));
      }
    }),
    { seed: 2, numRuns: 200 },
  );
});

test("accepts exactly what JSON.parse accepts", () => {
  const program = compile("true");
  const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom("", ...'{}[]",:\\-.e0 \tux\0\n'));
  fc.assert(
    fc.property(documents.value, fc.array(damage, { maxLength: 2 }), (sound, edits) => {
      const json = edits.reduce(
        (text, [at, cut, insert]) =>
          text.slice(0, at % (text.length + 1)) + insert + text.slice((at % (text.length + 1)) + cut),
        sound,
      );
      let expected = { value: true };
      try {
        JSON.parse(json);
      } catch {
        expected = { error: "invalid_input" };
      }
      expect(outcomeOf(() => program.evalJson(json, { variable: "doc" }))).toEqual(expected);
    }),
    { seed: 3, numRuns: 5000 },
  );
});

test("keeps large integers exact", () => {
  const json = '{"a": 9007199254740993, "b": [-9223372036854775808, 18446744073709551615, 18446744073709551616]}';
  expect(compile("[a, b]").evalJson(json)).toEqual([9007199254740993n, [-(2n ** 63n), 2n ** 64n - 1n, 2 ** 64]]);
  expect(compile("a", { variables: { a: "optional<int>" } }).evalJson(json)).toBe(9007199254740993n);
  expect(compile("a", { variables: { a: "uint" }, output: "exact" }).evalJson(json)).toEqual(
    new Uint(9007199254740993n),
  );
});

test("takes a document as one variable, and as it is written", () => {
  const twice = CELFunction.new("twice").param("n", "int").returns("int").declare();
  const program = compile("[doc, twice(extra)]", { output: "exact", functions: [twice] });
  const options = { variable: "doc", numbers: "written", vars: { extra: 2 }, functions: { twice: (n) => n * 2 } };
  const [doc, extra] = program.evalJson('{"b": 1, "1": 1.0}', options);
  expect([[...doc], extra]).toEqual([
    [
      ["b", 1n],
      ["1", 1],
    ],
    4n,
  ]);
  expect(program.evalJson("\ufeff[]", options)).toEqual([[], 4n]);
});

test("reads every number as a double on request", () => {
  const program = compile("[a, b]", { output: "exact", numbers: "int" });
  expect(program.evalJson('{"a": 1, "b": 9007199254740993}', { numbers: "double" })).toEqual([1, 2 ** 53]);
});

test("finds qualified names and globals", () => {
  expect(compile("a.b + a.c").evalJson('{"a.b": 1, "a.c": 2}')).toBe(3);
  expect(compile("a.b", { variables: { "a.b": "int" } }).evalJson('{"a.b": 1}')).toBe(1);
  expect(
    Env.newSync({ undeclared: "dyn" })
      .compileSync("a + b", { globals: { a: 1, b: 2 } })
      .evalJson('{"b": 5}'),
  ).toBe(6);
});

test("says what is wrong, and where", () => {
  const program = compile("user.tags[1]", { variables: { user: objectType("User", { tags: "list<string>" }) } });
  expect(errorOf(() => program.evalJson('{"a": [1, 2}'))).toMatchObject({
    offset: 11,
    message: expect.stringContaining("',' or ']'"),
  });
  expect(errorOf(() => program.evalJson("[]")).message).toContain("an object of variables");
  expect(
    errorOf(() => program.evalJson(new Uint8Array([...bytesOf('{"a":"'), 0xed, 0xa0, 0x80, 34, 125]))).message,
  ).toContain("UTF-8");
  expect(errorOf(() => program.evalJson('{"user": {"tags": ["a", 2]}}')).message).toContain(
    "user.tags[1]: expected string",
  );
  expect(errorOf(() => program.evalJson({})).message).toContain("use evalSync");
  expect(errorOf(() => program.evalJson("{}", { varible: "x" })).message).toContain("did you mean 'variable'");
});

test("limits nesting, and builds only what is read", () => {
  const nested = (depth) => `{"a": ${"[".repeat(depth)}${"]".repeat(depth)}}`;
  expect(compile("size(a)").evalJson(nested(250))).toBe(1);
  expect(errorOf(() => compile("size(a)").evalJson(nested(251))).code).toBe("limit");
  const rows = Array.from({ length: 50_000 }, (_, id) => ({ id }));
  const small = compile("size(doc.rows) > 0 && doc.open", { limits: { memoryBytes: 10_000, cost: 1000 } });
  expect(small.evalJson(JSON.stringify({ doc: { rows, open: true } }))).toBe(true);
});
