import { EMPTY, type State } from "./state.js";

const example = (title: string, state: Partial<State>): [string, State] => [title, { ...EMPTY, ...state }];

export const EXAMPLES = new Map([
  example("Who may edit", {
    expression: `user.verified
  && (user.role == "admin" || doc.owner == user.name)
  && !doc.locked
  && doc.size < 1000`,
    input: `user:
  name: ana
  role: editor
  verified: true
doc:
  owner: ana
  locked: true
  size: 240
`,
  }),
  example("Kubernetes admission", {
    expression: `pod.spec.containers.all(c,
  c.image.startsWith("registry.example/")
    && has(c.resources.limits))`,
    input: `pod:
  spec:
    containers:
      - image: registry.example/web:1.4
        resources:
          limits: { cpu: 500m }
      - image: registry.example/cache:7
        resources: {}
`,
    ints: true,
  }),
  example("An order's total", {
    expression: `cel.bind(total, order.items.map(i, i.price * i.count).sum(), {
  "total": total,
  "shipping": total >= 50 ? 0.0 : 4.95
})`,
    input: `{
  "order": {
    "items": [
      { "price": 12.5, "count": 2 },
      { "price": 7.25, "count": 1 }
    ]
  }
}
`,
  }),
  example("Missing fields", {
    expression: `// An error is absorbed if the other side decides.
user.age >= 18 || user.?guardian.consent.orValue(false)`,
    input: "user:\n  guardian:\n    consent: true\n",
  }),
  example("Time", {
    expression: `timestamp(token.issued) + duration(token.ttl) > timestamp(now)
  && timestamp(now).getDayOfWeek("Europe/Paris") in [1, 2, 3, 4, 5]`,
    input: "now: 2025-03-07T16:20:00Z\ntoken:\n  issued: 2025-03-07T15:00:00Z\n  ttl: 90m\n",
  }),
  example("Text and patterns", {
    expression: `emails
  .filter(e, e.matches(r"^[^@]+@[^@]+$"))
  .map(e, e.split("@")[1].lowerAscii())
  .distinct()`,
    input: "emails: [ana@Example.com, not an address, bo@example.com]\n",
  }),
  example("Half of the data", {
    expression: `user.role == "admin"
  || doc.owner == user.name
  || user.teams.exists(team, team == doc.team)`,
    input: "user:\n  name: ana\n  role: editor\n  teams: [design, web]\n",
    unknown: "doc",
  }),
]);
