// Runs the CEL specification's conformance suite through the public API. It imports no test framework and
// nothing of Node's, and is given the modules to test, so that it runs on any build in any runtime.
import { getConformanceSuite } from "@bufbuild/cel-spec/testdata/tests.js";
import { declarationsFrom, typeFrom } from "./declarations.js";
import { inputFrom, matches, registry, show } from "./values.js";

const TRUE = { kind: { case: "boolValue", value: true } };

/** Every case as `{ name, test }`, where the name is its path in the suite. */
export function conformanceCases(suite = getConformanceSuite(), path = "") {
  return [
    ...suite.tests.map(({ name, original }) => ({ name: path + name, test: original })),
    ...suite.suites.flatMap((inner) => conformanceCases(inner, `${path}${inner.name}/`)),
  ];
}

function evaluationProblem(celkit, program, test) {
  const { case: kind, value: wanted } = test.resultMatcher;
  const wantsError = kind === "evalError" || kind === "anyEvalErrors";
  const bindings = Object.entries(test.bindings).map(([name, { kind }]) => [name, inputFrom(celkit, kind.value)]);
  let actual;
  try {
    actual = program.evalSync(Object.fromEntries(bindings));
  } catch (error) {
    if (wantsError && error instanceof celkit.CelEvalError) return undefined;
    throw error;
  }
  if (wantsError) return `expected an error, got ${show(actual)}`;
  // A case that names no result must give true.
  const value = kind === "typedResult" ? wanted.result : (wanted ?? TRUE);
  return matches(celkit, actual, value) ? undefined : `expected ${show(inputFrom(celkit, value))}, got ${show(actual)}`;
}

function problemOf(celkit, types, test, { strictNumbers = false, check = true, evaluations = 1, reload }) {
  const deducedType = test.resultMatcher.value?.deducedType;
  const env = celkit.Env.newSync({
    ...declarationsFrom(celkit, test.typeEnv),
    types,
    strictNumbers,
    container: test.container,
    macros: !test.disableMacros,
    extensions: "all",
    output: "exact",
  });
  let program;
  try {
    const isChecked = (check || deducedType !== undefined) && !test.disableCheck;
    program = env.compileSync(test.expr, { check: isChecked });
    if (reload) {
      const original = program;
      program = reload(env, original);
      original.destroy();
    }
    if (deducedType && show(program.resultType) !== show(typeFrom(deducedType)))
      return `expected the type ${show(typeFrom(deducedType))}, got ${show(program.resultType)}`;
    for (let i = 0; i < evaluations && !test.checkOnly; i++) {
      const problem = evaluationProblem(celkit, program, test);
      if (problem) return problem;
    }
    return undefined;
  } finally {
    program?.destroy();
    env.destroy();
  }
}

/**
 * Returns `{ total, passed, failures: [{ name, expr, problem }] }`. `celkit` and `protobuf` are the modules
 * "celkit" and "celkit/protobuf". The options:
 *
 * - `strictNumbers`: the environment option of that name.
 * - `check: false`: compiles without type checking, except where a case asks for a type.
 * - `evaluations`: how many times each program is evaluated and compared.
 * - `reload(env, program)`: returns another program, to be tested in that one's place.
 */
export function runConformance(celkit, protobuf, options = {}) {
  const enumsAsInts = protobuf.protobufTypes(registry);
  const strongEnums = protobuf.protobufTypes(registry, { strongEnums: true });
  const cases = conformanceCases();
  const failures = [];
  for (const { name, test } of cases) {
    let problem;
    try {
      problem = problemOf(celkit, name.startsWith("enums/strong_") ? strongEnums : enumsAsInts, test, options);
    } catch (error) {
      problem = `threw ${error}`;
    }
    if (problem) failures.push({ name, expr: test.expr, problem });
  }
  return { total: cases.length, passed: cases.length - failures.length, failures };
}
