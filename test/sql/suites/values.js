import { toSql } from "celkit/sql";
import { describe, expect, test } from "vitest";
import { TEXTS } from "../support/fixture.js";
import { env } from "../support/oracle.js";

const DOUBLES = [
  0,
  5e-324,
  1e-320,
  2 ** -537,
  2 ** -538,
  1e-200,
  1e-7,
  0.1,
  0.5,
  1,
  1.5,
  2,
  123456.789,
  2 ** 53,
  1e21,
  1e23,
  2 ** 63,
  2 ** 512,
  2 ** 970,
  1e308,
  Number.MAX_VALUE,
  Number.POSITIVE_INFINITY,
]
  .flatMap((x) => [x, -x])
  .concat(Number.NaN);
const INTS = [0n, 1n, -1n, 2n, -7n, 2n ** 31n, 3037000500n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];
const OFFSETS = [-1n, 0n, 1n, 2n, 3n, 4n, 7n, 8n, 2n ** 40n];
const WORDS = ["", "a", "aa", "tacocat", "a,b,,c", ",", "😀a😀", "at"];

const SQL_TYPES = { number: "float8", bigint: "bigint", string: "text" };
const asText = (value) => (Object.is(value, -0) ? "-0" : String(value));
const product = (pools) =>
  pools.reduce((rows, pool) => rows.flatMap((row) => pool.map((value) => [...row, value])), [[]]);

/**
 * A filter shows only one bit of a result. Here each row also holds the evaluator's result as a string, for every
 * combination of the arguments a, b, c and d, and must be selected for equalling it.
 */
async function expectSameResults({ client }, expr, pools) {
  const names = [..."abcd".slice(0, pools.length)];
  const program = env.compileSync(expr);
  const rows = product(pools).map((values) => {
    const cells = Object.fromEntries(names.map((name, at) => [name, asText(values[at])]));
    try {
      return {
        ...cells,
        result: program.evalSync({ r: Object.fromEntries(names.map((name, at) => [name, values[at]])) }),
      };
    } catch {
      return { ...cells, result: null };
    }
  });
  const columns = {
    ...Object.fromEntries(names.map((name, at) => [name, SQL_TYPES[typeof pools[at][0]]])),
    result: "text",
  };
  const table = `json_to_recordset($1::text::json) AS r(${Object.entries(columns).map((column) => column.join(" "))})`;
  const options = { schemas: { r: columns }, firstParam: 2 };
  for (const [filter, expected] of [
    [`${expr} == r.result`, "result IS NOT NULL"],
    [`${expr} != r.result`, "FALSE"],
  ]) {
    const { sql, params } = toSql(filter, options);
    const wrong = await client.query(`SELECT * FROM ${table} WHERE (${sql}) IS TRUE <> (${expected}) LIMIT 3`, [
      JSON.stringify(rows),
      ...params,
    ]);
    expect(wrong.rows, `${filter} for ${JSON.stringify(wrong.rows)}`).toEqual([]);
  }
  expect(rows.some((row) => row.result !== null)).toBe(true);
}

export function valueSuite(context) {
  describe("results, value by value", () => {
    test.each([
      ...[..."+-*/"].flatMap((operator) => [
        [`string(r.a ${operator} r.b)`, [DOUBLES, DOUBLES]],
        ...["0.0", "-0.5", "3.0", "1e300", "1e-310"].map((constant) => [
          `string(r.a ${operator} ${constant})`,
          [DOUBLES],
        ]),
      ]),
      ...[..."+-*/%"].flatMap((operator) => [
        [`string(r.a ${operator} r.b)`, [INTS, INTS]],
        [`string(uint(r.a) ${operator} uint(r.b))`, [INTS, INTS]],
      ]),
      ...["int", "uint"].map((type) => [`string(${type}(r.a))`, [[...DOUBLES, 1e19, 2 ** 64]]]),
      ...["int", "uint", "double", "bool", "timestamp", "duration"].map((type) => [`string(${type}(r.a))`, [TEXTS]]),
      ...["trim", "lowerAscii", "upperAscii", "reverse"].map((name) => [`r.a.${name}()`, [TEXTS]]),
      ["strings.quote(r.a)", [TEXTS]],
      ["string(timestamp(r.a))", [INTS]],
      ["r.a.charAt(r.b)", [WORDS, OFFSETS]],
      ["r.a.substring(r.b)", [WORDS, OFFSETS]],
      ["r.a.substring(r.b, r.c)", [WORDS, OFFSETS, OFFSETS]],
      ...["indexOf", "lastIndexOf"].flatMap((name) => [
        [`string(r.a.${name}(r.b))`, [WORDS, WORDS]],
        [`string(r.a.${name}(r.b, r.c))`, [WORDS, WORDS, OFFSETS]],
      ]),
      ["r.a.replace(r.b, r.c)", [WORDS, WORDS, WORDS]],
      ["r.a.replace(r.b, '-', r.c)", [WORDS, WORDS, OFFSETS]],
      ["r.a.split(r.b).map(s, s + '|').join()", [WORDS, WORDS]],
      ["r.a.split(r.b, r.c).map(s, s + '|').join()", [WORDS, WORDS, OFFSETS]],
      ["'%s: %d%%'.format([r.a, r.b])", [WORDS, INTS]],
    ])("%s", (expr, pools) => expectSameResults(context, expr, pools));
  });
}
