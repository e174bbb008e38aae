// Jest gives each test file a realm of its own. bundled-suite.cjs is suite.js as CommonJS.
const { writeFileSync } = require("node:fs");
const { TextDecoder, TextEncoder } = require("node:util");
const { deserialize, serialize } = require("node:v8");
const { evaluate } = require("celkit");

test("values from outside the realm are read", () => {
  const foreign = deserialize(serialize({ list: [1], map: new Map([["k", 2]]), time: new Date(0) }));
  expect(foreign.list).not.toBeInstanceOf(Array);
  expect(evaluate("list == [1.0] && map.k == 2.0 && time == timestamp(0)", foreign)).toBe(true);
});

test("the suite runs", async () => {
  // jsdom has neither, and @bufbuild/protobuf needs both. The engine is loaded by now, and does without.
  Object.assign(globalThis, { TextDecoder, TextEncoder });
  const report = await require("./bundled-suite.cjs").runSuite(require("./required.cjs"));
  writeFileSync(`jest-${typeof document === "object" ? "jsdom" : "node"}.json`, JSON.stringify(report));
}, 120_000);
