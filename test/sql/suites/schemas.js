import { analyzeQuery, loadSchemas, toSql } from "celkit/sql";
import { beforeAll, describe, expect, test } from "vitest";

const HOSTILE = [
  `'; DROP TABLE things; --`,
  `\\'; SELECT 1; --`,
  `" OR TRUE --`,
  "$1",
  "$$",
  "*/",
  "\\",
  "{a,b}",
  "NULL",
];

export function schemaSuite(context) {
  const ids = async (from, { sql, params }) =>
    (await context.client.query(`SELECT id FROM ${from} WHERE ${sql} ORDER BY id`, params)).rows.map((row) => row.id);

  beforeAll(() =>
    context.run(`
      CREATE SCHEMA shop;
      CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
      CREATE DOMAIN feeling AS mood;
      CREATE TABLE shop."Order" (
        id positive, owner integer, gone text, feeling feeling, counts positive[], spot point, "a""b" text,
        "select" jsonb, words text[], due timestamptz, day date, wait interval day to second);
      ALTER TABLE shop."Order" DROP COLUMN gone;
      INSERT INTO shop."Order" VALUES
        (1, 0, 'sad', '{1,2}', '(1,1)', 'x', '{}', '{}', 'infinity', '5000000-01-01', '178000000 years'),
        (2, 1, 'happy', '{3}', NULL, NULL, NULL, NULL, '2024-01-01Z', '2024-01-01', '1 hour');
      CREATE VIEW few AS SELECT id, tags FROM things`),
  );

  describe("loadSchemas", () => {
    test("describes each kind of column as plain data", () => {
      const place = { city: "text", zip: "integer", tags: "text[]" };
      expect(JSON.parse(JSON.stringify(context.schemas.t))).toMatchObject({
        age: "integer",
        price: "numeric(10,2)",
        created: "timestamp with time zone",
        email: "citext",
        title: 'text collate "und-x-icu"',
        mood: "enum('sad', 'it''s ok', 'happy')",
        labels: "character varying(9)[]",
        cube: "text[][][]",
        home: place,
        places: [place],
      });
    });

    test("reads views and other schemas, from a client that returns bare rows", async () => {
      const client = { query: async (text, params) => (await context.client.query(text, params)).rows };
      const { v, o } = await loadSchemas(client, { v: "few", o: 'shop."Order"' });
      expect(v).toEqual({ id: "integer", tags: "text[]" });
      expect(o).toMatchObject({ id: "integer", counts: "domain integer[]" });
      expect(o).not.toHaveProperty("gone");
    });

    test.each(["missing", "shop.missing", "a.b.c.d", "", ...HOSTILE])("names the missing table %j", async (name) => {
      await expect(loadSchemas(context.client, { t: name })).rejects.toMatchObject({
        code: "invalid_argument",
        message: expect.stringContaining(JSON.stringify(name)),
      });
    });
  });

  describe("other tables", () => {
    const ORDERS = 'shop."Order" AS "order"';
    let schemas;
    beforeAll(async () => {
      schemas = await loadSchemas(context.client, { order: 'shop."Order"', user: "things" });
    });

    test.each([
      ["order.feeling == 'sad'", [1]],
      ["3 in order.counts", [2]],
      ["has(order.spot)", [1]],
      ["order.spot == null", [2]],
      [`order['a"b'] == 'x'`, [1]],
      ["order.due > timestamp('2030-01-01T00:00:00Z')", [1]],
      ["order.due.getFullYear('Asia/Tokyo') > 0 || order.day.getMonth() == 0 || string(order.due) != ''", [2]],
      ["order.due - order.day < order.wait + order.wait || order.due.getMilliseconds() == 0", [2]],
    ])("%s", async (expr, expected) => {
      expect(await ids(ORDERS, toSql(expr, { schemas }))).toEqual(expected);
    });

    test("a filter spans a join, beside the query's own parameters and conditions", async () => {
      const expr = "order.owner == user.id && (user.flag || order.id == 2)";
      const { sql, params, recommendations } = analyzeQuery(expr, { schemas, firstParam: 2 });
      const query = `SELECT "order".id FROM ${ORDERS}, things AS "user" WHERE "order".id > $1 AND ${sql}`;
      expect((await context.client.query(query, [1, ...params])).rows).toEqual([{ id: 2 }]);
      expect(recommendations.map(({ table, column }) => `${table} ${column}`)).toEqual([
        'shop."Order" owner',
        "things id",
        'shop."Order" id',
      ]);
    });

    test.each(HOSTILE)("the text %j stays text", async (text) => {
      await context.client.query(
        `UPDATE shop."Order" SET "a""b" = $1, "select" = jsonb_build_object($1::text, $1::text), words = ARRAY[$1] WHERE id = 1`,
        [text],
      );
      const expr = `order['a"b'] == T && order['a"b'].startsWith(T) && order.select[T] == T && order.select[T] >= T
        && T in order.select && order.words.exists(w, w in [T, "x"])`.replaceAll("T", () => JSON.stringify(text));
      for (const inline of [false, true]) expect(await ids(ORDERS, toSql(expr, { schemas, inline }))).toEqual([1]);
    });

    test.each(["_1", "list", "type"])("the alias %s is free to use", async (alias) => {
      const filter = toSql(`${alias}.counts.exists(n, n > ${alias}.id + 0)`, { schemas: { [alias]: schemas.order } });
      expect(await ids(`shop."Order" AS "${alias}"`, filter)).toEqual([1, 2]);
    });
  });
}
