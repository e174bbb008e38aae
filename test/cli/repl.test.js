import { Env } from "celkit";
import { expect, test } from "vitest";
import { parseOptions } from "../../src/cli/options.js";
import { Session } from "../../src/cli/repl-session.js";

function session(...lines) {
  const written = [];
  const options = parseOptions(["-i"], { env: {}, stdout: {}, stderr: {} });
  const result = new Session(options, (text) => written.push(text));
  for (const line of lines) result.enter(line);
  return Object.assign(result, { written });
}

test("a variable can change its type, keeps an exact value, and may be named like a command", () => {
  const { written } = session("set a 1", "set a [1u, 2.0]", "a.map(x, type(x))", "set set 2", "set + 1");
  expect(written).toEqual(["1\n", "[1,2.0]\n", '["uint","double"]\n', "2\n", "3\n"]);
});

test("a failed command changes nothing", () => {
  const repl = session("set a 1");
  for (const line of ["set a 1 / 0", "set a", "set 1a 2", "help me"]) expect(() => repl.enter(line)).toThrow();
  repl.enter("show");
  expect(repl.written.at(-1)).toBe("a = 1\n");
  expect(["quit", "exit", " bye ", "?"].map((line) => repl.enter(line))).toEqual([false, false, false, true]);
});

test("explain shows the parts", () => {
  expect(session("set a 20", "explain a + 1 > 5").written[1]).toContain("21");
});

test("Tab completes commands, variables, fields and functions", () => {
  const repl = session("set order {'total': 1, 'buyer': {'name': 'a'}}");
  expect(repl.complete("sh")).toEqual([["show"], "sh"]);
  expect(repl.complete("1 + sh")).toEqual([[], "sh"]);
  expect(repl.complete("size(or")).toEqual([["order"], "or"]);
  expect(repl.complete("order.")).toEqual([["total", "buyer"], ""]);
  expect(repl.complete("order.buyer.n")).toEqual([["name"], "n"]);
  expect(repl.complete("'a'.starts")).toEqual([["startsWith("], "starts"]);
  expect(repl.complete("math.sq")).toEqual([["math.sqrt("], "math.sq"]);
});

test("every function that Tab offers exists", () => {
  const env = Env.newSync({ extensions: "all", undeclared: "dyn" });
  const globals = session().complete("1 + ")[0];
  const methods = session().complete("x.")[0];
  const calls = [...globals, ...methods.map((name) => `x.${name}`)].filter((name) => /(?<!stat)\($/.test(name));
  const compiles = (source) => {
    try {
      return env.typecheckSync(source) !== undefined;
    } catch {
      return false;
    }
  };
  const unknown = calls.filter((call) => !["", "a.b", "a, b", "a, b, c"].some((args) => compiles(`${call}${args})`)));
  expect([calls.length > 50, unknown]).toEqual([true, []]);
});
