// More workloads of the kinds in workloads.mjs, so that tuning does not fit itself to those alone.
const range = (n, make) => Array.from({ length: n }, (_, i) => make(i));
const pick = (list, i) => list[i % list.length];

export const moreWorkloads = [
  {
    name: "headers by key",
    expr: `request.headers["x-tenant"] == "acme" && "authorization" in request.headers && request.headers["authorization"].startsWith("Bearer ")`,
    make: (i) => ({
      request: {
        headers: {
          host: "api.example.com",
          accept: "*/*",
          "user-agent": "curl/8.5",
          "x-tenant": pick(["acme", "acme", "other"], i),
          ...(i % 5 && { authorization: `Bearer ${"t".repeat(120)}${i}` }),
        },
      },
    }),
    js: ({ request: { headers } }) =>
      headers["x-tenant"] === "acme" && "authorization" in headers && headers.authorization.startsWith("Bearer "),
  },
  {
    name: "nested loops",
    expr: `orders.exists(o, o.lines.exists(l, l.quantity * l.price > limit))`,
    inputs: 16,
    make: (i) => ({
      limit: 380.5 + i * 4,
      orders: range(20, (o) => ({
        id: o,
        lines: range(5, (l) => ({ sku: `S${l}`, quantity: l + 1, price: o * 4.25 })),
      })),
    }),
    js: ({ orders, limit }) => orders.some((o) => o.lines.some((l) => l.quantity * l.price > limit)),
  },
  {
    name: "loop over map keys",
    expr: `labels.all(k, !k.startsWith("internal/") && size(labels[k]) <= 63)`,
    make: (i) => ({
      labels: Object.fromEntries(
        range(8, (k) => [k === 7 && i % 4 === 0 ? "internal/id" : `example.com/key-${k}`, `value-${i}`]),
      ),
    }),
    js: ({ labels }) => Object.keys(labels).every((k) => !k.startsWith("internal/") && labels[k].length <= 63),
  },
  {
    name: "one list against another",
    expr: `required.all(scope, scope in granted)`,
    make: (i) => ({ required: range(5, (k) => `scope:${k * 3 + (i % 9)}`), granted: range(20, (k) => `scope:${k}`) }),
    js: ({ required, granted }) => required.every((scope) => granted.includes(scope)),
  },
  {
    name: "a guard before a long string",
    expr: `message.kind == "text" && message.body.contains("unsubscribe")`,
    inputs: 32,
    make: (i) => ({
      message: { kind: i % 16 ? "image" : "text", body: `${"lorem ipsum dolor sit amet ".repeat(400)}${i}` },
    }),
    js: ({ message }) => message.kind === "text" && message.body.includes("unsubscribe"),
  },
  {
    name: "tiered score",
    expr: `(risk.score * 0.7 + risk.age * 0.3 > 60.0 ? "high" : risk.score > 30.0 ? "medium" : "low")`,
    make: (i) => ({ risk: { score: (i * 7) % 100, age: i % 50 } }),
    js: ({ risk }) => (risk.score * 0.7 + risk.age * 0.3 > 60 ? "high" : risk.score > 30 ? "medium" : "low"),
  },
  {
    name: "names of 100 rows",
    expr: `users.filter(u, u.active && u.email.endsWith("@example.com")).map(u, u.name)`,
    inputs: 16,
    make: (i) => ({
      users: range(100, (k) => ({
        name: `Name ${k}`,
        email: `u${k}@${pick(["example.com", "example.org"], k + i)}`,
        active: k % 3 > 0,
      })),
    }),
    js: ({ users }) => users.filter((u) => u.active && u.email.endsWith("@example.com")).map((u) => u.name),
  },
  {
    name: "count 200 numbers",
    expr: `samples.filter(s, s > threshold).size() >= 20`,
    inputs: 16,
    make: (i) => ({ threshold: 80.5 + i, samples: range(200, (k) => ((k * 37) % 100) + 0.25) }),
    js: ({ samples, threshold }) => samples.filter((s) => s > threshold).length >= 20,
  },
  {
    name: "whole rows as the result",
    expr: `items.filter(x, x.owner == user.id)`,
    inputs: 16,
    make: (i) => ({
      user: { id: `u${i % 10}` },
      items: range(100, (k) => ({ id: k, owner: `u${k % 10}`, title: `Item ${k}` })),
    }),
    js: ({ items, user }) => items.filter((x) => x.owner === user.id),
  },
];
