// Run with `node examples/sql/main.mjs`. A `pg` client works in place of PGlite.
import { PGlite } from "@electric-sql/pglite";
import { readableDocuments } from "./authorization.mjs";
import { createDocuments, users } from "./data.mjs";

const database = await PGlite.create();
await createDocuments(database);
for (const user of users) {
  const { sql, params, rows } = await readableDocuments(database, user);
  console.log(`${user.name} reads [${rows.map((row) => row.title).join(", ")}]`);
  console.log(`  WHERE ${sql}\n  with ${JSON.stringify(params)}`);
}
await database.close();
