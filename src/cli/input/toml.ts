// The parser gives a tree, which unlike an object keeps keys such as `404` in their order.
import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import { CommandError } from "../errors.js";
import { childOf, type Fields, integerValue, isStackOverflow, type ReadOptions, tooDeep } from "./values.js";

class TomlReader {
  readonly #options: ReadOptions;

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  /** Adds the pairs and tables to `table`, which is inside `depth` others. */
  fill(table: Fields, body: readonly (AST.TOMLKeyValue | AST.TOMLTable)[], depth: number): Fields {
    for (const node of body) {
      if (node.type === "TOMLTable") {
        this.fill(this.#descend(table, node.resolvedKey, depth, node), node.body, node.resolvedKey.length);
        continue;
      }
      const path = node.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value));
      const parent = this.#descend(table, path.slice(0, -1), depth, node);
      parent.set(path[path.length - 1], this.#convert(node.value, depth + path.length));
    }
    return table;
  }

  /** The parser has already checked that each step leads to a table, or to an array of them. */
  #descend(table: Fields, path: readonly (string | number)[], depth: number, node: AST.TOMLNode): Fields {
    if (depth + path.length >= this.#options.depth) throw tooDeep(this.#options, node.loc.start.line);
    return path.reduce<Fields>((parent, step, index) => childOf(parent, step, path[index + 1]) as Fields, table);
  }

  #convert(node: AST.TOMLContentNode, depth: number): unknown {
    if (node.type === "TOMLValue") {
      if (node.kind === "integer") return integerValue(node.bigint, this.#options.allDoubles);
      return "datetime" in node ? node.datetime.toUpperCase().replace(" ", "T") : node.value;
    }
    if (depth >= this.#options.depth) throw tooDeep(this.#options, node.loc.start.line);
    if (node.type === "TOMLInlineTable") return this.fill(new Map(), node.body, depth);
    return node.elements.map((element) => this.#convert(element, depth + 1));
  }
}

export function readToml(text: string, options: ReadOptions): unknown {
  try {
    return new TomlReader(options).fill(new Map(), parseTOML(text, { tomlVersion: "1.1" }).body[0].body, 0);
  } catch (error) {
    if (isStackOverflow(error)) throw tooDeep(options);
    if (!(error instanceof ParseError)) throw error;
    throw new CommandError(`invalid TOML: ${error.message} (column ${error.column + 1})`, error.lineNumber);
  }
}
