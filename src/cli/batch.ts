// The outcome of some records, which may have been evaluated in another thread.

export interface Failure {
  /** Counted from the batch's first line, which is 1. */
  line: number | undefined;
  message: string;
  /** How much of the output comes before it. */
  offset: number;
}

export interface Batch {
  output: Uint8Array;
  failures: Failure[];
  /** How many lines of input it covers, where the lines of later batches are counted from there. */
  lines: number;
  results: number;
  trueResults: number;
  isLastTrue: boolean;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const NEWLINE = 0x0a;

/** Output collects in one reused buffer, so a batch is valid only until the next is begun. */
export class OutputBuffer {
  #bytes = Buffer.allocUnsafeSlow(16 * 1024);
  #length = 0;
  /** Text is joined first, since encoding has a high cost for each call. */
  #text = "";

  add(text: string): void {
    this.#text += text;
    if (this.#text.length > 16 * 1024) this.#encode();
  }

  /** Adds valid JSON as one line, without the white space between its tokens. */
  addCompact(json: Uint8Array): void {
    this.#encode();
    const bytes = this.#reserve(json.length + 1);
    let length = this.#length;
    let isInString = false;
    for (let at = 0; at < json.length; at++) {
      const byte = json[at];
      if (byte === QUOTE) isInString = !isInString;
      else if (byte <= SPACE && !isInString) continue;
      bytes[length++] = byte;
      if (byte === BACKSLASH) bytes[length++] = json[++at];
    }
    bytes[length] = NEWLINE;
    this.#length = length + 1;
  }

  get length(): number {
    this.#encode();
    return this.#length;
  }

  take(): Uint8Array {
    const { length } = this;
    this.#length = 0;
    return this.#bytes.subarray(0, length);
  }

  #encode(): void {
    if (this.#text === "") return;
    this.#length += this.#reserve(this.#text.length * 3).write(this.#text, this.#length);
    this.#text = "";
  }

  #reserve(more: number): Buffer {
    if (this.#length + more > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.#length + more, this.#bytes.length * 2));
      this.#bytes.copy(larger, 0, 0, this.#length);
      this.#bytes = larger;
    }
    return this.#bytes;
  }
}
