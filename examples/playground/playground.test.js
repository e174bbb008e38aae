// Drives build/playground in the Chromium on PATH, or the one that CHROMIUM names. Run `npm run test:playground`.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
const server = createServer(async (request, response) => {
  const name = request.url === "/" ? "/index.html" : request.url;
  const body = await readFile(new URL(`../../build/playground${name}`, import.meta.url)).catch(() => undefined);
  response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "text/plain" }).end(body);
});
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
const origin = `http://127.0.0.1:${server.address().port}/`;

const onPath = (name) => process.env.PATH.split(delimiter).map((directory) => join(directory, name));
const executablePath = process.env.CHROMIUM ?? ["chromium", "chromium-browser"].flatMap(onPath).find(existsSync);
assert(executablePath, "No chromium on PATH: install it, or set CHROMIUM to its executable");
const browser = await chromium.launch({
  executablePath,
  args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});

after(async () => {
  await browser.close();
  server.close();
});

/** A test on a page of its own, which may log no error and fetch nothing but its three files. */
function pageTest(title, state, body, options) {
  test(title, async () => {
    const page = await browser.newPage(options);
    const surprises = [];
    page.on("pageerror", (error) => surprises.push(error.message));
    page.on("console", (message) => message.type() === "error" && surprises.push(message.text()));
    page.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith("data:") && !["", "style.css", "main.js"].includes(url.replace(origin, "")))
        surprises.push(url);
    });
    await page.goto(`${origin}#${new URLSearchParams(state)}`);
    await page.locator("#result:not(:empty)").waitFor();
    await body(page);
    assert.deepEqual(surprises, []);
    await page.close();
  });
}

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const texts = (page, selector) => page.locator(selector).allTextContents();

async function type(page, label, text) {
  await page.getByRole("textbox", { name: label }).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(text);
}

pageTest("tells true, false and skipped branches apart", {}, async (page) => {
  assert.deepEqual(await texts(page, "#result"), ["false"]);
  assert.match(await page.textContent("#details"), /^bool/);
  assert.deepEqual((await texts(page, "#tree .false code")).slice(1), ['user.role == "admin"', "!doc.locked"]);
  assert.deepEqual(await texts(page, "#tree .skipped"), ["doc.size < 1000 ○ skipped"]);
  const colourOf = (status) =>
    page
      .locator(`#tree .${status} > .outcome`)
      .first()
      .evaluate((node) => getComputedStyle(node).color);
  assert.equal(new Set(await Promise.all(["true", "false", "skipped"].map(colourOf))).size, 3);
  await page.check("#exhaustive");
  await shows(page, "#tree .true", "doc.size < 1000");
});

pageTest("every example runs", {}, async (page) => {
  const results = [];
  for (const label of await texts(page, "#examples option:enabled")) {
    await page.selectOption("#examples", { label });
    results.push(await page.textContent("#result"));
  }
  assert.deepEqual(results, [
    "false",
    "false",
    '{"total": 32.25, "shipping": 4.95}',
    "true",
    "true",
    '["example.com"]',
    'doc.owner == "ana" || "design" == doc.team || "web" == doc.team',
  ]);
});

pageTest("underlines mistakes as they are typed", {}, async (page) => {
  await type(page, "Expression", "1 + usr.age ");
  await shows(page, "#result", "did you mean 'user'?");
  assert.deepEqual(await texts(page, "#expression .cm-lintRange-error"), ["usr"]);
  await type(page, "Expression", "user.age ");
  await shows(page, "#details", "no_such_key");
  assert.equal((await texts(page, "#expression .cm-lintRange-error")).join(""), "user.age");
  await type(page, "Input", "a: b: c");
  await shows(page, "#details", "in the input");
  await page.locator("#input .cm-lintRange-error").first().waitFor();
  await type(page, "Input", '{"user": {"age": 3}}');
  await shows(page, "#result", /^3\.0$/);
  assert.match(await page.textContent("#details"), /^double/);
  assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
});

pageTest("highlights tokens", { expression: "size('a') > 1 // c" }, async (page) => {
  const colours = await page
    .locator("#expression .cm-line span:not([class*=Bracket])")
    .evaluateAll((spans) => spans.map((span) => getComputedStyle(span).color));
  assert.equal(new Set(colours).size, 5);
});

const order = { expression: "", input: "order: { items: [{ sku: a }, { price: 1 }], note: hi }" };

pageTest("completes variables, fields and functions", order, async (page) => {
  for (const [typed, offered, absent] of [
    ["or", "order", "items"],
    ["order.", "items", "startsWith"],
    ["order.note.s", "startsWith", "sort"],
    ["order.items.e", "exists", "endsWith"],
    ["order.items.all(i, i.", "price", "note"],
    ["math.", "greatest", "size"],
    ["optional.", "of", "orValue"],
    ["time", "timestamp", "order"],
  ]) {
    await page.keyboard.press("Escape");
    await type(page, "Expression", typed);
    await shows(page, ".cm-completionLabel", new RegExp(`^${offered}$`));
    assert(!(await texts(page, ".cm-completionLabel")).includes(absent), typed);
  }
});

pageTest("works by keyboard alone", {}, async (page) => {
  const stops = [];
  for (let i = 0; i < 8; i++) {
    await page.keyboard.press("Tab");
    stops.push(await page.evaluate(() => document.activeElement.id || document.activeElement.ariaLabel || "tree"));
  }
  assert.deepEqual(stops, ["examples", "share", "Expression", "Input", "exhaustive", "ints", "unknown", "tree"]);
  await page.locator("#expression .pointed").first().waitFor();
  await page.keyboard.press("Enter");
  assert.equal(await page.locator("#tree .row:visible").count(), 1);
});

pageTest(
  "a link holds the state",
  {},
  async (page) => {
    await type(page, "Expression", "'é😀&#' + string(user.size() / 2) ");
    await page.check("#ints");
    await page.click("#share");
    await shows(page, "#shared", "Copied");
    const link = await page.evaluate(() => navigator.clipboard.readText());
    await page.goto("about:blank");
    await page.goto(link);
    await shows(page, "#result", '"é😀&#1"');
    assert(await page.isChecked("#ints"));
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

const markup = "<img src=x onerror=alert(1)><b>";

pageTest(
  "users' text stays text",
  { expression: `[s + "${markup}", m[s]]`, input: `s: ${markup}\nm: {}` },
  async (page) => {
    await shows(page, "#result", markup);
    await shows(page, "#tree .outcome", markup + markup);
    await page.hover("#expression .cm-lintRange-error");
    await shows(page, ".cm-diagnostic", markup);
    assert.equal(await page.locator("img:not(.cm-widgetBuffer), b").count(), 0);
  },
);

const runaway = "cel.bind(l, lists.range(999), l.all(a, l.all(b, l.all(c, a + b + c >= 0))))";

pageTest("a runaway ends in an error", { expression: runaway }, async (page) => {
  assert.equal(await page.textContent("#details"), "limit");
  assert((await page.locator("#tree .row").count()) < 400);
});

pageTest(
  "fits a narrow screen",
  {},
  async (page) => {
    for (const label of await texts(page, "#examples option:enabled")) {
      await page.selectOption("#examples", { label });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, label);
    }
  },
  { viewport: { width: 320, height: 640 } },
);
