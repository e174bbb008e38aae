// The time to translate a filter to SQL, against the time to compile it. The target is under ten times.
import { Env, objectType } from "celkit";
import { toSql } from "celkit/sql";

const TARGET = 10;
const ROUNDS = 101;
const CALLS = 100;

const schemas = {
  user: { age: "integer", name: "text", tags: "text[]", prefs: "jsonb", scores: "integer[]", created: "timestamptz" },
};
const fields = {
  age: "int",
  name: "string",
  tags: "list<string>",
  prefs: "dyn",
  scores: "list<int>",
  created: "timestamp",
};
const env = Env.newSync({ variables: { user: objectType("User", fields) } });

const FILTERS = [
  'user.age >= 18 && "admin" in user.tags',
  'user.name.startsWith("a") || user.age in [1, 2, 3]',
  'user.prefs.theme == "dark" && user.name != "root"',
  'user.created > timestamp("2024-01-01T00:00:00Z") && user.age + 1 < 65',
  "user.scores.all(score, score >= 60)",
  'user.name.matches("^[a-z]+@example[.]com$")',
];

function microseconds(work) {
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) work();
  return ((performance.now() - start) * 1000) / CALLS;
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

console.log(
  `Median of ${ROUNDS} alternating rounds of ${CALLS} calls. Translating includes compiling; patterns are cached.`,
);
console.log("compile µs  toSql µs  ratio");
for (const filter of FILTERS) {
  const [compiling, translating] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    compiling.push(microseconds(() => env.compileSync(filter).destroy()));
    translating.push(microseconds(() => toSql(filter, { schemas })));
  }
  const [compile, translate] = [median(compiling), median(translating)];
  const ratio = translate / compile;
  const columns = [compile.toFixed(1).padStart(10), translate.toFixed(1).padStart(8), ratio.toFixed(1).padStart(5)];
  console.log(`${columns.join("  ")}  ${ratio < TARGET ? "ok    " : "MISSED"}  ${filter}`);
}
