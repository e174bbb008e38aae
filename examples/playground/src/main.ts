import { autocompletion } from "@codemirror/autocomplete";
import { yaml } from "@codemirror/lang-yaml";
import { init } from "celkit";
import { complete } from "./complete.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { celLanguage } from "./highlight.js";
import { type Outcome, readInput, run } from "./run.js";
import { fromFragment, type State, toFragment } from "./state.js";
import { drawTrace } from "./tree.js";

const TYPING_PAUSE_MS = 150;

const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
const examples = byId<HTMLSelectElement>("examples");
const [unknown, exhaustive, ints] = ["unknown", "exhaustive", "ints"].map(byId<HTMLInputElement>);

let pending: ReturnType<typeof setTimeout> | undefined;

function updateSoon(): void {
  clearTimeout(pending);
  pending = setTimeout(update, TYPING_PAUSE_MS);
}

const completion = autocompletion({ override: [(context) => complete(context, readInput(input.text).variables)] });
const expression = new Editor(byId("expression"), "Expression", [celLanguage, completion], updateSoon);
const input = new Editor(byId("input"), "Input", yaml(), updateSoon);

function show(outcome: Outcome): void {
  byId("heading").textContent = outcome.heading;
  byId("details").textContent = outcome.details ?? "";
  Object.assign(byId("result"), { textContent: outcome.text, className: outcome.status });
  byId("explanation").hidden = !outcome.trace;
  if (outcome.trace) drawTrace(byId("tree"), outcome.trace, (range) => expression.pointAt(range));
  expression.underline(outcome.expressionProblems);
  input.underline(outcome.inputProblems);
}

function update(): void {
  clearTimeout(pending);
  const state: State = {
    expression: expression.text,
    input: input.text,
    unknown: unknown.value,
    exhaustive: exhaustive.checked,
    ints: ints.checked,
  };
  const fragment = toFragment(state);
  history.replaceState(null, "", fragment);
  examples.value = [...EXAMPLES].find(([, example]) => toFragment(example) === fragment)?.[0] ?? "";
  byId("shared").textContent = "";
  show(run(state));
}

function load(state: State = [...EXAMPLES.values()][0]): void {
  expression.text = state.expression;
  input.text = state.input;
  unknown.value = state.unknown;
  exhaustive.checked = state.exhaustive;
  ints.checked = state.ints;
  update();
}

async function share(): Promise<void> {
  update();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("shared").textContent = "Copied";
  } catch {
    byId("shared").textContent = "Copy it from the address bar";
  }
}

function start(): void {
  const own = Object.assign(new Option("Your own", ""), { disabled: true });
  examples.append(own, ...[...EXAMPLES.keys()].map((title) => new Option(title)));
  examples.onchange = () => load(EXAMPLES.get(examples.value));
  unknown.oninput = updateSoon;
  exhaustive.onchange = ints.onchange = update;
  byId("share").onclick = share;
  window.onhashchange = () => load(fromFragment(location.hash));
  load(fromFragment(location.hash));
}

init().then(start, (error: Error) => show({ heading: "Error", text: error.message, status: "error" }));
