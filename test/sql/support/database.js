import { PGlite } from "@electric-sql/pglite";
import { citext } from "@electric-sql/pglite/contrib/citext";
import { pg_trgm } from "@electric-sql/pglite/contrib/pg_trgm";
import pg from "pg";

/** The server that scripts/test-postgres.sh started, or else PGlite. */
export async function openDatabase() {
  const host = process.env.CELKIT_PG_SOCKET;
  if (!host) {
    const lite = await PGlite.create({ extensions: { citext, pg_trgm } });
    return { client: lite, run: (script) => lite.exec(script), close: () => lite.close() };
  }
  const client = new pg.Client({ host, port: 5432, user: "postgres", database: "postgres" });
  await client.connect();
  return { client, run: (script) => client.query(script), close: () => client.end() };
}
