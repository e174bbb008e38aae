import * as celkit from "celkit";
import * as protobuf from "celkit/protobuf";
import { expect, test } from "vitest";
import { withQuickReaders } from "../support/evaluate.js";
import { EXPECTED_FAILURES } from "./expected-failures.js";
import { runConformance } from "./runner.js";

function expectConformance(options) {
  const { total, failures } = runConformance(celkit, protobuf, options);
  expect(total).toBe(2344);
  expect(failures.filter(({ name }) => !EXPECTED_FAILURES.includes(name))).toEqual([]);
  const failed = new Set(failures.map(({ name }) => name));
  expect(
    EXPECTED_FAILURES.filter((name) => !failed.has(name)),
    "these pass now",
  ).toEqual([]);
}

test.each([
  ["with the default number rules", {}],
  ["with strictNumbers", { strictNumbers: true }],
  ["unchecked", { check: false }],
  ["unchecked, with strictNumbers", { check: false, strictNumbers: true }],
])("the conformance suite passes %s, with each kind of reader", (_, options) => {
  withQuickReaders(() => expectConformance({ ...options, evaluations: 3 }));
  expect(celkit.stats()).toMatchObject({ environments: 0, programs: 0 });
});

test.each([
  ["checked", true],
  ["unchecked", false],
])("the conformance suite passes after each %s program is stored and loaded", (_, check) => {
  expectConformance({ check, reload: (env, program) => protobuf.deserialize(env, protobuf.serialize(program)) });
});

test("the runner notices a result of the wrong type, a wrong value and a missing error", () => {
  const spoil = (value) => (typeof value === "bigint" ? Number(value) : value === true ? false : value);
  const reload = (env, program) => {
    const twin = env.compileSync(program.source, { check: program.ast.type !== undefined });
    const evalSync = (vars) => {
      try {
        return spoil(twin.evalSync(vars));
      } catch {
        return null;
      }
    };
    return { resultType: twin.resultType, evalSync, destroy: () => twin.destroy() };
  };
  const { failures } = runConformance(celkit, protobuf, { reload });
  const problemOf = (expr) => failures.find((failure) => failure.expr === expr)?.problem;
  expect(problemOf("42")).toBe('expected "42n", got 42');
  expect(problemOf("true")).toBe("expected true, got false");
  expect(problemOf("15 / 0")).toBe("expected an error, got null");
});
