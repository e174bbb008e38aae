import { analyzeQuery, toSql } from "celkit/sql";
import { describe, expect, test, vi } from "vitest";
import { celkit, failedLines, failure, file, output } from "./support.js";

test.each([
  ["[1, 1u, 1.0, -0.0, 1e21, 1.5e-7]", "[1,1,1.0,-0.0,1e+21,1.5e-7]"],
  ["[1.0 / 0.0, -1.0 / 0.0, 0.0 / 0.0]", '["Infinity","-Infinity","NaN"]'],
  ['[b"\\xff", timestamp(0), duration("-1.5s")]', '["/w==","1970-01-01T00:00:00Z","-1.5s"]'],
  ["[type(1), optional.of(1), optional.none()]", '["int",1,null]'],
  ['{2: "\\n\\"", true: 0, 1u: 0}', '{"2":"\\n\\"","true":0,"1":0}'],
])("%s prints as JSON", async (source, expected) => {
  expect(await output(["-n", source])).toBe(expected);
});

test("keys that would print alike are an error", async () => {
  expect(await failure(["-n", '{1: 0, "1": 0}'])).toContain('both print as "1"');
});

describe("--select", () => {
  const input = '{"n": 1}\n{ "s": "a \\" b", "n": 2.50 }\n';

  test("prints the records as they were written, or in the style asked for", async () => {
    expect(await output(["--select", ".n > 1"], input)).toBe('{"s":"a \\" b","n":2.50}');
    expect(await output(["--select", "-S", ".n > 1"], input)).toBe('{"n":2.5,"s":"a \\" b"}');
    expect(await output(["--select", "--from-csv", ".n > 1"], "n,m\n1,a\n2,b")).toBe('{"n":2,"m":"b"}');
  });

  test("needs a bool", async () => {
    expect(await failure(["--select", ".n"], input)).toContain("<stdin>:1: --select needs true or false");
  });

  test("with -b tells whether there was any", async () => {
    expect((await celkit(["--select", "-b", ".n == 1"], input)).code).toBe(0);
    expect((await celkit(["--select", "-b", ".n == 3"], input)).code).toBe(1);
  });
});

test("--check prints the type, and reads no input", async () => {
  expect(await output(["--check", "-b", "-an:int=1", "[{'a': n}]"], "not read")).toBe("list<map<string, int>>");
  expect(await failure(["--check", "size(this) == 'a'"])).toContain("no matching overload for '=='");
  expect(await failure(["--check", "--select", "size(this)"])).toContain("bool");
});

test("--explain shows the parts before the result, and also of an error", async () => {
  expect(await output(["--explain", ".a + 1 > 5"], '{"a":41}')).toMatch(/^(?=.*this\.a \+ 1)(?=.*42).*\ntrue$/s);
  const { stdout, stderr, code } = await celkit(["--explain", "7 / .a"], '{"a":0}');
  expect([stdout, failedLines(stderr), code]).toEqual([expect.stringContaining("this.a"), [1], 2]);
});

test("colour is for terminals, unless NO_COLOR or --color says otherwise", async () => {
  const isColored = async (args, options) => (await output(args, '{"a":1}', options)).includes("\x1b[");
  const terminals = ["stdout"];
  expect(await isColored([], { terminals })).toBe(true);
  expect(await isColored(["--select", "true"], { terminals })).toBe(true);
  expect(await isColored([], { terminals, env: { NO_COLOR: "1" } })).toBe(false);
  expect(await isColored([], { terminals, env: { TERM: "dumb" } })).toBe(false);
  expect(await isColored(["--color", "never"], { terminals })).toBe(false);
  expect(await isColored([], {})).toBe(false);
  expect(await isColored(["--color", "always"], {})).toBe(true);
});

test("a slow file shows progress on a terminal, and clears it", async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  function* chunks() {
    for (let i = 0; i < 4; i++) {
      vi.advanceTimersByTime(300);
      yield Buffer.from("1234\n");
    }
  }
  const stdin = () => ({ chunks: chunks(), size: 20 });
  const { stderr } = await celkit([], "", { stdin, terminals: ["stderr"] });
  expect(stderr.split("\r\x1b[K").map((line) => /\d+%/.exec(line)?.[0] ?? line)).toEqual(["50%", "75%", "100%", ""]);
  expect((await celkit([], "", { stdin })).stderr).toBe("");
});

describe("--rules", () => {
  const rules = file(
    "rules.yaml",
    `id: order
schema: { total: double }
rules:
  - { id: large, expr: total > least }
  - { id: named, expr: has(this.name) }
`,
  );
  const args = ["--rules", rules, "-a", "least:double=10"];
  const input = '{"total":20,"name":"a"}\n{"total":5,"name":"b"}\n';

  test("prints a result for each record, whose fields are the variables", async () => {
    const results = (await output(args, input)).split("\n").map((line) => JSON.parse(line));
    expect(results).toMatchObject([
      { id: "order", pass: true },
      { pass: false, results: { large: { pass: false, value: false }, named: { pass: true } } },
    ]);
  });

  test("goes with --select, -b, --explain and --check", async () => {
    expect(await output([...args, "--select"], input)).toBe('{"total":20,"name":"a"}');
    expect((await celkit([...args, "-b"], input + input.split("\n")[0])).code).toBe(1);
    expect((await celkit([...args, "-b", file("order.toml", 'total = 11\nname = "c"')])).code).toBe(0);
    expect(await output([...args, "--explain", "--void"], input)).toMatch(/total > least.*\b20\b/s);
    expect(await output([...args, "--check"])).toContain("has(this.name)");
  });

  test("reports a rule that fails, with the record's line", async () => {
    const { stdout, stderr, code } = await celkit(args, '\n{"name":"a"}');
    expect([JSON.parse(stdout).results.large.error.code, code]).toEqual(["no_such_variable", 2]);
    expect(stderr).toContain('<stdin>:2: rule "large":');
  });

  test("reports a bad rule file", async () => {
    expect(await failure(["--rules", file("bad.json", '{"id":"a","trueIfAll":true}')])).toMatch(
      /bad.json: .*trueIfAll/,
    );
  });
});

describe("--to-sql", () => {
  const schema = file("schema.yaml", "user:\n  age: integer\n  name: text\n");
  const args = ["--to-sql", schema, "-a", "who=O'Neil", "user.age >= 18 && user.name == who"];

  const source = args.at(-1);
  const options = { schemas: { user: { age: "integer", name: "text" } }, vars: { who: "O'Neil" } };

  test("prints the condition, inline or with parameters", async () => {
    expect(await output(args)).toBe(toSql(source, { ...options, inline: true }).sql);
    expect(JSON.parse(await output([...args, "--sql-params"]))).toEqual(toSql(source, options));
    const absent = toSql("user.age != 1", { ...options, inline: true, nulls: "absent" }).sql;
    expect(await output(["--to-sql", schema, "--sql-nulls", "absent", "user.age != 1"])).toBe(absent);
  });

  test("prints parameters as PostgreSQL reads them", async () => {
    const table = file("types.json", '{"t": {"n": "integer", "b": "bytea"}}');
    const printed = await output(["--to-sql", table, "--sql-params", "t.n > 18 && t.b == b'hi'"]);
    expect(printed).toContain('"params":[18,"\\\\x6869"]');
  });

  test("prints the indexes as statements", async () => {
    const [age, name] = analyzeQuery(source, options).recommendations;
    expect(await output([...args, "--sql-indexes"])).toBe(`${age.expression};
${name.expression};`);
  });

  test("reports a bad expression or schema", async () => {
    expect(await failure(["--to-sql", schema, "user.agee > 1"])).toContain("agee");
    expect(await failure(["--to-sql", file("flat.json", '{"age":"integer"}'), "true"])).toContain(
      "each table's columns",
    );
    expect(await failure(["--to-sql", file("cut.json", '{"user":\n{'), "true"])).toContain("cut.json:2:");
    expect(await failure(["--to-sql", schema])).toContain("--to-sql SCHEMA EXPRESSION");
  });
});
