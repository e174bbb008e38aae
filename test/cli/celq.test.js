// What scripts written for celq rely on.
import { describe, expect, test } from "vitest";
import { celkit, failure, file, output } from "./support.js";

const station = JSON.stringify(
  { site: { sensors: [{ name: "roof", tempLow: -2.5, tempHigh: 11, ok: true }] } },
  null,
  2,
);
const points = '{"x": 0.5, "y": 1.5}\n{"x": 2.25, "y": 0.75}\n';

describe("recipes", () => {
  test.each([
    ["a path into a document of many lines", ["this.site.sensors[0].name"], station, '"roof"'],
    ["an index into the root", ["this[1]"], '["oak", "elm"]', '"elm"'],
    ["no expression", [], '{ "b": [1, 2.0], "a": null }', '{"b":[1,2.0],"a":null}'],
    ["a new map", ['{"z": this.site.sensors[0].tempLow, "a": 1}'], station, '{"z":-2.5,"a":1}'],
    ["sorted keys", ["--sort-keys", '{"z": {"y": 1, "x": [3, 2]}, "a": 1}'], "0", '{"a":1,"z":{"x":[3,2],"y":1}}'],
    ["keys sorted by code point", ["-S"], '{"😀":1,"ｚ":2,"a":3,"B":4}', '{"B":4,"a":3,"ｚ":2,"😀":1}'],
    ["NDJSON", ['{"sum": this.x + this.y}'], points, '{"sum":2.0}\n{"sum":3.0}'],
    ["-j", ["-j", "2", "this.x"], points, "0.5\n2.25"],
    ["-j -1", ["-j", "-1", "this.x"], points, "0.5\n2.25"],
    ["slurping", ["--slurp", "this.map(p, p.y)"], points, "[1.5,0.75]"],
    ["slurping one document", ["-s"], "[1]", "[[1]]"],
    ["slurping nothing", ["-s"], "", "[]"],
    ["a calculator", ["-n", "--arg=p:bool=true", "--arg=q:bool=false", "p != q"], "not read", "true"],
    ["another root", ["--root-var=req", "req.x"], points, "0.5\n2.25"],
    ["a short flag with =", ["-R=req", "req"], "1", "1"],
    ["joined short flags", ["-nrav=./a b", "v"], "", "./a b"],
    ["an expression with a minus", ["-n", "-aa:int=1", "-a + -size([1])"], "", "-2"],
    ["a negated call that starts like -d NAME", ["-double(this)"], "2", "-2.0"],
    ["a product that starts like -a NAME", ["-n", "-aa:int=2", "-a*3"], "", "-6"],
    ["anything after --", ["-n", "-aa1:int=2", "--", "-a1"], "", "-2"],
    ["JSON as an argument", ["-n", '-al:list=["\\ud83d\\ude00\\/", 1, 1.0]', "l"], "", '["😀/",1,1.0]'],
    ["a long list", ["-np", "lists.range(1001)"], "", JSON.stringify([...Array(1001).keys()], null, 2)],
    ["the root over an argument", ["-a", "this:int=1", "this"], "2", "2"],
    ["the last of two arguments", ["-n", "-a", "v:int=1", "-a", "v:string=a=b:c", "v"], "", '"a=b:c"'],
    ["float and uint", ["-n", "-a", "f:float=2", "-a", "u:uint=7", "[f, u / 2u]"], "", "[2.0,3]"],
    ["pretty printing", ["-p"], '{"a":[1,{}],"b":[]}', '{\n  "a": [\n    1,\n    {}\n  ],\n  "b": []\n}'],
    ["raw output", ["-r"], '"a\\tb" ["c"]', 'a\tb\n["c"]'],
    ["--void", ["--void"], points, ""],
    ["JSON5", ["--from-json5", "this.map(n, n + 1)"], "[1, /* two */ 2,]", "[2,3]"],
    ["TOML", ["--from-toml", "this.bin[0].name"], '[[bin]]\nname = "tool"\n', '"tool"'],
    ["a YAML block", ["--from-yaml", "-r", "this.rule"], "rule: |\n  n > 1 &&\n  n < 5\n", "n > 1 &&\nn < 5\n"],
    ["YAML documents", ["--from-yaml", "this[1].b"], "a: 1\n---\nb: [2]\n", "[2]"],
    ["XML", ["--from-xml"], '<l><i n="1"><v>2</v></i><i/></l>', '{"l":{"i":[{"$":{"n":"1"},"v":"2"},""]}}'],
    ["gron", ["-g", "-S"], '{"b":[1.0],"a b":{}}', 'json = {};\njson["a b"] = {};\njson.b = [];\njson.b[0] = 1.0;'],
    ["gron of the last record", ["-g", "this.x"], points, "json = 2.25;"],
    ["empty input, where no record is needed", ["1 + 1"], "", "2"],
    ["mixed types", ["-n", '[1 == 1.0, true ? 1 : "a", false ? "a" : null, 1 in ["a"]]'], "", "[true,1,null,false]"],
  ])("%s", async (_, args, input, expected) => {
    expect(await output(args, input)).toBe(expected);
  });

  test("an expression in a file", async () => {
    const path = file("low.cel", "\ufeff// The coldest.\r\n{\r\n  'low': this.site.sensors[0].tempLow\r\n}\r\n");
    expect(await output(["--from-file", path], station)).toBe('{"low":-2.5}');
    expect(await output(["-f", path, file("station.json", station)])).toBe('{"low":-2.5}');
  });

  test("a chain, also of pretty-printed records", async () => {
    expect(await output(["this.point.y"], await output(["-p", '{"point": this}'], points))).toBe("1.5\n0.75");
  });

  test("gron, filtered and read back", async () => {
    const lines = (await output(["-g"], station)).split("\n").filter((line) => line.includes("temp"));
    const expected = '{"site":{"sensors":[{"tempHigh":11,"tempLow":-2.5}]}}';
    expect(await output(["--from-gron", "-S"], lines.join("\n"))).toBe(expected);
  });

  test("gron is JavaScript", async () => {
    const data = { "a-b": [{ class: "\u2028'" }], 1: null, $: 1 };
    expect(new Function(`let json; ${await output(["-g"], JSON.stringify(data))}; return json`)()).toEqual(data);
  });
});

describe("slice", () => {
  test("has Python's bounds", async () => {
    const list = [10, 20, 30];
    const bounds = [-9, -3, -1, 0, 1, 3, 9];
    const result = await output([`[${bounds}].map(a, [${bounds}].map(b, this.slice(a, b)))`], JSON.stringify(list));
    expect(JSON.parse(result)).toEqual(bounds.map((a) => bounds.map((b) => list.slice(a, b))));
  });

  test("keeps the elements as they are, and nests", async () => {
    const input = '[0,1,1.0,{"2":1,"1":2}]';
    expect(await output(["this.slice(-3, 9).slice(0, this.slice(1, 4).size())"], input)).toBe('[1,1.0,{"2":1,"1":2}]');
  });

  test("is gone under --no-extensions, with stat", async () => {
    expect(await failure(["--no-extensions", "this.slice(0, 1)"], "[1]")).toContain("leave out --no-extensions");
    expect(await failure(["--no-extensions", "-n", "stat('.')"])).toContain("'stat'");
  });
});

describe("-b", () => {
  test.each([
    ["true", 0],
    ["false", 1],
    ["false true", 0],
    ["true false", 1],
    ["true oops\ntrue", 2],
    ["", 2],
    ...["1", '"a"', "[0]", '{"a":0}', "0.5"].map((input) => [input, 0]),
    ...["0", '""', "[]", "{}", "null", "0.0"].map((input) => [input, 1]),
  ])("of %j exits with %i", async (input, code) => {
    expect(await celkit(["-b", "--void"], input)).toMatchObject({ stdout: "", code });
  });

  test("still prints", async () => {
    expect(await celkit(["-nb", "1 > 2"])).toEqual({ stdout: "false\n", stderr: "", code: 1 });
  });

  test("with no input fails, whatever the expression", async () => {
    for (const args of [["true"], ["-s", "this.all(r, r)"], ["--select", "true"]]) {
      expect(await failure(["-b", ...args], "\n")).toContain("no input");
    }
  });
});

test.each([
  [["--nope"], "Unknown option '--nope'"],
  [["-j", "0"], "--jobs takes"],
  [["-j"], "argument missing"],
  [["--from-xml", "--from-yaml"], "'--from-xml' cannot be used with '--from-yaml'"],
  [["-R", "."], "'.' cannot be the name"],
  [["-n"], "an expression is missing"],
  [["-n", "1", "2"], "unexpected argument '2'"],
  [["-f", "missing.cel"], "missing.cel: no such file"],
  [["-n", "1 +"], "expected an expression"],
  [["-n", "1 / 0"], "division by zero"],
  [["-n", "1 + 2.0"], "no matching overload"],
  [["thsi.a"], "did you mean 'this'"],
  [["--numbers", "int"], "--numbers takes 'written' or 'double'"],
  [["--limit", "time=1"], "--limit takes"],
  [["--format", "-d"], "join one that starts with a minus to it with ="],
  [["no-such-data.json"], "nor is there a file named no-such-data.json"],
  [[file("log.txt", "1")], "to read that file, write: celkit this log.txt"],
  [["-n", "-al:list={}", "l"], "is not a valid list"],
  [["--sql-params"], "needs --to-sql"],
])("%j is an error", async (args, message) => {
  expect(await failure(args, "{}")).toContain(message);
});
