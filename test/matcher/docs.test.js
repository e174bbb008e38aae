import * as celkit from "celkit";
import * as matcher from "celkit/matcher";
import { expect, test } from "vitest";
import { checkManual, printed } from "../support/manual.js";

test("the manual's example is right", () => checkManual("matcher.md", { celkit, "celkit/matcher": matcher }));

test("the subscriptions example", async () => {
  const output = await printed(() => import("../../examples/subscriptions/main.mjs"));
  expect(output.split("\n")).toEqual([
    "20003 subscriptions, 20003 indexed",
    "paid A17: workflow-17 (2 evaluated)",
    "paid A17: nobody (1 evaluated)",
    "paid A19999: workflow-19999, large-payments, support, unit-price-alert (4 evaluated)",
    "paid A5: workflow-5 (2 evaluated)",
    "  unit-price-alert failed: no_such_key",
    "refunded A17: support (1 evaluated)",
  ]);
});
