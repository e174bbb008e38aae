import { expect, inject, test } from "vitest";
import { expectGoodReport } from "./support/report.js";
import { requireTool } from "./support/tools.js";
import { startWorker } from "./support/workerd.js";

const project = inject("project");
const OLD = "2024-09-01";
const CURRENT = requireTool("workerd").compatibilityDate;

async function outcomeOf(options) {
  return (await fetch(await startWorker(project, "worker.js", options))).json();
}

test.each([
  [OLD, { date: OLD }, false],
  [CURRENT, { date: CURRENT }, true],
  ["2025-10-01, and nodejs_compat", { date: "2025-10-01", flags: ["nodejs_compat"] }, true],
  [`${OLD}, and the edge-light entry`, { date: OLD, conditions: ["edge-light", "browser"] }, false],
])("the suite passes in workerd with the compatibility date %s", async (_, options, hasFinalizationRegistry) => {
  const { suite, ...rest } = await outcomeOf(options);
  expect(rest).toEqual({ hasFinalizationRegistry });
  expectGoodReport(suite, { generatesCode: false });
});

test("a Worker bundled without the workerd condition is told to add it", async () => {
  const { error } = await outcomeOf({ date: CURRENT, conditions: [] });
  expect(error).toContain('bundle with the export condition "workerd"');
});

test("the example authorizes requests", async () => {
  const url = await startWorker(project, "examples/worker/worker.js", { date: OLD });
  const statusOf = async (method, path, token) =>
    (await fetch(url + path, { method, headers: token ? { Authorization: `Bearer ${token}` } : {} })).status;
  expect(await statusOf("GET", "/public/logo.png")).toBe(200);
  expect(await statusOf("PUT", "/public/logo.png")).toBe(403);
  expect(await statusOf("GET", "/users/member/notes")).toBe(403);
  expect(await statusOf("GET", "/users/member/notes", "member-token")).toBe(200);
  expect(await statusOf("GET", "/users/root/notes", "member-token")).toBe(403);
  expect(await statusOf("DELETE", "/users/member/notes", "admin-token")).toBe(200);
});

test("memory stays flat under load, without FinalizationRegistry", async () => {
  const url = await startWorker(project, "soak-worker.js", { date: OLD });
  const ask = async (n) => {
    const body = JSON.stringify({ expr: `items.map(x, later(x) + ${n})`, items: [n, 1, 2] });
    const { value, stats } = await (await fetch(url, { method: "POST", body })).json();
    expect(value).toEqual(n % 10 === 0 ? "host_function" : [2 * n, n + 1, n + 2]);
    return stats;
  };
  const before = await ask(1);
  const clients = Array.from({ length: 8 }, async (_, client) => {
    for (let i = 0; i < 1000; i++) await ask(client * 1000 + i);
  });
  await Promise.all(clients);
  expect(await ask(1)).toEqual(before);
});
