import * as celkit from "celkit";
import * as rules from "celkit/rules";
import { expect, test } from "vitest";
import { checkManual, printed } from "../support/manual.js";

test("the manual's examples are right", () => checkManual("rules.md", { celkit, "celkit/rules": rules }));

test("the pricing example", async () => {
  const output = await printed(() => import("../../examples/pricing-rules/main.mjs"));
  expect(output.split("\n").slice(0, 4)).toEqual([
    "96.00 (gold)",
    "110.00 (welcome)",
    "120.00 (standard)",
    "refused: We do not ship to this country; An order may have at most 50 items",
  ]);
  expect(output).toMatch(/Rule "gold-price": .*totl/);
  expect(output).toContain("still 96.00 (gold)\nnow 90.00 (gold)");
});
