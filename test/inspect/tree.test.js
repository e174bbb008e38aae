import { CELFunction, listType, Uint, unparse } from "celkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { errorOf, outcomeOf } from "../support/evaluate.js";
import { compileIfValid, data, envOf, expressions, programOf, SEEDED } from "./support.js";

/** A tree without its ranges. */
function shapeOf(node) {
  if (Array.isArray(node)) return node.map(shapeOf);
  if (node?.constructor !== Object) return node;
  const { start, end, ...rest } = node;
  return Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, shapeOf(value)]));
}

const pick = fc.constantFrom;
const field = pick("f", "in_", "as", "true", "in", "a-b", "x.y");
const node = (kind, fields) => fc.record(fields, { noNullPrototype: true }).map((rest) => ({ kind, ...rest }));
const flagged = (arbitrary) => fc.tuple(arbitrary, fc.boolean()).map(([v, on]) => (on ? { ...v, optional: true } : v));
const few = (arbitrary) => fc.array(arbitrary, { maxLength: 2 });

/** Any tree, in groupings that source would need parentheses for. */
const trees = fc.letrec((tie) => {
  const tree = tie("tree");
  const operation = (names, ...args) => node("call", { function: pick(...names.split(" ")), args: fc.tuple(...args) });
  const name = node("ident", { name: pick("x", "_y") });
  const value = fc.oneof(
    pick(null, true, false, 2, -0, 1e21, 0n, -1n),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    fc.bigInt(0n, 2n ** 64n - 1n).map((n) => new Uint(n)),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.string({ unit: fc.oneof(pick(..."\"'\\\n\r\0`?\u2028\ufeff"), fc.string({ unit: "binary", maxLength: 1 })) }),
    fc.uint8Array({ maxLength: 4 }),
  );
  return {
    tree: fc.oneof(
      { maxDepth: 4, depthSize: 0.2 },
      fc.oneof(node("literal", { value }), name, node("ident", { name: pick(".root") })),
      operation("_&&_ _||_", tree, tree),
      operation("_+_ _-_ _*_ _/_ _%_ _==_ _<_ @in _[_] _[?_]", tree, tree),
      operation("!_ -_", tree),
      operation("_?_:_", tree, tree, tree),
      flagged(node("select", { operand: tree, field })),
      node("call", { function: pick("f", ".g"), args: few(tree) }),
      node("call", { function: pick("f", "size"), target: tree, args: few(tree) }),
      node("macro", { name: pick("all", "map", "optMap"), target: tree, args: fc.tuple(name, tree) }),
      node("macro", { name: pick("has"), args: fc.tuple(node("select", { operand: tree, field })) }),
      node("list", { elements: few(tree) }),
      node("list", { elements: fc.tuple(tree, tree), optionalIndices: pick([1]) }),
      node("map", { entries: few(flagged(fc.record({ key: tree, value: tree }, { noNullPrototype: true }))) }),
      node("message", {
        name: pick("a.M", ".M"),
        fields: few(flagged(fc.record({ name: field, value: tree }, { noNullPrototype: true }))),
      }),
    ),
  };
}).tree;

describe("unparse", () => {
  test("any tree parses back from its source", () => {
    const env = envOf();
    fc.assert(
      fc.property(trees, (tree) => void expect(shapeOf(env.parse(unparse(tree))), unparse(tree)).toEqual(tree)),
      SEEDED,
    );
  });

  test("parse, unparse and parse give the same tree, and a program's tree compiles to the same result", () => {
    const env = envOf();
    fc.assert(
      fc.property(expressions, data, (expr, vars) => {
        const tree = env.parse(expr);
        expect(shapeOf(env.parse(unparse(tree)))).toEqual(shapeOf(tree));
        const program = compileIfValid(env, expr);
        fc.pre(program !== undefined);
        const again = compileIfValid(env, program.ast);
        expect(outcomeOf(() => again.evalSync(vars))).toEqual(outcomeOf(() => program.evalSync(vars)));
      }),
      SEEDED,
    );
  });

  test.each([
    "-(-n)",
    "-(1)",
    "!(!a)",
    "2.0",
    "1 - -1",
    "a - (b - c)",
    "(a ? b : c) ? d : e ? f : g",
    "a && b && c && d && e",
    "a && (b && c)",
    "(-1).f()",
    "-9223372036854775808",
    'b"\\xff\\""',
    "l.exists(x, has(x.`a-b`)) || cel.bind(v, 1, v > 0)",
  ])("%s is written as it is", (source) => expect(unparse(envOf().parse(source))).toBe(source));

  const cyclic = { kind: "call", function: "!_", args: [] };
  cyclic.args.push(cyclic);
  test.each([
    [{ kind: "ident", name: "a || true" }, /not a name/],
    [{ kind: "select", operand: { kind: "ident", name: "a" }, field: "b` || `c" }, /field name/],
    [{ kind: "literal", value: 2n ** 63n }, /cannot write/],
    [{ kind: "call", function: "_+_", args: [] }, /takes 2 arguments/],
    [{ kind: "list" }, /lacks/],
    [{ kind: "lambda" }, /unknown kind/],
    [null, /missing/],
    [cyclic, /cyclic/],
  ])("a bad tree is refused: %#", (tree, message) => expect(errorOf(() => unparse(tree)).message).toMatch(message));
});

describe("trees", () => {
  test("ranges count as slice does, and macros stay as written", () => {
    const source = "'😀' + l.map(x, (x + 1))[0]";
    const macro = envOf().parse(source).args[1].args[0];
    expect(macro).toMatchObject({ kind: "macro", name: "map", expansion: { kind: "comprehension" } });
    expect([macro, ...macro.args].map((n) => source.slice(n.start, n.end))).toEqual([
      "l.map(x, (x + 1))",
      "x",
      "x + 1",
    ]);
  });

  test("a program's has types and resolved names", () => {
    const program = programOf("[size(n.s)]", { container: "a", variables: { "a.n.s": "string" } });
    expect(program.resultType).toEqual(listType("int"));
    expect(program.ast.elements[0]).toMatchObject({
      type: "int",
      args: [{ kind: "ident", name: "a.n.s", refersTo: "variable", type: "string" }],
    });
    expect(programOf("1", {}, { check: false }).resultType).toBe("dyn");
  });

  test("an edited tree compiles, and so does an expansion", () => {
    const env = envOf();
    const tree = env.parse("[1, 2].map(x, x + 1)");
    tree.args[1].function = "_*_";
    expect(programOf(tree).evalSync()).toEqual([1, 2]);
    expect(programOf(tree.expansion, { macros: false }).evalSync()).toEqual([1, 2]);
  });
});

describe("references", () => {
  test("lists variables, paths and functions, but no locals, constants or operators", () => {
    const distance = CELFunction.new("geo.distance").param("a", "dyn").returns("double").declare();
    const program = programOf(
      `has(user.home.city) && geo.distance(user.home) < max && h["x-id"].startsWith(ids[0]) && type(a.b) == int
       && orders.all(user, user.total > math.least(m[key].cap, 1)) && orders.size() > 0 && req.?x.hasValue()`,
      { functions: [distance], constants: { max: 5 }, variables: { "a.b": "dyn" } },
    );
    expect(program.references).toEqual({
      variables: ["a.b", "h", "ids", "key", "m", "orders", "req", "user"],
      paths: ["a.b", 'h["x-id"]', "ids[0]", "key", "m", "orders", "req.x", "user.home", "user.home.city"],
      functions: ["geo.distance", "hasValue", "math.least", "size", "startsWith", "type"],
    });
  });

  test("has what a custom macro adds, and works unchecked", () => {
    const macros = [{ name: "mine", expand: ({ args: [doc], quote }) => quote`${doc}.owner == auth.uid` }];
    const program = programOf("mine(doc) || audit(log.id)", { macros, undeclared: "error" }, { check: false });
    expect(program.references).toEqual({
      variables: ["auth", "doc", "log"],
      paths: ["auth.uid", "doc.owner", "log.id"],
      functions: ["audit"],
    });
  });
});

test.each([
  { kind: "select", operand: { kind: "ident", name: "a" } },
  { kind: "literal", value: new Float64Array([1.5]) },
])("unparse does not guess at %j", (tree) => expect(errorOf(() => unparse(tree)).code).toBe("invalid_argument"));
