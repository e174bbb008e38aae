import { existsSync, readFileSync } from "node:fs";
import { Env, evaluate } from "celkit";
import { describe, expect, test } from "vitest";
import { functionsOf } from "../../bench/engines.mjs";
import { inputsOf, workloads } from "../../bench/workloads.mjs";
import { outcomeOf, RUNS_TO_HOT } from "../support/evaluate.js";

const readCases = (url) =>
  readFileSync(url, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
const expectedOf = (row) => ("error" in row ? { error: row.error } : { value: row.expect });

test.each(readCases(new URL("../cases/known-faults.jsonl", import.meta.url)))("known fault: $kind", (row) => {
  expect(outcomeOf(() => evaluate(row.expr, row.vars))).toEqual(expectedOf(row));
});

test.each(workloads)("workload: $name", (workload) => {
  for (const codegen of [true, false]) {
    const env = Env.newSync({ undeclared: "dyn", codegen, functions: functionsOf(workload) });
    const program = env.compileSync(workload.expr);
    const inputs = inputsOf(workload);
    const answers = inputs.map((input) => JSON.stringify(workload.js(input)));
    for (let i = 0; i < RUNS_TO_HOT + inputs.length; i++) {
      expect(JSON.stringify(program.evalSync(inputs[i % inputs.length]))).toBe(answers[i % inputs.length]);
    }
    program.destroy();
    env.destroy();
  }
});

// Expressions from public policies, which are not ours to ship. They are checked if they lie beside the checkout.
const publicCases = new URL("../../../shared/cases/", import.meta.url);

describe.runIf(existsSync(publicCases))("public policies", () => {
  test("all parse", () => {
    const env = Env.newSync({ extensions: "all" });
    const rows = readCases(new URL("public-parse.jsonl", publicCases));
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.filter((row) => outcomeOf(() => env.parse(row.expr)).error).map((row) => row.expr)).toEqual([]);
  });

  test("all give their results", () => {
    for (const row of readCases(new URL("public-eval.jsonl", publicCases))) {
      expect
        .soft(
          outcomeOf(() => evaluate(row.expr, row.vars, { numbers: "int" })),
          row.expr,
        )
        .toEqual(expectedOf(row));
    }
  });
});
