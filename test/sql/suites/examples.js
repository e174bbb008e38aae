import { readFileSync } from "node:fs";
import * as sql from "celkit/sql";
import { describe, expect, test } from "vitest";
import { mayRead, readableDocuments } from "../../../examples/sql/authorization.mjs";
import { createDocuments, users } from "../../../examples/sql/data.mjs";

const manual = readFileSync(new URL("../../../docs/sql.md", import.meta.url), "utf8");
const AsyncFunction = (async () => {}).constructor;

export function exampleSuite(context) {
  describe("examples", () => {
    test("the residual of a policy selects the documents that the policy allows", async () => {
      await createDocuments(context.client);
      const all = await context.client.query("SELECT * FROM documents ORDER BY title");
      const titles = {};
      for (const user of users) {
        const { rows } = await readableDocuments(context.client, user);
        expect(rows).toEqual(all.rows.filter((document) => mayRead(user, document)));
        titles[user.name] = rows.map((row) => row.title).join();
      }
      expect(titles).toEqual({ root: "Budget,Handbook,Notes,Pitch", writer: "Handbook,Notes", guest: "" });
    });

    test("the manual's code runs, and its SQL is what toSql writes", async () => {
      await context.run(`
        CREATE TABLE users (age integer, name text, tags text[], prefs jsonb, score float8, created timestamptz);
        INSERT INTO users (age, tags) VALUES (30, '{admin}'), (17, '{admin}'), (40, NULL)`);
      const code = Array.from(manual.matchAll(/```js\n(.*?)```/gs), (match) => match[1].replace(/^import .*/gm, ""));
      const run = new AsyncFunction("client", ...Object.keys(sql), `${code.join("\n")}\nreturn { rows, schemas }`);
      const { rows, schemas } = await run(context.client, ...Object.values(sql));
      expect(rows.map((row) => row.age)).toEqual([30]);
      expect((await context.client.query("SELECT 1 FROM pg_indexes WHERE tablename = 'users'")).rows).toHaveLength(2);

      const pairs = [...manual.matchAll(/^\| `(.*user\..*)` +\| `(.*"user"\..*)` +\|$/gm)];
      expect(pairs.length).toBeGreaterThan(8);
      for (const [, expr, written] of pairs) expect(sql.toSql(expr, { schemas, inline: true }).sql).toBe(written);
    });
  });
}
