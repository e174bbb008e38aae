import { CELFunction, objectType } from "celkit";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/evaluate.js";
import { programOf } from "./support.js";

const failureOf = (expr, options, vars) => errorOf(() => programOf(expr, options).evalSync(vars));

describe("custom macros", () => {
  const macros = [
    {
      name: "none",
      receiver: true,
      argCount: 2,
      expand: ({ target, args, quote }) => quote`!${target}.exists(${args[0]}, ${args[1]})`,
    },
    { name: "my.square", argCount: 1, expand: ({ args: [x], quote }) => quote`${x} * ${x}` },
    { name: "count", expand: ({ args }) => ({ kind: "literal", value: BigInt(args.length) }) },
    { name: "first", expand: ({ args }) => args[0] },
    { name: "size", argCount: 1, expand: ({ args: [a], quote }) => (a.kind === "map" ? quote`-1` : undefined) },
    { name: "plusOne", expand: ({ args: [a], quote }) => quote`cel.bind(@x, 1, @x + ${a})` },
    { name: "refuse", expand: () => JSON.parse("{") },
    { name: "broken", expand: ({ quote }) => quote`1 +` },
    { name: "endless", expand: ({ quote }) => quote`endless()` },
    { name: "isSet", expand: ({ args: [a], quote }) => quote`has(${a}) && ${a} != 0` },
    { name: "text", expand: ({ args: [a], quote }) => quote`${{ kind: "literal", value: a.name }} + "\n"` },
  ];

  test.each([
    ["[1, 2].none(x, x > 2)", true],
    ["my.square(1 + 2)", 9],
    ["my.square(my.square(2))", 16],
    ["my.square([1, 2].map(x, x + 1)[1])", 9],
    ["count() + count(a, b, c)", 3],
    ["first(1, nosuch())", 1],
    ["[?first(optional.of(1)), first(2)]", [1, 2]],
    ["[size({}), size([1])]", [-1, 1]],
    ["isSet({'a': 1}.a) && !isSet({'a': 1}.b)", true],
    ["cel.bind(x, 5, plusOne(plusOne(x)))", 7],
    ["text(abc)", "abc\n"],
  ])("%s", (expr, value) => {
    const program = programOf(expr, { macros });
    expect([program.evalSync(), program.explain().value]).toEqual([value, value]);
  });

  test.each([
    ["1 + refuse()", "syntax", /JSON.*column 5/],
    ["broken()", "syntax", /in the expansion of broken\(\)/],
    ["my.square('a')", "type", /no matching overload for '\*'.*column 1\)/],
    ["my.square(1 + 'a')", "type", /column 11\)/],
    ["[1].none(x.y, true)", "syntax", /simple name/],
    ["endless()", "limit", /depth/],
    [`${"my.square(".repeat(40)}2${")".repeat(40)}`, "limit", /grow beyond/],
  ])("%s fails", (expr, code, message) => {
    expect(failureOf(expr, { macros })).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test("a mistake in a repeated argument is reported once", () => {
    expect(failureOf("my.square(1 + 'a')", { macros }).issues).toHaveLength(1);
  });
});

describe("a smaller language", () => {
  test("macros: false leaves no loop", () => {
    const options = { macros: false, extensions: [] };
    expect(failureOf("[1].all(x, x > 0)", options).message).toMatch(/'all' is a standard macro, and those are off/);
    expect(failureOf("has(a.b)", options).code).toBe("type");
    expect(programOf("size([1]) + 1", options).evalSync()).toBe(2);
  });

  test("stdlib: false leaves literals, names and your own functions", () => {
    const size = CELFunction.new("size")
      .param("s", "string")
      .returns("int")
      .implement(() => 42);
    const options = { stdlib: false, extensions: [], functions: [size] };
    expect(programOf("[size(a.b)]", options).evalSync({ a: { b: "" } })).toEqual([42]);
    for (const expr of ["1 + 1", "true && true", "a ? 1 : 2", "a[0]", "int('1')", "size([1])", "[1].all(x, true)"])
      expect(failureOf(expr, options).code, expr).toBe("type");
  });

  test("homogeneousLiterals refuses mixed lists and maps", () => {
    const options = { homogeneousLiterals: true };
    for (const expr of ["[1, 'a']", "{1: 1, 'a': 2}", "{1: 1, 2: 2.0}", "[[1], ['a']]"])
      expect(failureOf(expr, options).message, expr).toContain("homogeneousLiterals");
    expect(programOf("[[], [1], dyn('a')].size() + '%s%d'.format(['a', 1]).size()", options).evalSync()).toBe(5);
  });

  test("an abbreviation stands for its qualified name", () => {
    const twice = CELFunction.new("acme.math.twice")
      .param("n", "int")
      .returns("int")
      .implement((n) => 2 * n);
    const options = { abbreviations: ["acme.limits", "acme.math.twice"], variables: { "acme.limits.max": "int" } };
    const program = programOf("twice(limits.max)", { ...options, functions: [twice] });
    expect(program.evalSync({ "acme.limits.max": 4 })).toBe(8);
    expect(program.references).toMatchObject({ variables: ["acme.limits.max"], functions: ["acme.math.twice"] });
    expect(() => programOf("1", { abbreviations: ["a.x", "b.x"] })).toThrow(/collide/);
  });
});

describe("errors help", () => {
  const User = objectType("User", { name: "string", age: "int", tags: "list<string>" });
  const distance = CELFunction.new("geo.distance").param("to", User).returns("double").declare();
  const variables = { user: User, any: "dyn", "request.time": "timestamp" };
  const options = { undeclared: "error", variables, functions: [distance] };
  const vars = { user: { tags: ["a", 5] }, any: { name: "x", n: 1.5 } };

  test.each([
    ["usr.name", "did you mean 'user'?"],
    ["request.tme", "did you mean 'request.time'?"],
    ["user.tags.all(tag, tga == '')", "did you mean 'tag'?"],
    ["True", "did you mean 'true'?"],
    ["user.nmae", "did you mean 'name'?"],
    ["user.tags.length", "did you mean size()?"],
    ["user.name.startswith('a')", "did you mean 'startsWith'?"],
    ["user.name.includes('a')", "did you mean 'contains'?"],
    ["user.name.toLowerCase()", "did you mean 'lowerAscii'?"],
    ["user.tags.some(t, t == '')", "did you mean 'exists'?"],
    ["user.tags.exist(t, t == '')", "did you mean 'exists'?"],
    ["user.tags.all(t)", "write a.all(x, expression)"],
    ["geo.distanse(user)", "did you mean 'geo.distance'?"],
    ["geo.distance(1)", "candidates are geo.distance(User)"],
    ["user.name.startsWith(1)", "candidates are string.startsWith(string)"],
    ["user.name + 1", "candidates are (int, int)"],
    ["user.age * 1.5", "double(x)"],
    ["dyn(1u) + any.n", "double(x)"],
    ["user.tags[1]", "invalid input at user.tags[1]: expected string, found 5"],
    ["any.nick", "has()"],
    ["any.nick", ".?"],
  ])("%s: %s", (expr, hint) => expect(failureOf(expr, options, vars).message).toContain(hint));

  test("a name that is near nothing gets no guess", () => {
    expect(failureOf("zebra", options).message).not.toContain("did you mean");
  });
});
