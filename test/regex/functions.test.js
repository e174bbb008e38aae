import { Env, evaluate } from "celkit";
import { re2Wasm } from "celkit/re2-wasm";
import { describe, expect, test } from "vitest";
import { errorOf, run } from "../support/evaluate.js";

const r = String.raw;

const VALUES = [
  ["t.matches('b.n')", "a banana", true],
  ["matches(t, '^b')", "a banana", false],
  ["t.matches('')", "", true],
  ["t.matches('a$')", "a\n", false],
  ["t.matches('(?m)a$')", "a\nb", true],
  ["t.matches('^.$')", "😀", true],
  ["t.matches('^.$')", "\r", true],
  ["t.matches('(?i)k')", "\u212a", true],
  [r`t.matches(r'\s')`, "\u00a0\v", false],
  [r`t.matches(r'^\Q/a\E$')`, "/a", true],
  [r`t.matches(r'^\x{FFFD}a$')`, "\ud83da", true],
  [r`(t + string(b'a')).lowerAscii().matches(r'^\x{FFFD}a$')`, "\ud83d", true],
  ["t.matches('^(a+)+$')", `${"a".repeat(5000)}!`, false],
  ["t.matches('(') || true", "", true],

  ["regex.replace(t, 'a', 'x')", "banana", "bxnxnx"],
  ["regex.replace(t, 'a', 'x', 2)", "banana", "bxnxna"],
  ["regex.replace(t, '(', 'x', 0)", "banana", "banana"],
  ["regex.replace(t, 'a', 'x', -12)", "banana", "bxnxnx"],
  ["regex.replace(t, 'a', 'x', 9223372036854775807)", "banana", "bxnxnx"],
  [r`regex.replace(t, '(fo)o (ba)r', r'\2 \1 \0')`, "foo bar", "ba fo foo bar"],
  [r`regex.replace(t, '(a)|b', r'[\1\\$1$&]')`, "ab", r`[a\$1$&][\$1$&]`],
  [r`regex.replace(t, '(a)', r'\10')`, "a", "a0"],
  [r`regex.replace(t, 'z', r'\9')`, "a", "a"],
  ["regex.replace(t, '', '-')", "a😀", "-a-😀-"],
  ["regex.replace(t, 'a*', '-')", "baac", "-b-c-"],
  ["regex.replace(t, '^a', '')", "aaa", "aa"],

  ["regex.extract(t, 'hello(.*)') == optional.of(' world')", "hello world", true],
  [r`regex.extract(t, r'item-\w').value()`, "item-A, item-B", "item-A"],
  ["regex.extract(t, 'z').hasValue()", "a", false],
  ["regex.extract(t, 'a(b*)').hasValue()", "a ab", false],
  ["regex.extract(t, 'b*') == optional.of('')", "a", true],
  [r`regex.extractAll(t, r'id:\d+')`, "id:123, id:456", ["id:123", "id:456"]],
  [r`regex.extractAll(t, r'id:(?P<n>\d*)')`, "id:123, id:, id:456", ["123", "456"]],
  ["regex.extractAll(t, 'z')", "a", []],
  ["regex.extractAll(t, '[(]').map(s, s + '!')", "(a(", ["(!", "(!"]],

  ["t.find('[0-9]+')", "abc 123 456", "123"],
  ["t.find('(a)(b)')", "cab", "ab"],
  ["t.find('z')", "abc", ""],
  ["t.findAll('[0-9]+')", "123 é😀 456", ["123", "456"]],
  ["t.findAll('[0-9]+', 1)", "123 abc 456", ["123"]],
  ["t.findAll('[0-9]+', 0)", "123", []],
  ["t.findAll('[0-9]', -1)", "123", ["1", "2", "3"]],
  ["t.findAll('a|ab|abc')", "abc", ["a"]],
  ["t.findAll('a*')", "baac", ["", "aa", ""]],
];

const ERRORS = [
  ["t.matches('(')", /invalid regular expression: missing/],
  ["t.matches('(?=a)')", /invalid regular expression/],
  [r`t.matches(r'(a)\1')`, /invalid regular expression/],
  [r`t.matches(r'\u0041')`, /invalid regular expression/],
  ["t.matches('a{1001}')", /invalid regular expression/],
  ["t.matches('((a{1000}){1000}){1000}')", /invalid regular expression/],
  ["t.find('[')", /invalid regular expression/],
  ["t.findAll('*', 0)", /invalid regular expression/],
  ["regex.replace(t, '(', '')", /invalid regular expression/],
  ["regex.extract(t, '(x)(y)')", /2 capturing groups/],
  ["regex.extractAll(t, '(x)(y){0}')", /2 capturing groups/],
  [r`regex.replace(t, '(a)', r'\2')`, /group 2, and the pattern has 1/],
  [r`regex.replace(t, 'a', r'\n')`, /followed by a digit/],
  [r`regex.replace(t, 'a', '\\')`, /followed by a digit/],
];

describe.each([
  ["built in", {}],
  ["re2Wasm", { regex: re2Wasm }],
])("%s", (_, options) => {
  test.each(VALUES)("%s", (expr, t, expected) => {
    expect(run(expr, { t }, options)).toEqual(expected);
    if (t.isWellFormed()) expect(run(expr.replace(/\bt\b/, JSON.stringify(t)), {}, options)).toEqual(expected);
  });

  test.each(ERRORS)("%s is an error", (expr, message) => {
    const error = errorOf(() => run(expr, { t: "a" }, options));
    expect(error.code).toBe("invalid_argument");
    expect(error.message).toMatch(message);
  });
});

test("find comes with the strings or the regex extension, and the others with regex", () => {
  for (const name of ["strings", "regex"]) expect(run("'ab'.find('b')", {}, { extensions: [name] })).toBe("b");
  expect(errorOf(() => run("'a'.findAll('a')", {}, { extensions: [] })).message).toMatch(/strings/);
  expect(errorOf(() => run("regex.extractAll('a', 'a')", {}, { extensions: ["strings"] })).message).toMatch(/regex/);
});

test("a match is found wherever it lies in a long text", () => {
  const cases = [
    [r`\b😀?é\d`, "x😀é1"],
    [r`(?i)\bsecret\b`, " SECRET "],
    [r`(?m)^\d+-\d$`, "\n12-3\n"],
  ];
  for (const [p, found] of cases) {
    for (const edge of [0, 512, 512 + 8192]) {
      for (let at = Math.max(edge - 20, 0); at < edge + 20; at++) {
        const [before, after] = ["x".repeat(at), "x".repeat(150)];
        expect(evaluate("t.matches(p)", { p, t: before + found + after }), `${p} at ${at}`).toBe(true);
        expect(evaluate("t.matches(p)", { p, t: before + found.slice(1).replace("é", "-é") + after })).toBe(
          at === 0 && found[0] !== "x",
        );
      }
    }
  }
});

describe("an engine of the user's", () => {
  const using = (compile, expr) => () => run(expr, { t: "a" }, { regex: { compile } });

  test("is not asked for a pattern until it is used, and then only once", () => {
    const seen = [];
    const regex = { compile: (pattern) => seen.push(pattern) && new RegExp(pattern) };
    const env = Env.newSync({ undeclared: "dyn", regex });
    const program = env.compileSync("t.matches('a(?=b)')");
    expect(seen).toEqual([]);
    expect(["ab", "ac"].map((t) => program.evalSync({ t }))).toEqual([true, false]);
    expect(seen).toEqual(["a(?=b)"]);
    expect(errorOf(() => run("t.matches('a(?=b)')", { t: "ab" })).code).toBe("invalid_argument");
  });

  test("fails with the cause of what it throws", () => {
    const cause = new Error("broken");
    const fail = () => {
      throw cause;
    };
    expect(errorOf(using(fail, "t.matches('a')"))).toMatchObject({ code: "invalid_argument", cause });
    expect(errorOf(using(() => ({ test: fail }), "t.matches('a')"))).toMatchObject({ code: "invalid_argument", cause });
  });

  test("cannot keep findAll at one place", () => {
    const stuck = () => ({ find: () => ({ index: 0, groups: ["a"] }) });
    expect(errorOf(using(stuck, "t.findAll('a')")).message).toMatch(/index at or after from/);
  });

  test("may evaluate other programs", () => {
    const compile = (p) => ({ test: (t) => evaluate("t.matches(p)", { t, p }) });
    expect(using(compile, "t.matches('a') && !t.matches('b')")()).toBe(true);
  });
});
