// One policy answers two questions: may this user read this document, and which documents may they read?
import { Env } from "celkit";
import { loadSchemas, toSql } from "celkit/sql";

const env = Env.newSync({ variables: { user: "dyn", document: "dyn" } });

const policy = env.compileSync(`
  "admin" in user.roles ||
  document.owner == user.name ||
  (document.status != "draft" && document.teams.exists(team, team in user.teams))`);

export function mayRead(user, document) {
  return policy.evalSync({ user, document });
}

/** The policy with the user filled in, as a condition on documents. */
export function readableBy(user, schemas) {
  const result = policy.partial({ user }, { unknown: ["document"] });
  return toSql(result.done ? String(result.value === true) : result.residual, { schemas });
}

export async function readableDocuments(client, user) {
  const schemas = await loadSchemas(client, { document: "documents" });
  const { sql, params } = readableBy(user, schemas);
  const { rows } = await client.query(`SELECT * FROM documents AS document WHERE ${sql} ORDER BY title`, params);
  return { sql, params, rows };
}
