// What the command takes from cel-python.
import { chmodSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { celkit, failure, file, output, scratch } from "./support.js";

describe("a leading dot", () => {
  const record = '{"this":{"n":13},"a":[1,2],"b-c":"x.y","in":1}';
  test.each([
    [".this.n * 3 + 3", "42"],
    [".", record],
    ['.["b-c"] + " .a" + r\'\\\' + """ " .a"""', '"x.y .a\\\\ \\" .a"'],
    [".`b-c`", '"x.y"'],
    ["[has(.a), has(.z), .?z.orValue(0), 2 in .a, size(.)]", "[true,false,0,true,4]"],
    [".a.map(a, a + .a[0])", "[2,3]"],
    ["this // it's .a\n  .a\n  .size()", "2"],
    [".5 + 100. * 2.", "200.5"],
    ["-.a[0]", "-1"],
    ['type(duration("1s")) == .google.protobuf.Duration', "true"],
  ])("%s", async (source, expected) => {
    expect(await output([source], record)).toBe(expected);
  });

  test("keeps CEL's meaning when there is no record", async () => {
    expect(await output(["-n", "-ax:int=1", "[5].map(x, x + .x)"])).toBe("[6]");
  });
});

test("--json-document and --json-package name the record", async () => {
  expect(await output(["--json-document", "doc", "doc.map(n, n * 2)"], "[1]")).toBe("[2]");
  expect(await output(["-d", "doc", ".[0]"], "[1]")).toBe("1");
  const source = "l.map(x, [x, a.b, .a.b, jq.a.b, k, type(a) == map])";
  expect(await output(["--json-package", "jq", "-ak=v", source], '{"a":{"b":2},"l":[1]}')).toBe('[[1,2,2,2,"v",true]]');
  expect(await failure(["--json-package", "a", "--json-document", "b"])).toContain("cannot be used with");
});

describe("--arg", () => {
  test.each([
    ["N:int", "N + 1", "42"],
    ["N", "N", '"41"'],
    ["v=", "v", '""'],
    ["v:int=-9223372036854775808", "v", "-9223372036854775808"],
    ["v:uint=18446744073709551615", "[v, type(v)]", '[18446744073709551615,"uint"]'],
    ["v:double=113", "100. * v / 355.0", "31.830985915492956"],
    ["v:bytes=é", "size(v)", "2"],
    ["v:timestamp=2024-05-01T14:00:00.000000001+02:00", "v", '"2024-05-01T12:00:00.000000001Z"'],
    ["v:single_duration=1h30m", "v", '"5400s"'],
    ["v:null", "v", "null"],
    ["v:list=[1, 2.0, 'a']", "v", '[1,2.0,"a"]'],
    ['v:map={"a": 1}', "v.a", "1"],
    ["spec.replicas:int=3", "spec.replicas > 2", "true"],
  ])("%s", async (argument, source, expected) => {
    expect(await output(["-n", `-a${argument}`, source], "", { env: { N: "41" } })).toBe(expected);
  });

  test.each([
    ["v:int=1.5", '"1.5" is not a valid int'],
    ["v:int=9223372036854775808", "not a valid int"],
    ["v:uint=-1", "not a valid uint"],
    ["v:double=", "not a valid double"],
    ["v:bool=yes", "not a valid bool"],
    ["v:timestamp=today", "such as 2024-05-01T12:00:00Z"],
    ["v:list=1", "not a valid list"],
    ["v:text=a", "unknown type 'text'"],
    ["UNSET", "the environment has no UNSET"],
    ["constructor", "the environment has no constructor"],
    ["1v=a", "cannot be the name"],
  ])("%s is an error", async (argument, message) => {
    expect(await failure(["-n", "-a", argument, "1"])).toContain(message);
  });
});

describe("--format", () => {
  // Apart from the spelling of a bool, these are what Python's format() gives.
  test.each([
    ["d", "3 > 2", "1"],
    ["d", "9223372036854775807", "9223372036854775807"],
    ["d", "4.0", "4"],
    [",d", "-1234567", "-1,234,567"],
    ["x", "255u", "ff"],
    ["#06X", "255", "0X00FF"],
    ["_b", "255", "1111_1111"],
    ["o", "-8", "-10"],
    [".6f", "355.0 / 113.0", "3.141593"],
    [".0f", "2.5", "2"],
    [".2f", "0.125", "0.12"],
    [".2f", "1.005", "1.00"],
    [".1f", "1e22", "10000000000000000000000.0"],
    ["+08.2f", "3", "+0003.00"],
    [",.2f", "12345.678", "12,345.68"],
    [".2e", "9999.0", "1.00e+04"],
    ["E", "0.0", "0.000000E+00"],
    ["g", "0.00001234", "1.234e-05"],
    ["g", "100000.0", "100000"],
    [".3g", "1000.0", "1e+03"],
    ["08,d", "1234", "0,001,234"],
    [".3", "12.0", "12.0"],
    [".3", "123.0", "1.23e+02"],
    [".1%", "0.256", "25.6%"],
    ["f", "-1.0 / 0.0", "-inf"],
    ["*^7", "'né'", "**né***"],
    ["5", "42", "   42"],
    [".2s", "'abc'", "ab"],
    [">6", "true", "  true"],
  ])("%s of %s", async (specification, source, expected) => {
    expect(await output(["-n", "--format", specification, source])).toBe(expected);
  });

  test("refuses what does not fit", async () => {
    expect(await failure(["-n", "--format", "d", "1.5"])).toContain("needs a whole number, but the result is 1.5");
    expect(await failure(["-n", "--format", "f", "'a'"])).toContain("needs a number");
    expect(await failure(["-n", "--format", "%d", "1"])).toContain("--format takes a specification");
  });
});

test("stat describes a file, and is null for none", async () => {
  const path = file("five", "12345");
  chmodSync(path, 0o644);
  utimesSync(path, 0, 86_400);
  symlinkSync("nowhere", join(scratch, "link"));
  const source = `[f.stat().st_size, stat(f).kind, stat(f).r, stat(f).x, stat(f).st_mtime.getDate(),
    stat(d).kind, stat(d + "/link").kind, stat(f + "/none"), stat(f).st_mtime < stat(d).st_mtime]`;
  expect(await output(["-n", "-a", `f=${path}`, "-a", `d=${scratch}`, source])).toBe(
    '[5,"f",true,false,2,"d","l",null,true]',
  );
});

test("-v says what happens on stderr only", async () => {
  const { stdout, stderr, code } = await celkit(["-vv", "-an:int=1", "this.a > n", file("v.yaml", "a: 2")]);
  expect([stdout, code]).toEqual(["true\n", 0]);
  expect(stderr).toMatch(/variable n: int\n.*this.a > n: bool\n.*reading v.yaml as yaml\n.*results: 1, errors: 0/);
});
