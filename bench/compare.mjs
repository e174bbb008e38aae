// celkit beside its peers and plain JavaScript. It uses nothing of Node's, so that any runtime can run it.
import { answerOf, celJsEnv, celkitEnv, ours, peers } from "./engines.mjs";
import { moreWorkloads } from "./more-workloads.mjs";
import { formatHeading, formatNanos, formatRow, geometricMean, timeInTurns } from "./timing.mjs";
import { inputsOf, workloads } from "./workloads.mjs";

/** A larger ratio would let one workload hide the others. */
const RATIO_CAP = 10;

/** The engine's function for a workload, once it has given every right answer; a peer that cannot has none. */
function prepare(name, engine, workload, inputs) {
  try {
    const run = engine(workload);
    for (const input of inputs) {
      if (answerOf(run(input)) !== answerOf(workload.js(input)))
        throw new Error(`${name} is wrong on "${workload.name}"`);
    }
    return run;
  } catch (error) {
    if (name in ours) throw error;
    return undefined;
  }
}

function measure(workload) {
  const inputs = inputsOf(workload);
  const engines = Object.entries({ ...ours, ...peers, JavaScript: () => workload.js });
  const ready = engines
    .map(([name, engine]) => [name, prepare(name, engine, workload, inputs)])
    .filter(([, run]) => run);
  const times = timeInTurns(
    ready.map(([, run]) => run),
    inputs,
  );
  // The answers are checked again now that every engine is hot.
  for (const [name, run] of ready) prepare(name, () => run, workload, inputs);
  return Object.fromEntries(ready.map(([name], i) => [name, times[i]]));
}

function compareEvaluation(title, list, print) {
  const columns = [...Object.keys(ours), ...Object.keys(peers), "JavaScript"];
  const ratios = Object.keys(ours).map(() => []);
  print(formatHeading([`${title}, ns`, ...columns, "ratio", "ratio, no codegen"]));
  for (const workload of list) {
    const times = measure(workload);
    const fastestPeer = Math.min(...Object.keys(peers).map((name) => times[name] ?? Number.POSITIVE_INFINITY));
    const row = Object.keys(ours).map((name) => fastestPeer / times[name]);
    for (const [i, ratio] of row.entries()) ratios[i].push(Math.min(ratio, RATIO_CAP));
    const cells = columns.map((name) => (name in times ? formatNanos(times[name]) : "fails"));
    print(formatRow([workload.name, ...cells, ...row.map((ratio) => ratio.toFixed(1))]));
  }
  print(
    formatRow([
      "geometric mean, capped",
      ...columns.map(() => ""),
      ...ratios.map((column) => geometricMean(column).toFixed(2)),
    ]),
  );
  print("");
}

function compareCompiling(list, print) {
  const compilers = list.map((workload) => ({
    expr: workload.expr,
    ours: celkitEnv(workload),
    peer: celJsEnv(workload),
  }));
  const [compile, peer] = timeInTurns(
    [({ expr, ours }) => ours.compileSync(expr).destroy(), ({ expr, peer }) => peer.parse(expr).check()],
    compilers,
    60,
  );
  print(
    `Compiling, mean of ${list.length} workloads: celkit ${formatNanos(compile)} ns with destroy, cel-js ${formatNanos(peer)} ns to parse and check`,
  );
}

/** With `only`, just the workloads whose names match that pattern. */
export async function compare(print, only = "") {
  for (const [title, list] of Object.entries({ Workload: workloads, "More workloads": moreWorkloads })) {
    const chosen = list.filter(({ name }) => name.match(only));
    if (chosen.length > 0) compareEvaluation(title, chosen, print);
  }
  if ("compiling".match(only)) compareCompiling(workloads.slice(0, 7), print);
}
