export const users = [
  { name: "root", roles: ["admin"], teams: [] },
  { name: "writer", roles: [], teams: ["sales", "support"] },
  { name: "guest", roles: [], teams: [] },
];

export async function createDocuments(client) {
  await client.query("CREATE TABLE documents (title text, owner text, status text, teams text[] NOT NULL)");
  await client.query(`INSERT INTO documents VALUES
    ('Budget', 'root', 'final', '{finance}'),
    ('Handbook', NULL, NULL, '{sales,finance}'),
    ('Notes', 'writer', 'draft', '{}'),
    ('Pitch', 'root', 'draft', '{sales}')`);
}
