// Each engine as a function from a workload to its `compile`, which returns the function to evaluate with.
import * as bufbuild from "@bufbuild/cel";
import { Environment } from "@marcbachmann/cel-js";
import * as celkit from "celkit";

/** A workload's functions, as celkit's definitions. */
export function functionsOf(workload) {
  return (workload.functions ?? []).map(({ name, params, returns, impl }) =>
    params
      .reduce((builder, type, i) => builder.param(`p${i}`, type), celkit.CELFunction.new(name))
      .returns(returns)
      .implement(impl),
  );
}

export const celkitEnv = (workload, options) =>
  celkit.Env.newSync({ undeclared: "dyn", functions: functionsOf(workload), ...options });

export function celJsEnv(workload) {
  const env = new Environment({ unlistedVariablesAreDyn: true, homogeneousAggregateLiterals: false });
  for (const { name, params, returns, impl } of workload.functions ?? [])
    env.registerFunction(`${name}(${params}): ${returns}`, impl);
  return env;
}

function withCelkit(options) {
  return (workload) => {
    const program = celkitEnv(workload, options).compileSync(workload.expr);
    return (input) => program.evalSync(input);
  };
}

export const ours = { celkit: withCelkit({}), "no codegen": withCelkit({ codegen: false }) };

export const peers = {
  "cel-js"(workload) {
    const program = celJsEnv(workload).parse(workload.expr);
    program.check();
    return program;
  },
  "@bufbuild/cel"(workload) {
    const scalar = (type) => bufbuild.CelScalar[type.toUpperCase()];
    const funcs = (workload.functions ?? []).map((f) =>
      bufbuild.celFunc(f.name, f.params.map(scalar), scalar(f.returns), f.impl),
    );
    return bufbuild.plan(bufbuild.celEnv({ funcs }), bufbuild.parse(workload.expr));
  },
};

/** Any engine's result as JSON text, to compare with plain JavaScript's. */
export function answerOf(result) {
  return JSON.stringify(result, (_, value) => {
    if (typeof value === "bigint") return Number(value);
    if (bufbuild.isCelList(value)) return [...value];
    return value instanceof Map || bufbuild.isCelMap(value) ? Object.fromEntries(value) : value;
  });
}
