import { Env, stats } from "celkit";
import { deserialize, serialize } from "celkit/protobuf";
import { expect, test } from "vitest";
import { outcomeOf } from "../support/evaluate.js";
import { expressionFrom, randomFrom, runs, seed, variablesFrom } from "./generate.js";

const MUTANTS_PER_PROGRAM = 10;

function damage(random, sound) {
  const bytes = sound.slice(0, random.below(8) ? sound.length : random.below(sound.length));
  for (let i = random.below(3); i >= 0 && bytes.length > 0; i--) {
    bytes[random.below(bytes.length)] = random.below(2) ? random.below(256) : random.below(16);
  }
  return bytes;
}

test("a stored program means the same, and damaged bytes are refused or evaluated", () => {
  const env = Env.newSync({ undeclared: "dyn", extensions: "all", output: "exact", limits: { cost: 2e6 } });
  const before = stats().programs;
  let survivors = 0;
  for (let i = 0; i < runs(3000) / MUTANTS_PER_PROGRAM; i++) {
    const random = randomFrom(seed * 10_000_019 + i);
    const { value: program } = outcomeOf(() => env.compileSync(expressionFrom(random), { check: i % 4 > 0 }));
    if (!program) continue;
    const vars = variablesFrom(random);
    const bytes = serialize(program);
    const loaded = deserialize(env, bytes);
    expect(
      outcomeOf(() => loaded.evalSync(vars)),
      program.source,
    ).toEqual(outcomeOf(() => program.evalSync(vars)));
    program.destroy();
    loaded.destroy();
    for (let k = 0; k < MUTANTS_PER_PROGRAM; k++) {
      const { value: mutant } = outcomeOf(() => deserialize(env, damage(random, bytes)));
      if (!mutant) continue;
      survivors++;
      outcomeOf(() => mutant.evalSync(vars));
      mutant.destroy();
    }
  }
  expect(survivors).toBeGreaterThan(0);
  expect(stats().programs).toBe(before);
});
