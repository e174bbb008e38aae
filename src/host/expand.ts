// Running a custom macro. Its expansion goes back to the parser as source, so the core has one way in.
import type { Expr } from "../ast.js";
import { CelError } from "../errors.js";
import type { MacroCall } from "../macros.js";
import { ident } from "../nodes.js";
import { printTree } from "../unparse.js";
import { core, writeString } from "./core.js";
import type { Address } from "./exports.js";
import { describeThrown } from "./failures.js";
import { frame } from "./frame.js";
import { readTree } from "./tree.js";

/** Parsing one character of an expansion costs about this much of the compiler's budget. */
const CHARACTER_COST = 10;

export function expandMacro(id: number, words: Address): Address {
  const { target, args } = readTree(words).root as { target?: Expr; args: Expr[] };
  const macro = frame.env.macros[id];
  // The call's own operands go back by number, and so keep their places in the source.
  const texts = new Map<Expr | undefined, string>([target, ...args].map((operand, index) => [operand, `@${index}`]));
  const print = (tree: Expr | undefined): string => printTree(tree as Expr, (node) => texts.get(node));
  const quote: MacroCall["quote"] = (source, ...trees) => {
    const placeholder = ident("@quote");
    texts.set(placeholder, `(${String.raw(source, ...trees.map((tree) => `(${print(tree)})`))}\n)`);
    return placeholder;
  };
  let source: string;
  try {
    const expansion = macro.expand({ target: macro.receiver ? target : undefined, args: [...args], quote });
    if (expansion === undefined || expansion === null) return 0;
    source = print(expansion);
  } catch (thrown) {
    if (thrown instanceof CelError && thrown.code === "limit") throw thrown;
    source = `!!${describeThrown(thrown)}`;
  }
  core.charge(source.length * CHARACTER_COST, 0);
  return writeString(source);
}
