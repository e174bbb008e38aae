// Fails unless memory stays flat over ten million evaluations and a million cycles of compile and destroy.
// Run it with --expose-gc.
import { CELFunction, Env, stats } from "celkit";
import { celkitEnv } from "./engines.mjs";
import { inputsOf, workloads } from "./workloads.mjs";

const EVALUATIONS = 10_000_000;
const CYCLES = 1_000_000;
/** What the JavaScript heap may differ by between two collections with nothing leaked. */
const HEAP_NOISE = 2 ** 21;

function memoryInUse() {
  globalThis.gc();
  return { core: stats().memoryBytes, heap: process.memoryUsage().heapUsed };
}

function soak(what, count, step) {
  const warmUp = count / 10;
  for (let i = 0; i < warmUp; i++) step(i);
  const before = memoryInUse();
  for (let i = 0; i < count; i++) step(i);
  const after = memoryInUse();
  const [core, heap] = [after.core - before.core, after.heap - before.heap];
  console.log(
    `${count.toLocaleString("en-US")} ${what}: WASM memory grew by ${core} bytes, the JavaScript heap by ${heap}`,
  );
  if (core > 0 || heap > HEAP_NOISE) process.exitCode = 1;
}

const small = workloads.filter(({ inputs }) => inputs === undefined);
const jobs = small.map((workload) => ({
  program: celkitEnv(workload).compileSync(workload.expr),
  inputs: inputsOf(workload),
}));
soak("evaluations", EVALUATIONS, (i) => {
  const { program, inputs } = jobs[i % jobs.length];
  program.evalSync(inputs[(i >> 4) % inputs.length]);
});

const fussy = CELFunction.new("fussy")
  .param("n", "int")
  .returns("bool")
  .implement((n) => {
    if (n % 4 === 0) throw new Error("no");
    return true;
  });
const env = Env.newSync({ undeclared: "dyn", functions: [fussy] });
soak("cycles of compile, evaluate and destroy", CYCLES, (i) => {
  const program = env.compileSync(
    `fussy(${i}) || ${"user.name == 'x' || ".repeat(i % 5)}tags.exists(t, t == 'tag ${i}')`,
  );
  program.evalSync({ user: { name: "y" }, tags: ["a", `tag ${i}`] });
  program.destroy();
});
