const ROUNDS = 9;

/** Every engine is called from this one place, so that none is inlined into the loop. */
function timeCalls(run, inputs, calls) {
  const start = performance.now();
  for (let i = 0, k = 0; i < calls; i++, k = k + 1 === inputs.length ? 0 : k + 1) run(inputs[k]);
  return ((performance.now() - start) * 1e6) / calls;
}

/** How many calls, in whole passes over the inputs, take about this long. Finding out is the warm-up. */
function callsFor(run, inputs, milliseconds) {
  let calls = inputs.length;
  while (timeCalls(run, inputs, calls) * calls < milliseconds * 1e6) calls *= 2;
  return Math.ceil((milliseconds * 1e6) / timeCalls(run, inputs, calls) / inputs.length) * inputs.length;
}

/** Nanoseconds for each call of each function: the best of several rounds, in which they take turns. */
export function timeInTurns(runs, inputs, milliseconds = 25) {
  const calls = runs.map((run) => callsFor(run, inputs, milliseconds));
  const best = runs.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, run] of runs.entries()) best[i] = Math.min(best[i], timeCalls(run, inputs, calls[i]));
  }
  return best;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const formatNanos = (nanos) => Math.round(nanos).toLocaleString("en-US");

export const formatRow = (cells) => `| ${cells.join(" | ")} |`;

export const formatHeading = (cells) => `${formatRow(cells)}\n${formatRow(cells.map((_, i) => (i ? "---:" : "---")))}`;
