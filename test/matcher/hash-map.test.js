import fc from "fast-check";
import { expect, test } from "vitest";
import { HashMap } from "../../src/matcher/hash-map.js";

test.each([6, 60, 3000])("it is a Map while it grows and shrinks, with about %i keys", (count) => {
  const special = [null, true, false, 0, -0, 1, "", "0", "1", Infinity, 2 ** 53];
  const keys = fc.oneof(fc.constantFrom(...special), fc.nat(count), fc.nat(count).map(String));
  const steps = fc.sample(fc.noBias(fc.tuple(keys, fc.nat(19))), { seed: 8, numRuns: 60_000 });
  const [map, model] = [new HashMap(), new Map()];
  for (const [step, [key, draw]] of steps.entries()) {
    if (map.get(key) !== model.get(key) || map.size !== model.size) expect.fail(`Step ${step} differs for ${key}`);
    const isGrowing = Math.floor(step / (10 * count)) % 2 === 0;
    for (const each of [map, model]) {
      if (draw < (isGrowing ? 18 : 1)) each.set(key, step);
      else each.delete(key);
    }
  }
  const held = new Map();
  map.forEach((item, key) => {
    held.set(key, item);
  });
  expect(held).toEqual(model);
});
