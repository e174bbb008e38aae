import { Env } from "celkit";
import { Matcher } from "celkit/matcher";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Lifter } from "../../src/matcher/literals.js";
import { Recognizer } from "../../src/matcher/recognizer.js";
import { Template } from "../../src/matcher/shapes.js";

const of = fc.constantFrom;
const env = Env.newSync({ variables: { e: "dyn" }, extensions: "all" });
const lifter = new Lifter([], []);

/** What the parser makes of a source, or nothing if it refuses it. */
function parsed(source) {
  try {
    const lifting = lifter.lift(source, env.parse(source));
    const template = new Template(source, lifting, undefined);
    return { template, literals: template.literalsOf(source, lifting) };
  } catch (error) {
    if (error.code !== "syntax") throw error;
  }
}

const text = (characters, maxLength) => fc.string({ unit: of(...characters), maxLength });
const digits = text("0011259", 20);
const contents = fc.oneof(text("ab /,]é", 20), text([..."an\"'\\\n\r\t\0 😀\uffff\u2028", "\ud83d", "\ude00"], 3));
const sign = of("", "", "", "-", "-", "--", "- ");
const join = (...parts) => fc.tuple(...parts).map((all) => all.join(""));
const SCALARS = [
  contents.map((content) => `"${content}"`),
  contents.map((content) => `'${content}'`),
  fc.oneof(join(sign, digits), fc.integer().map(String), of("0x1e", "(1)", "9007199254740993")),
  join(sign, digits, of("u", "u", "U")),
  join(sign, text("0159", 3), of("."), digits, of("", "", "", "e3", "e")),
  of("true", "false", "!true", "!!true", "(true)", "truer"),
  of('"""a"""', '""""""', '""', 'r"\\a"', "r'a'", '"a"', 'b"a"', "null", "e.a", '"a" + "b"', '"a" || "b"'),
];
const listOf = (item) =>
  fc
    .tuple(fc.array(item, { maxLength: 3 }), of(", ", ", ", ","), of("]", "]", ",]"))
    .map(([items, comma, end]) => `[${items.join(comma)}${end}`);
const KINDS = [...SCALARS, ...SCALARS.map(listOf)];
const PLACES = [
  ...[
    "e.a == #",
    "#<e.a",
    "e.a in#",
    "e.a in #",
    "#in e.a",
    "e.a-#",
    "e.a - #",
    "e.a== -#",
    "e.a == --#",
    "e.a == !!#",
  ],
  ...[
    "e.a.startsWith(#)",
    "e[#] == 1",
    "e.a?#:1",
    "e.a?.5:#",
    "#.exists(x, x == 1)",
    "e.a.all(x, x != #)",
    "(#) > e.a",
  ],
  ...["e.a == #.size()", "e.a == #[0]", "e.a in [e.b, #]", "e.a in [?#]", "e.a == // it's #\n1", "e.a - // -\n#", "#"],
  ...["e.a == r#", "e.a == 1#", "e.a.matches(#)", "e.a == {#: 1}", 'e.a == "#"', "e.a == - -(#)"],
];
/** Sources that are the same but for one literal, most often of one kind. */
const families = fc
  .tuple(of(...PLACES), of(...KINDS), of("", "", '"😀" != e.b && '), of("", " || e.c > 2"))
  .chain(([place, kind, head, tail]) => {
    const literal = fc.oneof({ weight: 9, arbitrary: kind }, ...SCALARS.slice(2, 3), SCALARS[6]);
    return fc.array(
      literal.map((written) => head + place.split("#").join(written) + tail),
      { minLength: 12, maxLength: 12 },
    );
  });

test("a source that is recognized is just what the parser makes of it", () => {
  const kinds = new Set();
  let count = 0;
  const property = fc.property(fc.noBias(families), (sources) => {
    const recognizer = new Recognizer(Infinity);
    for (const source of sources) {
      const [known, truth] = [recognizer.recognize(source), parsed(source)];
      if (known) {
        const values = (literals) => literals?.slice(0, known.tags.length);
        expect([known.key, values(known.latest)], source).toEqual([truth?.template.key, values(truth?.literals)]);
        expect(known.sourceOf(known.latest)).toBe(source);
        for (const tag of known.tags) kinds.add(tag);
        count++;
      } else if (truth) recognizer.learn(truth.template);
    }
  });
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 8),
    numRuns: Number(process.env.FUZZ_RUNS ?? 3000),
    endOnFailure: true,
  });
  expect([...kinds].sort().join("")).toBe("BDIQSUbdiqsu");
  expect(count).toBeGreaterThan(2000);
});

test("each way of writing is parsed once, in whatever order they come", () => {
  const writers = [
    (i) => `e.name == "paid" && e.order == "order-number-${i}" && e.total > ${i - 5}`,
    (i) => `e.name == "paid" && e.order == "${i}" && e.total > ${i}.50`,
    (i) => `e.h["a"] in [${Array(1 + (i % 3)).fill(`'${i}'`)}] && e.on == ${i % 2 === 0}`,
    (i) => `e.h["b"] in [${Array(1 + (i % 3)).fill(`'${i}'`)}] && e.on == ${i % 2 === 0}`,
    (i) => `e.f1 == ${i}u`,
  ];
  const matcher = new Matcher(env);
  for (const [k, write] of writers.entries()) matcher.add(`first${k}`, write(0));
  const parse = vi.spyOn(Env.prototype, "parse");
  for (let i = 1; i < 20; i++) for (const [k, write] of writers.entries()) matcher.add(`${k}-${i}`, write(i));
  expect(parse).not.toHaveBeenCalled();
  parse.mockRestore();
  const e = { name: "paid", order: "order-number-2", total: -2, h: { b: "7" }, on: false, f1: 11 };
  expect(matcher.match({ e })).toEqual(["0-2", "3-7", "4-11"]);
  matcher.destroy();
});

test("a known way of writing is still held to the limit on length", () => {
  const matcher = new Matcher(env.extend({ limits: { sourceLength: 40 } }));
  matcher.add("short", 'e == "a"');
  expect(() => matcher.add("long", `e == "${"a".repeat(40)}"`)).toThrow("sourceLength");
  matcher.destroy();
});
