import { CELFunction, Env, evaluate, stats } from "celkit";
import { expect, test } from "vitest";
import { outcomeOf } from "../support/evaluate.js";

const newFunction = (impl) => CELFunction.new("f").param("x", "dyn").implement(impl);

async function collectUntil(isDone) {
  for (let i = 0; i < 100 && !isDone(); i++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

Env.newSync().destroy();

test("functions are released with the last holder", () => {
  const before = stats();
  const env = Env.newSync({ functions: [newFunction(() => 1)] });
  const extended = env.extend({});
  const program = extended.compileSync("f(0)");
  expect(stats()).toMatchObject({
    environments: before.environments + 2,
    programs: before.programs + 1,
    functions: before.functions + 1,
  });
  env.destroy();
  extended[Symbol.dispose]();
  expect(stats().functions).toBe(before.functions + 1);
  program[Symbol.dispose]();
  expect(stats()).toEqual(before);
});

test("what nobody destroyed is freed after a collection", async () => {
  const before = stats();
  (() => {
    for (let i = 0; i < 50; i++)
      Env.newSync({ functions: [newFunction(() => i)] })
        .compileSync("f(1)")
        .evalSync();
  })();
  expect(stats().programs).toBe(before.programs + 50);
  await collectUntil(() => stats().environments === before.environments);
  expect(stats()).toEqual(before);
});

test("a function that refers to its own program does not keep it alive", async () => {
  const before = stats();
  (() => {
    const program = Env.newSync({ functions: [newFunction(() => program.source)] }).compileSync("f(1)");
    program.evalSync();
  })();
  await collectUntil(() => stats().environments === before.environments);
  expect(stats()).toEqual(before);
});

test("an evaluation keeps none of its input", async () => {
  const program = Env.newSync({ undeclared: "dyn" }).compileSync("size(rows) > 0 && rows.all(r, r != null)");
  const reference = (() => {
    const rows = [{}];
    for (let i = 0; i < 600; i++) program.evalSync({ rows });
    return new WeakRef(rows[0]);
  })();
  await new Promise((resolve) => setTimeout(resolve));
  globalThis.gc();
  expect(reference.deref()).toBeUndefined();
  expect(program.evalSync({ rows: [] })).toBe(false);
});

test("a function may destroy its own program", () => {
  const before = stats();
  const env = Env.newSync({
    functions: [
      newFunction((x) => {
        program.destroy();
        Env.newSync().destroy();
        return x;
      }),
    ],
  });
  const program = env.compileSync("['a', 'b'].map(x, f(x) + 'constant')");
  env.destroy();
  expect(program.evalSync()).toEqual(["aconstant", "bconstant"]);
  expect(stats()).toMatchObject({ memoryBytes: before.memoryBytes });
});

test("cycles of compile, evaluate and destroy leave nothing behind", async () => {
  const before = stats();
  const fail = newFunction((x) => {
    if (x % 2) throw new Error("odd");
    return x;
  });
  const sources = [
    "f(1)",
    "f(2)",
    "1 +",
    "nope",
    "[1, 2].map(x, [x, 'a'])",
    `${"[".repeat(300)}`,
    "l.map(a, l.map(b, l))",
  ];
  for (let i = 0; i < 2000; i++) {
    const env = Env.newSync({ variables: { l: "list<int>" }, functions: [fail], limits: { cost: 5000 } });
    const { value: program } = outcomeOf(() => env.compileSync(sources[i % sources.length]));
    outcomeOf(() => program?.evalSync({ l: Array(100).fill(1) }));
    await program?.eval({ l: [] }).catch(() => {});
    env.destroy();
    program?.destroy();
    outcomeOf(() => Env.newSync({ variables: { x: "nope" } }));
  }
  expect(stats()).toEqual(before);
});

test("evaluate's cache is bounded", () => {
  const fill = (from) => {
    for (let i = from; i < from + 2000; i++)
      evaluate(`x + ${i}`, { x: 1 }, i % 10 ? undefined : { constants: { c: i } });
    return stats().memoryBytes;
  };
  const full = fill(10_000);
  expect(fill(20_000)).toBeLessThan(full * 1.05);
});
