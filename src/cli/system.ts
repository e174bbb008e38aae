// What the command takes from its process, apart from files.
import { closeSync, createReadStream, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { isSystemError, messageOf, OutputClosed, OutputFailed } from "./errors.js";

export interface Writer {
  readonly isTerminal: boolean;
  /** Returns once everything is written. Throws `OutputClosed` if nobody reads. */
  write(data: Uint8Array | string): void;
}

export interface ByteSource {
  /** Each chunk is valid only until the next is asked for. */
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
  /** Known for a regular file. */
  size?: number;
}

export interface System {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Writer;
  /** It is `stdout` itself if both go to one pipe, as after `2>&1 |`. */
  readonly stderr: Writer;
  stdin(): ByteSource;
}

/** Large enough to make a system call cheap, and small enough to stay in the processor's cache. */
const CHUNK_BYTES = 256 * 1024;

function* readChunks(descriptor: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  try {
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      yield buffer.subarray(0, length);
    }
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

/** A pipe is read as a stream, so that the results of worker threads get printed while it is silent. */
function sourceOf(descriptor: number, stream: () => AsyncIterable<Buffer>): ByteSource {
  const status = fstatSync(descriptor);
  if (status.isFile() || status.isDirectory()) return { chunks: readChunks(descriptor), size: status.size };
  return { chunks: stream() };
}

export function openFile(path: string): ByteSource {
  const fd = openSync(path, "r");
  return sourceOf(fd, () => createReadStream(path, { fd }));
}

/** Blocking is the back pressure: nothing more is read until the reader has taken the output. */
function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      if (["EPIPE", "ECONNRESET", "ENOTCONN", "EOF"].includes(error.code ?? "")) throw new OutputClosed();
      if (error.code !== "EAGAIN") throw new OutputFailed(`cannot write the output: ${messageOf(error)}`);
      // Another process that shares the pipe has made it non-blocking.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Node's own streams take milliseconds to set up, so they serve only terminals, whose code page they handle. */
function writerOf(descriptor: number, stream: () => NodeJS.WriteStream): Writer {
  if (fstatSync(descriptor).isCharacterDevice() && stream().isTTY) {
    return { isTerminal: true, write: (data) => void stream().write(Buffer.from(data)) };
  }
  return {
    isTerminal: false,
    write: (data) => writeFully(descriptor, typeof data === "string" ? Buffer.from(data) : data),
  };
}

function isOnePipe(first: number, second: number): boolean {
  const [a, b] = [fstatSync(first), fstatSync(second)];
  return (a.isFIFO() || a.isSocket()) && a.ino !== 0 && a.ino === b.ino && a.dev === b.dev;
}

export function processSystem(): System {
  const stdout = writerOf(1, () => process.stdout);
  return {
    env: process.env,
    stdout,
    stderr: isOnePipe(1, 2) ? stdout : writerOf(2, () => process.stderr),
    stdin: () => sourceOf(0, () => process.stdin),
  };
}
