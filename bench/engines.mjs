/** A workload's functions, as celkit's definitions. */
export function functionsOf({ CELFunction }, workload) {
  return (workload.functions ?? []).map(({ name, params, returns, impl }) =>
    params
      .reduce((builder, type, i) => builder.param(`p${i}`, type), CELFunction.new(name))
      .returns(returns)
      .implement(impl),
  );
}
