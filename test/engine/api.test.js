import {
  CELFunction,
  CelCompileError,
  CelError,
  CelEvalError,
  Env,
  evaluate,
  init,
  listType,
  mapType,
  objectType,
  optionalType,
} from "celkit";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, run } from "../support/evaluate.js";

const add = CELFunction.new("add")
  .param("a", "int")
  .param("b", "int")
  .returns("int")
  .implement((a, b) => a + b);

describe("programs written for wasm-cel", () => {
  test("compile once, evaluate many times", async () => {
    await init();
    const variables = [
      { name: "x", type: "double" },
      { name: "y", type: "double" },
      { name: "name", type: "string" },
      { name: "age", type: "double" },
    ];
    const env = await Env.new({ variables });
    const sum = await env.compile("x + y");
    expect(await sum.eval({ x: 10, y: 20 })).toBe(30);
    expect(await sum.eval({ x: 5, y: 15 })).toBe(20);
    const sentence = await env.compile('name + " is " + string(age) + " years old"');
    expect(await sentence.eval({ name: "Alice", age: 30 })).toBe("Alice is 30 years old");
  });

  test("typecheck", async () => {
    const env = await Env.new({
      variables: [
        { name: "x", type: "int" },
        { name: "y", type: "int" },
      ],
    });
    expect(await (await env.compile("x + 10")).eval({ x: 5 })).toBe(15);
    expect(await env.typecheck("x + y")).toEqual({ type: "int" });
    expect(await env.typecheck("[1, 2, 3]")).toEqual({ type: { kind: "list", elementType: "int" } });
    expect(await env.typecheck('{"key": "value"}')).toEqual({
      type: { kind: "map", keyType: "string", valueType: "string" },
    });
    await expect(env.typecheck('x + "invalid"')).rejects.toThrow(CelCompileError);
  });

  test("programs and their functions outlive the environment", async () => {
    const env = await Env.new({ functions: [add] });
    const program = await env.compile("add(10, 20)");
    env.destroy();
    env.destroy();
    await expect(env.compile("5 + 5")).rejects.toThrow("Environment has been destroyed");
    await expect(env.typecheck("5")).rejects.toMatchObject({ code: "destroyed" });
    expect(await program.eval()).toBe(30);
    expect(await program.eval(null)).toBe(30);
    program.destroy();
    program.destroy();
    await expect(program.eval()).rejects.toThrow("Program has been destroyed");
  });

  test("the builder's definitions and complaints", () => {
    expect(add).toMatchObject({
      name: "add",
      returnType: "int",
      params: [{ name: "a", type: "int", optional: false }, { name: "b" }],
    });
    expect(() => CELFunction.new("1x")).toThrow("Invalid function name: 1x. Must be a valid CEL identifier.");
    expect(() => CELFunction.new("f").overload(add)).toThrow("Overload name mismatch: expected f, got add");
    expect([listType("int"), mapType("string", "dyn")]).toEqual([
      { kind: "list", elementType: "int" },
      { kind: "map", keyType: "string", valueType: "dyn" },
    ]);
  });
});

describe("options", () => {
  test.each([
    [{ variabels: [] }, "Unknown option 'variabels'; did you mean 'variables'?"],
    [{ extensions: ["string"] }, "Unknown extension 'string'; did you mean 'strings'?"],
    [{ variables: { x: "integer" } }, "Unknown type 'integer' for the variable 'x'; did you mean 'int'?"],
    [{ variables: { x: "list<nope>" } }, "Unknown type 'nope'"],
    [{ variables: { x: "map<int>" } }, "Invalid type 'map<int>'"],
    [{ variables: { x: mapType("double", "int") } }, "map keys of type double"],
    [{ variables: [{ name: "x" }] }, "Invalid type for the variable 'x'"],
    [{ variables: { "a b": "int" } }, "Invalid variable name 'a b'"],
    [
      { variables: { a: objectType("T", { x: "int" }), b: objectType("T", { x: "bool" }) } },
      "Two different object types are called 'T'",
    ],
    [{ limits: { costs: 1 } }, "Unknown limit 'costs'"],
    [{ limits: { cost: -1 } }, "The limit 'cost' must be a number"],
    [{ numbers: "float" }, "not 'float'"],
    [{ functions: [CELFunction.new("f")] }, "implement() or declare()"],
    [{ constants: { c: Symbol() } }, "invalid input at c"],
  ])("%o is refused", async (options, message) => {
    await expect(Env.new(options)).rejects.toThrow(message);
    expect(errorOf(() => Env.newSync(options)).message).toContain(message);
  });

  test("extend adds declarations, and leaves the original alone", () => {
    const base = Env.newSync({ variables: { x: "int" }, functions: [add], extensions: ["bindings"] });
    const extended = base.extend({
      variables: [{ name: "y", type: "int" }],
      extensions: ["optionals"],
      output: "exact",
    });
    expect(errorOf(() => base.compileSync("y")).code).toBe("type");
    base.destroy();
    expect(extended.compileSync("cel.bind(z, add(x, y), [z][?0].value())").evalSync({ x: 1, y: 2 })).toBe(3n);
  });

  test("constants are folded, and globals are defaults", () => {
    const constants = { limit: 10, roles: ["a", "b"], since: "2024-01-01T00:00:00Z" };
    const env = Env.newSync({ variables: { x: "int", since: "timestamp" }, constants });
    constants.roles.push("c");
    expect(env.compileSync("[x < limit, size(roles), since.getFullYear()]").evalSync({ x: 1, limit: 0 })).toEqual([
      true,
      2,
      2024,
    ]);
    expect(env.extend({}).compileSync("roles").evalSync()).toEqual(["a", "b"]);
    const program = env.compileSync("x + extra", { globals: { x: 1, extra: 2n } });
    for (let i = 0; i < 600; i++) expect([program.evalSync(), program.evalSync({ x: 10 })]).toEqual([3, 12]);
  });

  test("check: false leaves mistakes to the evaluation", () => {
    const env = Env.newSync();
    expect(env.compileSync("nope(1) || x == 1", { check: false }).evalSync({ x: 1 })).toBe(true);
    expect(errorOf(() => env.compileSync("'a' + 1", { check: false }).evalSync()).code).toBe("no_matching_overload");
  });

  test("resultType", () => {
    const env = Env.newSync({ undeclared: "dyn" });
    expect(errorOf(() => env.compileSync("1", { resultType: "bool" })).message).toContain("must be of type 'bool'");
    expect(env.compileSync("[]", { resultType: "list<int>" }).resultType).toEqual(listType("int"));
    expect(env.compileSync("x", { resultType: "bool" }).evalSync({ x: true })).toBe(true);
    expect(errorOf(() => env.compileSync("x", { resultType: "bool" }).evalSync({ x: 1 })).code).toBe(
      "no_matching_overload",
    );
  });

  test("containers and qualified names", () => {
    const options = { container: "a.b", variables: { "a.b.x": "int", "a.y": "int", y: "string" }, undeclared: "error" };
    const vars = { "a.b.x": 1, "a.y": 2, y: "root" };
    expect(run("[x, y, .y, b.x, [5].map(y, [y, .y])]", vars, options)).toEqual([1, 2, "root", 1, [[5, "root"]]]);
    expect(run("a.b.c + a.d", { "a.b": { c: 1 }, "a.d": 2 })).toBe(3);
    expect(run("a.b.c + a.b.z", { "a.b.c": 1, "a.b": { c: 5, z: 2 } })).toBe(3);
    expect(run("z", { "a.z": 1, z: 2 }, { container: "a" })).toBe(1);
  });

  test("data may use the names of types", () => {
    expect(run("type == 'a' && size(list) == 1", { type: "a", list: [1] })).toBe(true);
    expect(run("type(x) == string", { x: "a", string: 1 })).toBe(true);
    expect(run("int")).toBe("int");
  });

  test("types of every form", () => {
    const user = objectType("User", { name: "string", tags: "list<string>" });
    const env = Env.newSync({
      variables: { user, users: "map<string, User>", maybe: optionalType("int") },
      extensions: "all",
    });
    const typeOf = (expr) => env.typecheckSync(expr).type;
    expect(["user", "users.a.tags", "maybe", "null", "duration('1s')", "[]"].map(typeOf)).toEqual([
      user,
      listType("string"),
      optionalType("int"),
      "null",
      "duration",
      listType("dyn"),
    ]);
    expect(env.compileSync("User{name: 'a'}").evalSync()).toEqual({ name: "a" });
  });
});

describe("evaluate", () => {
  test("needs nothing", () => {
    expect(evaluate("user.age >= 18 && user.?nick.orValue('') == ''", { user: { age: 30 } })).toBe(true);
  });

  test("sees changes to its options", () => {
    const options = { numbers: "int", constants: { step: [1] } };
    expect(evaluate("n / 2 + step[0]", { n: 5 }, options)).toBe(3);
    options.constants.step[0] = 2;
    expect(evaluate("n / 2 + step[0]", { n: 5 }, options)).toBe(4);
    options.numbers = "double";
    expect(evaluate("n / 2 + step[0]", { n: 5 }, options)).toBe(4.5);
  });

  test("refuses what is no expression or no variables", () => {
    expect(errorOf(() => evaluate(1)).message).toContain("must be a string");
    expect(errorOf(() => evaluate("1", [])).message).toContain("not an array");
  });
});

describe("errors", () => {
  test("a compile error lists every issue, and points at each", () => {
    const error = errorOf(() =>
      Env.newSync({ variables: { count: "int" } }).compileSync("'😀' == cuont &&\n  size(1) > 0"),
    );
    expect(error).toBeInstanceOf(CelCompileError);
    expect(error).not.toBeInstanceOf(CelEvalError);
    expect(error.issues).toMatchObject([
      { line: 1, column: 8, start: 8, end: 13, message: expect.stringContaining("did you mean 'count'") },
      { line: 2, column: 3, message: expect.stringContaining("candidates are size(string)") },
    ]);
    expect(error.message).toContain("  |   size(1) > 0\n  |   ^^^^^^^");
  });

  test("the parser goes on after an error", () => {
    expect(errorOf(() => run("f(1 2) && a = b || '\\q' || [1, ,]")).issues.map(({ start }) => start)).toEqual([
      4, 12, 20, 31,
    ]);
  });

  test.each([
    ["true && m.a.b == 1", "no_such_key", "m.a.b"],
    ["has(m.x) || m.x", "no_such_key", "m.x", 12],
    ["1 + nope", "no_such_variable", "nope"],
    ["[1, m.n + 'a']", "no_matching_overload", "m.n + 'a'"],
    ["9223372036854775807 + int(m.n) > 0", "overflow", "9223372036854775807 + int(m.n)"],
    ["[1, 0].map(x, 1 / x)", "division_by_zero", "1 / x"],
    ["m.n > 0 ? [1][2] : 0", "out_of_range", "[1][2]"],
    ["int('x') == 1", "invalid_argument", "int('x')"],
    ["m.bad == 1", "invalid_input", "m.bad"],
  ])("%s is %s", (expr, code, culprit, start = expr.indexOf(culprit)) => {
    const error = errorOf(() => run(expr, { m: { n: 1, bad: Symbol() } }));
    expect(error).toBeInstanceOf(CelEvalError);
    expect(error).toBeInstanceOf(CelError);
    expect(error).toMatchObject({ code, line: 1, column: start + 1, start, end: start + culprit.length });
  });

  test("JavaScript's length is recognized", () => {
    for (const x of [[1], "a"]) expect(errorOf(() => run("x.length", { x })).message).toContain("did you mean size()?");
  });

  test("an extension that is off is named", () => {
    for (const [expr, extension] of [
      ["a.?b", "optionals"],
      ["cel.bind(a, 1, a)", "bindings"],
      ["[1].all(i, v, v > i)", "comprehensions"],
    ]) {
      expect(errorOf(() => Env.newSync().compileSync(expr)).message).toContain(`'${extension}' extension`);
    }
  });
});

describe("numbers", () => {
  const error = Symbol("no matching overload");
  test.each([
    ["n * 2", { n: 10.25 }, 20.5, 20.5, error],
    ["2 * n", { n: 10.25 }, 20.5, 20.5, error],
    ["n / 100", { n: 250 }, 2.5, 2, error],
    ["a / b", { a: 9, b: 10 }, 0.9, 0, 0.9],
    ["n % 2 == 1", { n: 7 }, true, true, error],
    ["n % 2", { n: 7.5 }, error, error, error],
    ["n + 0.5", { n: 7 }, 7.5, 7.5, 7.5],
    ["n + 1u", { n: 7 }, error, error, error],
    ["string(timestamp(n))", { n: 0 }, "1970-01-01T00:00:00Z", "1970-01-01T00:00:00Z", error],
    ["[5, 6][n]", { n: 1 }, 6, 6, 6],
    ["l.map(x, x * 2)[0] / 4", { l: [1] }, 0.5, 0, error],
    ["n >= 18 && n in [18] && {18: true}[n]", { n: 18 }, true, true, true],
  ])("%s", (expr, vars, ...expected) => {
    for (const [i, options] of [{}, { numbers: "int" }, { strictNumbers: true }].entries()) {
      if (expected[i] === error) expect(codeOf(expr, vars, options)).toBe("no_matching_overload");
      else expect(run(expr, vars, options)).toBe(expected[i]);
    }
  });

  test("literals never mix", () => {
    expect(codeOf("1 + 2.0")).toBe("type");
    expect(Env.newSync({ undeclared: "dyn" }).typecheckSync("n * 2").type).toBe("dyn");
    expect(Env.newSync({ undeclared: "dyn", strictNumbers: true }).typecheckSync("n * 2").type).toBe("int");
  });
});
