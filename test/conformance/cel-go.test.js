// cel-go's own parser, checker and comprehension cases: the same tree and types, or an error where it has one.
import { CheckedExprSchema } from "@bufbuild/cel-spec/cel/expr/checked_pb.js";
import { file_cel_expr_conformance_proto2_test_all_types as proto2 } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_pb.js";
import { file_cel_expr_conformance_proto3_test_all_types as proto3 } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { ParsedExprSchema } from "@bufbuild/cel-spec/cel/expr/syntax_pb.js";
import {
  getCheckingSuite,
  getComprehensionSuite,
  getConformanceSuite,
  getParsingSuite,
} from "@bufbuild/cel-spec/testdata/tests.js";
import {
  formatCELType,
  KindAdorner,
  SemanticAdorner,
  toDebugString,
} from "@bufbuild/cel-spec/testdata/to-debug-string.js";
import { create, fromBinary, fromJsonString, toJsonString } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import * as celkit from "celkit";
import { protobufTypes, serialize } from "celkit/protobuf";
import { describe, expect, test } from "vitest";
import { outcomeOf } from "../support/evaluate.js";
import { declarationsFrom } from "./declarations.js";
import { registry } from "./values.js";

const { CELFunction, Env } = celkit;

const casesOf = (suite) => [...suite.tests, ...suite.suites.flatMap(casesOf)];
const titled = (cases) => cases.map((entry) => [entry.name.slice(0, 60), entry]);

function stored(options, expr, check) {
  const env = Env.newSync(options);
  try {
    const program = env.compileSync(expr, { check });
    const bytes = serialize(program);
    program.destroy();
    return fromBinary(check ? CheckedExprSchema : ParsedExprSchema, bytes);
  } finally {
    env.destroy();
  }
}

const parsedTree = (options, expr) => toDebugString(stored(options, expr, false).expr, KindAdorner.singleton);
const checkedTree = (checked) => toDebugString(checked.expr, new SemanticAdorner(checked));

/** cel-go had quoted field names turned off. They are part of the language now, and always on here. */
const failedOnlyOnQuotes = ({ error, original }) =>
  error.includes("unsupported syntax: '`'") && !original.expr.endsWith("()");

describe.each([
  // cel-go had a limit of 32, and counts the whole expression as one level.
  ["parser", getParsingSuite(), { limits: { depth: 31 } }],
  ["comprehension", getComprehensionSuite(), {}],
])("the %s suite", (_, suite, options) => {
  test.each(titled(casesOf(suite)))("%s", (_, entry) => {
    const outcome = outcomeOf(() => parsedTree(options, entry.original.expr));
    if (entry.ast !== undefined) expect(outcome).toEqual({ value: entry.ast });
    else if (failedOnlyOnQuotes(entry)) expect(outcome.value).toContain(entry.original.expr.split("`")[1]);
    else expect(outcome).toEqual({ error: /recursion/.test(entry.error.split("\n")[0]) ? "limit" : "syntax" });
  });
});

/** cel-go's test messages are the conformance suite's, in another package and with one field renamed. */
function renamed(file, syntax) {
  const json = toJsonString(FileDescriptorProtoSchema, file.proto);
  const proto = json
    .replaceAll(`cel.expr.conformance.${syntax}`, `google.expr.${syntax}.test`)
    .replace('"single_id"', '"nested_id"');
  const dependency = file.dependencies.map((imported) => imported.proto.name);
  return Object.assign(fromJsonString(FileDescriptorProtoSchema, proto), { dependency });
}

const checkerTypes = protobufTypes(
  create(FileDescriptorSetSchema, { file: [renamed(proto2, "proto2"), renamed(proto3, "proto3")] }),
);

/** What cel-go's checker tests declare for every case. */
const STANDARD_VARIABLES = { is: "string", ii: "int", iu: "uint", iz: "bool", ib: "bytes", id: "double", ix: "null" };
const STANDARD_FUNCTIONS = [
  CELFunction.new("fg_s").returns("string").declare(),
  CELFunction.new("fi_s_s").receiver("string").returns("string").declare(),
];

function optionsFor({ typeEnv, container }, options) {
  const { variables, functions } = declarationsFrom(celkit, typeEnv);
  const standard = Object.entries(STANDARD_VARIABLES).map(([name, type]) => ({ name, type }));
  return {
    variables: [...standard, ...variables],
    functions: [...STANDARD_FUNCTIONS, ...functions],
    container,
    strictNumbers: true,
    ...options,
  };
}

/**
 * Removes what a checked tree has from cel-go's set-up alone: the overloads of optionals and of comparisons across
 * types, its separate name for an Any, and the ids that its tests chose for their own functions.
 */
function comparable(tree) {
  return tree
    .replace(/\|(optional_(list|map)_index_\w+|greater_u?int64_double)/g, "")
    .replaceAll("~any", "~dyn")
    .replace(/\^\w*(fg_s|fi_s_s|myfun|size_message|size_google)\w*/g, "^own");
}

/** Its variable has a type parameter for a type. cel-go infers one type for all uses, and celkit one for each. */
const INFERRED_DIFFERENTLY = "a.b + 1 == a[0]";

describe("the checker suite", () => {
  test.each(titled(casesOf(getCheckingSuite())))("%s", (_, { original, ast, checkedAst, type, error }) => {
    const options = optionsFor(original, { types: checkerTypes });
    const outcome = outcomeOf(() => stored(options, original.expr, true));
    if (error) {
      const isUnknownType = error.includes("failed resolution");
      expect(outcome).toEqual({ error: isUnknownType ? "invalid_argument" : ast ? "type" : "syntax" });
    } else {
      const checked = stored(options, original.expr, true);
      expect(formatCELType(checked.typeMap[checked.expr.id])).toBe(type);
      if (original.expr !== INFERRED_DIFFERENTLY) expect(comparable(checkedTree(checked))).toBe(comparable(checkedAst));
    }
  });
});

test("overload ids are cel-go's, for every conformance case that it checked", () => {
  const types = protobufTypes(registry);
  const idsIn = (tree) => [...tree.matchAll(/\)~[^^\n]*\^([\w|@]+)/g)].map((match) => match[1]);
  const different = [];
  let compared = 0;
  for (const { original, checkedAst } of casesOf(getConformanceSuite())) {
    // cel-go leaves a block's values untyped, and repeats the receiver of `optMap`.
    const expandsDifferently = /cel\.block|optMap/.test(original.expr);
    if (!checkedAst || original.disableCheck || original.checkOnly || expandsDifferently) continue;
    compared++;
    const options = optionsFor(original, { types, extensions: "all" });
    const [ours, theirs] = [idsIn(checkedTree(stored(options, original.expr, true))), idsIn(checkedAst)];
    if (ours.join() !== theirs.join()) different.push(`${original.expr}\n${ours.join()}\n${theirs.join()}`);
  }
  expect(different).toEqual([]);
  expect(compared).toBeGreaterThan(1800);
});
