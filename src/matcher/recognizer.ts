// Parsing is most of the cost of adding an expression, and most sources are one that was parsed before with
// other literals. This finds that template. It reads only literals whose meaning is plain, and leaves all else to the parser.
import { type Lifted, type Scalar, spell, type Tag } from "./literals.js";

/** Templates that differ only in literals which are not lifted have one outline. This many of them are tried. */
const MAX_ALIKE = 8;

/** An integer of this many digits is exact as a number. */
const MAX_DIGITS = 15;

/** V8 makes a slice of this length or more as a view, which keeps the whole source alive and is slow as a key. */
const VIEW_LENGTH = 13;

const [SPACE, DOUBLE_QUOTE, QUOTE, COMMA, MINUS, DOT, ZERO] = [32, 34, 39, 44, 45, 46, 48];
const [OPEN_BRACKET, BACKSLASH, CLOSE_BRACKET, LETTER_F, LETTER_T, LETTER_U] = [91, 92, 93, 102, 116, 117];

/** A parsed source with its lifted literals cut out. */
export interface Pattern {
  /** The text before, between and after the literals. */
  readonly texts: readonly string[];
  readonly tags: readonly Tag[];
  /** The literals of the last expression. The next one shares those that are equal. */
  latest: readonly Lifted[];
}

export class Recognizer<Known extends Pattern> {
  readonly #byOutline = new Map<number, Known[]>();
  readonly #reader = new LiteralReader();
  readonly #maxLength: number;
  #last: Known | undefined;
  /** A pattern that came twice running is likely to come again, and is tried before any outline is made. */
  #repeated: Known | undefined;

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** The pattern that `source` follows. Its `latest` are then the literals of `source`. */
  recognize(source: string): Known | undefined {
    if (source.length > this.#maxLength) return undefined;
    if (this.#repeated && this.#follows(source, this.#repeated)) return this.#repeated;
    const pattern = this.#byOutline.get(outlineOf(source))?.find((alike) => this.#follows(source, alike));
    this.#repeated = pattern === this.#last ? pattern : undefined;
    this.#last = pattern;
    return pattern;
  }

  #follows(source: string, pattern: Known): boolean {
    const literals = this.#reader.read(source, pattern);
    if (literals) pattern.latest = literals;
    return literals !== undefined;
  }

  learn(pattern: Known): void {
    if (!standsApart(pattern)) return;
    const outline = outlineOf(pattern.texts.join(" "));
    const alike = this.#byOutline.get(outline) ?? [];
    if (!alike.includes(pattern)) this.#byOutline.set(outline, [pattern].concat(alike.slice(0, MAX_ALIKE - 1)));
  }

  forget(pattern: Known): void {
    this.#last = this.#repeated = undefined;
    const outline = outlineOf(pattern.texts.join(" "));
    const others = this.#byOutline.get(outline)?.filter((other) => other !== pattern);
    if (others?.length) this.#byOutline.set(outline, others);
    else this.#byOutline.delete(outline);
  }

  clear(): void {
    this.#last = this.#repeated = undefined;
    this.#byOutline.clear();
  }
}

/**
 * Whether no literal could merge with its neighbours. `x in-1` is not like `x in1`, and the parser counts a run
 * of signs, perhaps across a comment, so `--1` is not like `---1`.
 */
function standsApart({ texts }: Pattern): boolean {
  return texts.slice(1).every((after, slot) => {
    const before = texts[slot];
    const followsSign = /[-!]/.test(before.includes("//") ? before : before.trimEnd().slice(-1));
    return !followsSign && !isWord(before.charCodeAt(before.length - 1)) && !isWord(after.charCodeAt(0));
  });
}

function isListTag(tag: Tag): boolean {
  return (tag.charCodeAt(0) & 32) === 0;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

function isWord(code: number): boolean {
  return ((code | 32) >= 97 && (code | 32) <= 122) || code === 95 || isDigit(code);
}

/** A hash of the names and comparisons in a source, but not of its literals. It only says which patterns to try. */
function outlineOf(source: string): number {
  let hash = 0;
  let inName = false;
  for (let at = 0; at < source.length; at++) {
    const code = source.charCodeAt(at);
    if (isWord(code)) {
      if (inName) hash = (Math.imul(hash, 31) + code) | 0;
      else if (isDigit(code)) at += Number(at + 1 < source.length && source.charCodeAt(at + 1) === LETTER_U);
      else if (code === LETTER_T && source.startsWith("true", at)) at += 3;
      else if (code === LETTER_F && source.startsWith("false", at)) at += 4;
      else {
        hash = (Math.imul(hash, 31) + code) | 0;
        inName = true;
      }
      continue;
    }
    inName = false;
    if (code === DOUBLE_QUOTE || code === QUOTE) {
      do at++;
      while (at < source.length && source.charCodeAt(at) !== code);
    } else if (code > SPACE && (code < COMMA || code > DOT) && code !== OPEN_BRACKET && code !== CLOSE_BRACKET) {
      hash = (Math.imul(hash, 31) + code) | 0;
    }
  }
  // Small enough to be stored without boxing.
  return hash & 0x3fffffff;
}

class LiteralReader {
  #source = "";
  #at = 0;
  /** Whether `spell` gives back what has been read. */
  #isUsual = true;

  /** What `Template.literalsOf` would give, if `source` is the pattern's texts with plain literals of its kinds between. */
  read(source: string, { texts, tags, latest }: Pattern): readonly Lifted[] | undefined {
    this.#source = source;
    this.#at = 0;
    this.#isUsual = true;
    if (!this.#skip(texts[0])) return undefined;
    const literals = new Array<Lifted>(tags.length);
    for (let slot = 0; slot < tags.length; slot++) {
      const tag = tags[slot];
      const value = isListTag(tag) ? this.#list(tag.toLowerCase(), latest[slot]) : this.#scalar(tag, latest[slot]);
      if (value === undefined || !this.#skip(texts[slot + 1])) return undefined;
      literals[slot] = value;
    }
    if (this.#at < source.length) return undefined;
    return this.#isUsual ? literals : literals.concat(source);
  }

  #skip(text: string): boolean {
    // Twice as fast as `startsWith`, and a miss ends the reading, so it searches on only once.
    if (this.#source.indexOf(text, this.#at) !== this.#at) return false;
    this.#at += text.length;
    return true;
  }

  /** -1 past the end, where `charCodeAt` would be slow. */
  #codeAt(at: number): number {
    return at < this.#source.length ? this.#source.charCodeAt(at) : -1;
  }

  #accept(code: number): boolean {
    if (this.#codeAt(this.#at) !== code) return false;
    this.#at++;
    return true;
  }

  #list(tag: Tag, previous: Lifted | undefined): readonly Scalar[] | undefined {
    if (!this.#accept(OPEN_BRACKET)) return undefined;
    const before: readonly Scalar[] = typeof previous === "object" ? previous : [];
    const list: Scalar[] = [];
    let isSame = true;
    for (;;) {
      const value = this.#scalar(tag, before[list.length]);
      if (value === undefined) return undefined;
      isSame &&= Object.is(value, before[list.length]);
      list.push(value);
      if (!this.#accept(COMMA)) break;
      if (!this.#accept(SPACE)) this.#isUsual = false;
    }
    if (!this.#accept(CLOSE_BRACKET)) return undefined;
    // The copy has no room to spare.
    return isSame && list.length === before.length ? before : list.slice();
  }

  #scalar(tag: Tag, previous: Lifted | undefined): Scalar | undefined {
    switch (tag) {
      case "s":
        return this.#string(DOUBLE_QUOTE, previous);
      case "q":
        return this.#string(QUOTE, previous);
      case "i":
        return this.#integer(this.#accept(MINUS));
      case "u": {
        const value = this.#integer(false);
        return this.#accept(LETTER_U) ? value : undefined;
      }
      case "d":
        return this.#double();
      default:
        return this.#bool();
    }
  }

  #bool(): boolean | undefined {
    const value = this.#codeAt(this.#at) === LETTER_T;
    return this.#skip(String(value)) ? value : undefined;
  }

  /** One with no escape, control character or surrogate. */
  #string(quote: number, previous: Lifted | undefined): string | undefined {
    if (!this.#accept(quote)) return undefined;
    const source = this.#source;
    const start = this.#at;
    let end = start;
    for (let code = this.#codeAt(end); code !== quote; code = this.#codeAt(++end)) {
      if (code < SPACE || code === BACKSLASH || (code & 0xf800) === 0xd800) return undefined;
    }
    this.#at = end + 1;
    const text = source.slice(start, end);
    if (text === previous) return previous;
    return text.length < VIEW_LENGTH ? text : [text[0], text.slice(1)].join("");
  }

  #integer(isNegative: boolean): number | undefined {
    const start = this.#at;
    let value = 0;
    for (let code = this.#codeAt(start); isDigit(code); code = this.#codeAt(++this.#at))
      value = value * 10 + (code - ZERO);
    const digits = this.#at - start;
    if (digits === 0 || digits > MAX_DIGITS) return undefined;
    if (this.#codeAt(start) === ZERO && (digits > 1 || isNegative)) return undefined;
    return isNegative ? -value : value;
  }

  #double(): number | undefined {
    const start = this.#at;
    this.#accept(MINUS);
    if (this.#integer(false) === undefined || !this.#accept(DOT) || !isDigit(this.#codeAt(this.#at))) return undefined;
    while (isDigit(this.#codeAt(this.#at))) this.#at++;
    const text = this.#source.slice(start, this.#at);
    const value = Number(text);
    this.#isUsual &&= spell(value, "d") === text;
    return value;
  }
}
