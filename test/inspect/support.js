import { Env } from "celkit";
import fc from "fast-check";
import { afterEach } from "vitest";

const made = [];
afterEach(() => {
  for (const handle of made.splice(0)) handle.destroy();
});

/** An environment that lasts for the current test. */
export function envOf(options) {
  const env = Env.newSync({ undeclared: "dyn", extensions: "all", ...options });
  made.push(env);
  return env;
}

export function programOf(expr, options, compileOptions) {
  const program = envOf(options).compileSync(expr, compileOptions);
  made.push(program);
  return program;
}

const pick = fc.constantFrom;
/** Fills a template with arbitrary parts. */
const shaped = (texts, ...parts) => fc.tuple(...parts).map((values) => String.raw(texts, ...values));

/**
 * Expressions over `data`, mostly well typed. `x` and `y` are variables, which macros shadow, and `any` strays
 * into wrong types and missing keys.
 */
export const expressions = fc.letrec((tie) => {
  const [bool, num, text, list, any] = ["bool", "num", "text", "list", "any"].map(tie);
  const name = pick("x", "y");
  const either = (leaves, ...rest) =>
    fc.oneof({ depthIdentifier: "expr", maxDepth: 4, depthSize: 0.3 }, leaves, ...rest);
  return {
    bool: either(
      pick("true", "false", "a.ok", "b.ok", "a.in_.ok", "has(a.n)", "has(b.in_.n)", "has(a.in_)", "x > 1", "y == a.n"),
      shaped`(${bool} && ${bool})`,
      shaped`(${bool} || ${bool})`,
      shaped`(${bool} ${pick("&&", "||")} ${bool} ${pick("&&", "||")} dyn(${any}))`,
      shaped`!(${bool})`,
      shaped`(${bool} ? ${bool} : ${bool})`,
      shaped`(${num} ${pick("<", ">=", "==", "!=")} ${num})`,
      shaped`(dyn(${any}) == ${any})`,
      shaped`(${num} in ${list})`,
      shaped`(${text} in ${pick("a", "b.in_", "['n', 'ok']")})`,
      shaped`${text}.startsWith(${text})`,
      shaped`${list}.${pick("all", "exists", "exists_one")}(${name}, ${bool})`,
      shaped`${list}.${pick("all", "exists")}(x, y, ${bool})`,
      shaped`${pick("a", "b")}.items.${pick("all", "exists")}(i, i.n > ${num} || has(i.s) && ${bool})`,
      shaped`${pick("a", "b")}.in_.exists(k, v, k == ${text} && v == dyn(${any}))`,
      shaped`cel.bind(${name}, ${num}, ${bool})`,
      shaped`cel.bind(${pick("a", "b")}, ${pick("a", "b", "a.in_")}, ${bool})`,
    ),
    num: either(
      pick("0", "2", "-1", "x", "y", "a.n", "b.n", "a.in_.n", "b['in_'].n", "a.list[0]", "b.?n.orValue(7)"),
      shaped`(${num} ${pick("+", "-", "*", "/", "%")} ${num})`,
      shaped`-(${num})`,
      shaped`(${bool} ? ${num} : ${num})`,
      shaped`size(${fc.oneof(list, text, pick("a", "b.in_"))})`,
      shaped`${list}[${num}]`,
      shaped`${pick("a", "b", "a.in_")}[${text}]`,
      shaped`${pick("a", "b.in_")}[?${text}].orValue(${num})`,
      shaped`a.?n.optMap(${name}, ${num}).or(optional.of(${num})).value()`,
      shaped`{'p': ${num}, 'q': ${num}}.p`,
      shaped`cel.bind(${name}, ${num}, ${num})`,
      shaped`dyn(${any})`,
    ),
    text: either(
      pick("'n'", "'ok'", "''", "a.s", "b.s", "a.in_.s"),
      shaped`(${text} + ${text})`,
      shaped`string(${num})`,
    ),
    list: either(
      pick("a.list", "b.list", "[1, 2]", "[x, y]"),
      shaped`[${num}, ${num}]`,
      shaped`[?a.?n, ${num}]`,
      shaped`(${list} + ${list})`,
      shaped`${list}.map(${name}, ${num})`,
      shaped`${list}.map(${name}, ${bool}, ${num})`,
      shaped`${list}.filter(${name}, ${bool})`,
      shaped`${list}.transformList(x, y, ${num})`,
    ),
    any: fc.oneof(pick("a.missing", "b.in_", "a", "null", "1 / 0", "2.5", "a.when", "b.?s"), bool, num, text, list),
  };
}).any;

const number = pick(0, 1, 2, -3, 2.5, 2n, 5n);
const leaves = { n: number, ok: fc.boolean(), s: pick("n", "ok", "s", 'q"\n') };
const record = (fields) => fc.record(fields, { requiredKeys: ["ok"], noNullPrototype: true });
const object = record({
  ...leaves,
  in_: record(leaves),
  list: fc.array(number, { maxLength: 3 }),
  items: fc.array(record(leaves), { maxLength: 3 }),
  when: pick(new Date(600), new Uint8Array([1, 255])),
});

export const data = fc.record({ a: object, b: object, x: number, y: number }, { noNullPrototype: true });

/** The program, or nothing if the checker refuses the expression. */
export function compileIfValid(env, expr) {
  try {
    const program = env.compileSync(expr);
    made.push(program);
    return program;
  } catch (error) {
    if (error.code !== "type") throw error;
  }
}

export const SEEDED = { seed: Number(process.env.FUZZ_SEED ?? 5), numRuns: Number(process.env.FUZZ_RUNS ?? 1500) };
