import { analyzeQuery, loadSchemas } from "celkit/sql";
import { beforeAll, describe, expect, test } from "vitest";

const indexNameIn = (statement) => /EXISTS (\w+)/.exec(statement)[1];

export function indexSuite(context) {
  describe("recommended indexes", () => {
    let schemas;

    beforeAll(async () => {
      await context.run(`
        CREATE TABLE "Large table" AS SELECT
          n AS id, 'u' || n AS name, ARRAY['t' || n % 5000] AS tags, jsonb_build_object('team', n % 5000) AS prefs,
          timestamptz '2024-01-01Z' + n * interval '1 minute' AS created, n / 100.0 AS amount,
          (CASE WHEN n % 5000 = 0 THEN 'happy' ELSE 'sad' END)::mood AS mood
        FROM generate_series(1, 100000) AS n;
        ANALYZE "Large table"`);
      schemas = await loadSchemas(context.client, { user: "Large table" });
    });

    test.each([
      ["user.id == 77", 1],
      ["user.id in [1, 2, 3]", 3],
      ["user.id > 500 && user.id <= 510", 10],
      ["user.name == 'u77'", 1],
      ["user.name.startsWith('u7777')", 11],
      ["user.name >= 'u99990'", 10],
      ["user.name.matches('^u.*7777$')", 10],
      ["user.name.contains('7777')", 19],
      ["'t7' in user.tags", 20],
      ["user.tags.exists(tag, tag in ['t7', 't8'])", 40],
      ["user.prefs.team == 7", 20],
      ["user.created < timestamp('2024-01-01T00:10:00Z')", 9],
      ["user.amount == 0.07", 1],
      ["user.mood == 'happy'", 20],
    ])("serve %s on 100,000 rows", async (expr, count) => {
      for (const inline of [false, true]) {
        const { sql, params, recommendations } = analyzeQuery(expr, { schemas, inline });
        expect(recommendations).toHaveLength(1);
        const [{ requires, expression }] = recommendations;
        if (requires) await context.client.query(requires);
        await context.client.query(expression);
        const query = `SELECT id FROM "Large table" AS "user" WHERE ${sql}`;
        const plan = await context.client.query(`EXPLAIN ${query}`, params);
        expect(plan.rows.map((row) => row["QUERY PLAN"]).join("\n")).toContain(indexNameIn(expression));
        expect((await context.client.query(query, params)).rows).toHaveLength(count);
      }
    });

    test("are statements that run, for every kind of column", async () => {
      const expr = `t.big == 1 && t.score > 1.0 && t.ratio < 1.0 && t.price == 1.0 && t.nick.endsWith("a") && t.code == "a"
        && t.email == "a" && t.title == "a" && t.uid == "00000000-0000-0000-0000-000000000000" && t.blob == b"a"
        && t.born > timestamp(0) && t.ttl > duration("1h") && t.doc.a == 1 && has(t.prefs.a) && "a" in t.labels
        && "sad" in t.moods && t.home.city.startsWith("a") && "a" in t.home.tags`;
      const { recommendations } = analyzeQuery(expr, { schemas: context.schemas });
      expect(recommendations).toHaveLength(18);
      await context.run("BEGIN");
      try {
        for (const { requires, expression } of recommendations) {
          if (requires) await context.client.query(requires);
          await context.client.query(expression);
        }
        expect((await context.client.query("SELECT 1 FROM pg_indexes WHERE tablename = 'things'")).rows).toHaveLength(
          18,
        );
      } finally {
        await context.run("ROLLBACK");
      }
    });
  });
}
