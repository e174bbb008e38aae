// A list, map or string may be in JavaScript, in JSON text or in the program. Every function must read all three.
import { Env } from "celkit";
import { expect, test } from "vitest";

const data = {
  l: [3, 1.5, 3, 2, 8, 5],
  s: ' a\u00e9,"B"\n',
  w: ["b", "a\n", "b"],
  n: [[1], [], [[2], 3]],
  m: { b: [{ k: 1 }], a: null },
  a: "2001:db8::1",
};
const CALLS = `l.slice(1,3) l.first() l.last() l.reverse() l.sort() l.sortBy(x,-x) l.distinct() l.sum() l.min() l.isSorted()
  l.lastIndexOf(3.0) l.hasExactly(l) math.least(l) sets.intersects(w,['b']) w.join(s) w.sort() n.flatten(2) n.distinct()
  [m,m].distinct() json.encode(m) '%s%s'.format([m,n]) '%f'.format(l) s.split(',') s.trim() s.upperAscii() s.reverse()
  s.substring(2,4) s.lastIndexOf('B') s.replace('a',s) strings.quote(s) ip(a) optional.ofNonZeroValue(m)
  m.transformMap(k,v,k)`;

test.each(CALLS.split(/\s+/))("%s", (call) => {
  const options = { extensions: "all", output: "exact" };
  const envs = [Env.newSync({ ...options, undeclared: "dyn" }), Env.newSync({ ...options, constants: data })];
  const [program, folded] = envs.map((env) => env.compileSync(call));
  const expected = program.evalSync(data);
  expect(program.evalJson(JSON.stringify(data))).toStrictEqual(expected);
  expect(folded.evalSync()).toStrictEqual(expected);
  for (const part of [program, folded, ...envs]) part.destroy();
});
