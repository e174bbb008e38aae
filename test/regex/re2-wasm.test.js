import { evaluate } from "celkit";
import { re2Wasm } from "celkit/re2-wasm";
import { afterEach, expect, test, vi } from "vitest";
import { errorOf } from "../support/evaluate.js";

afterEach(() => vi.restoreAllMocks());

test("50,000 distinct patterns, good and bad, fit in one heap", () => {
  // A heap that fills up is replaced by a new instance.
  const instances = vi.spyOn(WebAssembly, "Instance");
  const first = re2Wasm.compile("^first$");
  let matched = 0;
  for (let i = 0; i < 50_000; i++) {
    const compiled = re2Wasm.compile(`${i}`);
    if (i % 50 > 0) continue;
    matched += compiled.test(`${i}`);
    expect(() => re2Wasm.compile(`(${i}`)).toThrow(/missing \)/);
  }
  expect(matched).toBe(1000);
  expect([first.test("first"), first.test("last")]).toEqual([true, false]);
  expect(instances).not.toHaveBeenCalled();
});

test("a text too large for its heap is an error, and leaves it usable", () => {
  const matches = (t) => evaluate("t.matches('b')", { t }, { regex: re2Wasm });
  const error = errorOf(() => matches("a".repeat(12_000_000)));
  expect(error.code).toBe("invalid_argument");
  expect(error.message).toMatch(/16 MB heap/);
  expect([matches("ab"), matches("a")]).toEqual([true, false]);
});
