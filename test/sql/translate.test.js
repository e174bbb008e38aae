import { CelError, stats } from "celkit";
import { analyzeQuery, CelSqlError, toSql } from "celkit/sql";
import { describe, expect, test } from "vitest";

const schemas = {
  user: {
    age: "INT4",
    big: "bigint",
    name: "varchar(20)",
    active: "bool",
    tags: "_text",
    prefs: "jsonb",
    photo: "bytea",
    created: "timestamp(3) with time zone",
    spot: "point",
    home: { city: "text" },
    password_hash: "text",
  },
};

const translate = (expr, options) => toSql(expr, { schemas, ...options });

function failure(expr, options) {
  try {
    translate(expr, options);
  } catch (error) {
    return error;
  }
  throw new Error(`${expr} was translated`);
}

describe("parameters", () => {
  test("hold the values, but not booleans and NULL", () => {
    expect(translate(`user.age > 18 && user.active == true && user.name == "x" && user.photo != null`)).toEqual({
      sql: `"user"."age" > $1::bigint AND "user"."active" = TRUE AND "user"."name" = $2::text AND "user"."photo" IS NOT NULL`,
      params: [18, "x"],
    });
  });

  test("start at firstParam, keep large integers exact, and leave none unused", () => {
    expect(translate("user.big == 9007199254740993 || (false && user.age == 1)", { firstParam: 3 })).toEqual({
      sql: `"user"."big" = $3::bigint`,
      params: ["9007199254740993"],
    });
  });

  test("are none when inline", () => {
    expect(translate(String.raw`user.name == "it's \\"`, { inline: true })).toEqual({
      sql: String.raw`"user"."name" = E'it''s \\'`,
      params: [],
    });
  });
});

test.each([
  ["true", "TRUE"],
  ["1 > 2", "FALSE"],
  ["1 / 0 > 0", "FALSE"],
  ["user.active || user.age == 1 + 1", `("user"."active" OR "user"."age" = 2)`],
])("%s is %s", (expr, sql) => {
  expect(translate(expr, { inline: true }).sql).toBe(sql);
});

describe("errors", () => {
  test.each([
    ["syntax", "user.age >"],
    ["type", "user.agee > 1"],
    ["type", "has(user.agee)"],
    ["type", "user.home.town == 'a'"],
    ["type", "user.constructor == 1"],
    ["type", "other.age > 1"],
    ["type", "user.age == 'a'"],
    ["type", "user.name > 1"],
    ["type", "user.age in ['a']"],
    ["type", "1 in user.tags"],
    ["type", "user.tags.exists(tag, tag > 1)"],
    ["type", "['a'].exists(text, user.age == text)"],
    ["type", "user.age.startsWith('1')"],
    ["type", "user.age && true"],
    ["type", "true || user.nothing"],
    ["type", "user.age"],
    ["type", "nothing(user.age)"],
    ["unsupported", "user.spot == 'a'"],
    ["unsupported", "user.name.matches(user.name)"],
    ["unsupported", "user.name.matches('(abc){1000}')"],
    ["unsupported", "user.name.matches('(a?){1000}')"],
    ["unsupported", "user.name.matches('(^|$){20}')"],
    ["unsupported", "user.created.getHours(user.name) == 1"],
    ["unsupported", String.raw`user.name < "a\x00"`],
    ["unsupported", "string(user.photo) == 'a'"],
    ["unsupported", "math.sqrt(user.age) > 1.0"],
    ["unsupported", "user.tags.sortBy(tag, tag) == []"],
    ["invalid_argument", "user.name.matches('(?=a)')"],
    ["invalid_argument", "user.created.getHours('Mars/Olympus') == 1"],
    ["invalid_argument", "user.created > timestamp('yesterday')"],
  ])("%s: %s", (code, expr) => {
    const error = failure(expr);
    expect(error).toBeInstanceOf(CelSqlError);
    expect(error).toBeInstanceOf(CelError);
    expect(error).toMatchObject({ code, line: 1 });
  });

  test("point at the part that is refused", () => {
    const expr = 'user.active &&\n  user.name + "\\x00" == "a"';
    const { line, column, start, end } = failure(expr);
    expect([line, column, expr.slice(start, end)]).toEqual([2, 15, '"\\x00"']);
  });

  test("keep the schema out of the message", () => {
    const error = failure("user.password_has == 'x'");
    expect(error.message + JSON.stringify(error)).not.toContain("password_hash");
    expect(error.details).toContain("password_hash");
    expect(failure("user.spot == 1")).toMatchObject({
      message: expect.not.stringContaining("point"),
      details: expect.stringContaining("point"),
    });
  });

  test.each([
    [{ schemas: undefined }, "schemas"],
    [{ schemas: { user: { age: 5 } } }, "schema"],
    [{ inlined: true }, "inlined"],
    [{ nulls: "none" }, "nulls"],
    [{ firstParam: 0 }, "firstParam"],
    [{ limits: { size: 1 } }, "size"],
    [{ limits: { depth: Number.NaN } }, "depth"],
    [{ vars: { user: {} } }, "user"],
    [{ logger: {} }, "logger"],
  ])("name the bad option in %j", (options, name) => {
    expect(failure("user.age > 1", options)).toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining(name),
    });
  });
});

describe("limits", () => {
  test.each([
    ["depth", "user.age + 1 > 2", 4],
    ["comprehensionDepth", "user.tags.all(a, user.tags.exists(b, a < b))", 2],
    ["outputLength", "user.active", 15],
    ["bytes", "user.photo in [b'abc']", 3],
    ["patternLength", "user.name.matches('a+b')", 3],
  ])("%s allows its value and no more", (name, expr, needed) => {
    expect(translate(expr, { limits: { [name]: needed } }).sql).toContain('"user"');
    expect(failure(expr, { limits: { [name]: needed - 1 } })).toMatchObject({
      code: "limit",
      message: expect.stringContaining(`limits.${name}`),
    });
  });

  test("SQL that would be astronomically long is refused before it is built", () => {
    const nested = Array.from({ length: 40 }).reduce((inner) => `(${inner} == user.big ? user.age : null)`, "user.age");
    expect(failure(`${nested} == 1`).message).toContain("limits.outputLength");
  });

  test.each([
    ["checked sums", (inner) => `${inner} + user.big`, "user.big"],
    ["sums of JSON", (inner) => `${inner} + user.prefs.a`, "user.prefs.a"],
    ["substrings", (inner) => `${inner}.substring(1)`, "user.name"],
    ["bindings", (inner) => `cel.bind(x, ${inner}, x * x)`, "user.big"],
  ])("the SQL of nested %s does not grow exponentially", (_, wrap, leaf) => {
    const length = (depth) =>
      translate(`dyn(${Array.from({ length: depth }).reduce(wrap, leaf)}) == user.prefs`, {
        limits: { outputLength: 200_000 },
      }).sql.length;
    expect(length(20)).toBeLessThan(5 * length(10));
  });
});

test("an aborted signal stops the translation with its reason", () => {
  const controller = new AbortController();
  const reason = new Error("too late");
  const logger = { debug: () => controller.abort(reason) };
  expect(failure("user.age > 1 && user.active", { signal: controller.signal, logger })).toBe(reason);
  expect(failure("true", { signal: controller.signal })).toBe(reason);
});

test("the logger hears of each step", () => {
  const heard = new Map();
  const logger = { debug: (message, details) => heard.set(message, details) };
  const { sql } = translate("user.tags.all(tag, tag.matches('a.')) || 1 / 0 > 1", { logger });
  failure("user.nothing", { logger });
  expect([...heard.keys()]).toEqual([
    "macro",
    "column",
    "pattern rewritten",
    "constant is an error",
    "translated",
    "refused",
  ]);
  expect(heard.get("translated").sql).toBe(sql);
});

describe("analyzeQuery", () => {
  const statements = (expr, options) =>
    analyzeQuery(expr, { schemas, ...options }).recommendations.map(({ expression }) => expression);

  test("recommends each index once, on the table that it is told", () => {
    expect(statements("user.age > 1 && user.age < 9", { tables: { user: "app.users" } })).toEqual([
      expect.stringMatching(/^CREATE INDEX IF NOT EXISTS \w+ ON "app"."users" USING BTREE \("age"\)$/),
    ]);
  });

  test.each(["user.age != 1", "user.age + 1 > 2", "!user.name.contains('a')", "user.tags.all(tag, tag == 'a')"])(
    "recommends none for %s, which none would serve",
    (expr) => expect(statements(expr)).toEqual([]),
  );
});

describe("type names", () => {
  const filters = ["t.c + 1 > 2", 't.c == "a"', '"a" in t.c', "1 in t.c", 't.c == b"a"', 't.c > duration("1s")'];
  const translations = (type) =>
    filters.map((filter) => {
      try {
        return toSql(filter, { schemas: { t: { c: type } } }).sql;
      } catch (error) {
        return error.code;
      }
    });

  test.each([
    ["BIGINT NOT NULL", "bigint"],
    ["serial primary key", "integer"],
    ["integer references users (id) on delete cascade", "integer"],
    ["varchar(20) default 'a (b) collate c' unique", "varchar"],
    ["text[] not null default '{}'", "text[]"],
    ["text not null collate x", "text collate x"],
    ['text[] collate "de-x-icu"', "text collate x[]"],
    ["enum('a', 'is not null') not null", "enum('a')"],
    ["integer ARRAY", "integer[]"],
    ["integer array[3]", "integer[]"],
    ["pg_catalog.int4", "integer"],
    ["public.citext", "citext"],
    ["dec(5, 2)", "numeric(5,2)"],
    ["numeric(3, 400)", "numeric"],
    ["string", "text"],
    ["double", "float8"],
    ["bytes", "bytea"],
    ["duration", "interval"],
  ])("%s is %s", (written, plain) => {
    expect(translations(written)).toEqual(translations(plain));
    expect(translations(written).join()).toContain('"t"."c"');
  });
});

describe("everyday filters are written plainly", () => {
  const options = {
    schemas: {
      t: { price: "numeric(10, 2)", count: "integer", created: "timestamptz", tags: "text[]", prefs: "jsonb" },
    },
    vars: { now: new Date("2024-03-15T00:00:00Z") },
    inline: true,
  };

  test("arithmetic that cannot leave the range of a double has no guard", () => {
    expect(toSql("t.price * t.count < 30", options).sql).toBe('"t"."price"::float8 * "t"."count"::float8 < 30::float8');
  });

  test.each([
    ['sets.contains(t.tags, ["a", "b"])', `"t"."tags" @> '{"a","b"}'::text[]`],
    ["t.prefs.beta", `"t"."prefs" @> '{"beta":true}'::jsonb`],
    ["!t.prefs.beta", `"t"."prefs" @> '{"beta":false}'::jsonb`],
  ])("%s is a containment that an index serves", (expr, sql) => {
    expect(analyzeQuery(expr, options)).toMatchObject({ sql, recommendations: [{ indexType: "GIN" }] });
  });

  test.each([
    ['now - t.created < duration("24h")', `"t"."created" > '2024-03-14T00:00:00Z'`],
    ['t.created + duration("24h") < now', `"t"."created" < '2024-03-14T00:00:00Z'`],
    ['!(now > t.created - duration("24h"))', `"t"."created" >= '2024-03-16T00:00:00Z'`],
  ])("%s is a range that an index serves", (expr, bound) => {
    const { sql, recommendations } = analyzeQuery(expr, options);
    expect(sql).toContain(bound);
    expect(recommendations).toMatchObject([{ column: "created", indexType: "BTREE" }]);
  });
});

test("nothing that stats() counts outlives a translation or a refusal", () => {
  const schemas = { t: { name: "text", created: "timestamptz" } };
  toSql('t.name.matches("^" + "x") && t.created > timestamp("2024-01-01T00:00:00Z") - duration("1h")', { schemas });
  expect(() => toSql("t.name +", { schemas })).toThrow(CelSqlError);
  expect(() => toSql("t.nothing", { schemas })).toThrow(CelSqlError);
  expect(stats()).toMatchObject({ environments: 0, programs: 0 });
});
