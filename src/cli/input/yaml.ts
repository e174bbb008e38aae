// The tree is converted here, since the library's own limit counts aliases and not what they expand to.
import { type Document, isAlias, isMap, isNode, isPair, isSeq, LineCounter, type Pair, parseAllDocuments } from "yaml";
import { CommandError } from "../errors.js";
import { jsonText, PLAIN } from "../output/json.js";
import { type Fields, integerValue, isStackOverflow, type ReadOptions, tooDeep } from "./values.js";

/** How many values aliases may add to a file. A few lines of them can otherwise stand for billions. */
const MAX_ALIASED_VALUES = 1_000_000;
/** A string counts as one more value for each so many characters. */
const CHARACTERS_PER_VALUE = 100;

const TYPED_TAG = /^tag:yaml\.org,2002:(int|float|bool|null)$/;

/** What an anchor stands for. It has no value while its own node is being read. */
interface Anchored {
  value?: unknown;
  size: number;
}

class YamlReader {
  readonly #options: ReadOptions;
  readonly #lines: LineCounter;
  readonly #anchors = new Map<string, Anchored>();
  /** The values so far, and those of them that came from aliases. */
  #size = 0;
  #aliased = 0;

  constructor(options: ReadOptions, lines: LineCounter) {
    this.#options = options;
    this.#lines = lines;
  }

  read(document: Document): unknown {
    this.#anchors.clear();
    return this.#convert(document.contents, 0);
  }

  #lineOf(node: unknown): number | undefined {
    return isNode(node) && node.range ? this.#lines.linePos(node.range[0]).line : undefined;
  }

  #invalid(message: string, node: unknown): CommandError {
    return new CommandError(`invalid YAML: ${message}`, this.#lineOf(node));
  }

  #convert(node: unknown, depth: number): unknown {
    if (isAlias(node)) return this.#expand(node.source, node);
    if (!isNode(node) || node.anchor === undefined) return this.#build(node, depth);
    const anchored: Anchored = { size: this.#size };
    this.#anchors.set(node.anchor, anchored);
    anchored.value = this.#build(node, depth);
    anchored.size = this.#size - anchored.size;
    return anchored.value;
  }

  #expand(name: string, alias: unknown): unknown {
    const anchored = this.#anchors.get(name);
    if (!anchored) throw this.#invalid(`the alias *${name} has no anchor before it`, alias);
    if (anchored.value === undefined) throw this.#invalid(`the alias *${name} is inside its own anchor`, alias);
    this.#size += anchored.size;
    this.#aliased += anchored.size;
    if (this.#aliased <= MAX_ALIASED_VALUES) return anchored.value;
    throw new CommandError(
      `aliases expand to more than the limit of ${MAX_ALIASED_VALUES} values`,
      this.#lineOf(alias),
    );
  }

  #build(node: unknown, depth: number): unknown {
    this.#size++;
    if (isMap(node) || isSeq(node) || isPair(node)) {
      if (depth >= this.#options.depth) throw tooDeep(this.#options, this.#lineOf(node));
      if (isSeq(node)) return node.items.map((item) => this.#convert(item, depth + 1));
      return this.#fields(isMap(node) ? node.items : [node], depth + 1);
    }
    const { value = null, source } = (node ?? {}) as { value?: unknown; source?: string };
    if (typeof value === "string" && isNode(node) && TYPED_TAG.test(node.tag ?? "")) {
      // The library leaves a string where its tag's pattern does not fit, and that of a float wants a point.
      if (node.tag?.endsWith(":float") && /^[-+]?\d+$/.test(value)) return Number(value);
      throw this.#invalid(`${JSON.stringify(value)} is not a valid !!${node.tag?.split(":").pop()}`, node);
    }
    if (typeof value === "bigint") return integerValue(value, this.#options.allDoubles);
    if (value instanceof Date || typeof value === "symbol") return source;
    if (typeof value === "string" || value instanceof Uint8Array) {
      this.#size += Math.floor(value.length / CHARACTERS_PER_VALUE);
    }
    return value;
  }

  #fields(pairs: readonly Pair[], depth: number): Fields {
    const fields: Fields = new Map();
    const written = new Set<string>();
    for (const pair of pairs) {
      const key = this.#convert(pair.key, depth);
      const value = this.#convert(pair.value, depth);
      if (key === "<<" && (pair.key as { type?: string }).type === "PLAIN") {
        for (const merged of Array.isArray(value) ? value : [value]) {
          if (!(merged instanceof Map)) throw this.#invalid("<< merges only maps", pair.key);
          for (const [name, field] of merged) if (!fields.has(name)) fields.set(name, field);
        }
        continue;
      }
      const name = typeof key === "string" ? key : keyText(pair.key, key);
      if (written.has(name)) throw this.#invalid(`the key ${JSON.stringify(name)} is repeated`, pair.key);
      written.add(name);
      fields.set(name, value);
    }
    return fields;
  }
}

/** Keys are strings, as in JSON, and are spelled as they were written. */
function keyText(node: unknown, key: unknown): string {
  return (isAlias(node) ? undefined : (node as { source?: string } | null)?.source) ?? jsonText(key, PLAIN);
}

/** What a stray `---` leaves. */
function isEmpty({ contents }: Document): boolean {
  return contents === null || (isNode(contents) && contents.range?.[0] === contents.range?.[1]);
}

/** Several documents make a list. */
export function readYaml(text: string, options: ReadOptions): unknown {
  const lineCounter = new LineCounter();
  try {
    // The library's test for repeated keys takes quadratic time.
    const settings = { lineCounter, intAsBigInt: true, uniqueKeys: false, prettyErrors: false };
    const documents: Document[] = parseAllDocuments(text, settings);
    const [error] = documents.flatMap(({ errors }) => errors);
    if (error) {
      const { line, col } = lineCounter.linePos(error.pos[0]);
      if (error.code === "RESOURCE_EXHAUSTION") throw tooDeep(options, line);
      throw new CommandError(`invalid YAML: ${error.message} (column ${col})`, line);
    }
    const reader = new YamlReader(options, lineCounter);
    const values = documents.filter((document) => !isEmpty(document)).map((document) => reader.read(document));
    return values.length > 1 ? values : values[0];
  } catch (error) {
    throw isStackOverflow(error) ? tooDeep(options) : error;
  }
}
