// Never run: types.test.js compiles it. Each `@ts-expect-error` fails the test if its line compiles.
import { CELFunction, Env, listType, mapType, objectType, optionalType } from "celkit";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(_: Same<A, B>): void => {};

const user = objectType("User", { name: "string", age: "int" });

CELFunction.new("f")
  .receiver("timestamp")
  .param("a", listType("int"))
  .param("b", mapType("string", listType("bytes")))
  .param("c", "map<string, list<bool>>")
  .param("d", optionalType("duration"))
  .param("e", user)
  .param("f", "uint", true)
  .returns("bool")
  .implement((self, a, b, c, d, e, f) => {
    same<typeof self, Date>(true);
    same<typeof a, number[]>(true);
    same<typeof b, Record<string, Uint8Array[]>>(true);
    same<typeof c, Record<string, boolean[]>>(true);
    same<typeof d, string | null>(true);
    same<typeof e, { name: string; age: number }>(true);
    same<typeof f, number | undefined>(true);
    return Promise.resolve(true);
  });

const length = CELFunction.new("length").param("text", "string").returns("int");
// @ts-expect-error: the result must be an int.
length.implement((text) => text);
// @ts-expect-error: the argument is a string.
length.implement((text: number) => text);
// @ts-expect-error: there is one parameter.
length.implement((_text, extra: number) => extra);

const env = Env.newSync({ variables: { x: "int", tags: "list<string>", user } });
const program = env.compileSync("x");
program.evalSync({ x: 1n, tags: new Set(["a"]), user: () => ({ name: "a", age: 1 }) });
// @ts-expect-error: x is an int.
program.evalSync({ x: "1" });
// @ts-expect-error: the tags are strings.
program.eval({ tags: [1] });
// @ts-expect-error: there is no such variable.
program.evalSync({ y: 1 });
// @ts-expect-error: age is an int.
program.evalSync({ user: { age: "old" } });

const extended = env.extend({ variables: { y: "bool" } }).compileSync("y");
extended.evalSync({ x: 1, y: true });
// @ts-expect-error: y is a bool.
extended.evalSync({ y: 1 });
// @ts-expect-error: x is still an int.
env.extend({ numbers: "int" }).compileSync("x").evalSync({ x: "1" });

// A typed environment or program is still one.
const anyEnv: Env = env;
anyEnv.compileSync("x").evalSync({ anything: 1 });
Env.newSync({ variables: [{ name: "x", type: "int" }] })
  .compileSync("x")
  .evalSync({ anything: 1 });
interface Input {
  x: number;
}
Env.newSync()
  .compileSync("x")
  .evalSync({ x: 1 } as Input);

// @ts-expect-error: there is no such extension.
Env.newSync({ extensions: ["string"] });
// @ts-expect-error: there is no such option.
Env.newSync({ variabels: {} });
