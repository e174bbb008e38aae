// What the default entry finds out about its runtime. It reaches Node's globals through `globalThis`, since a bare
// `process` or `Buffer` makes bundlers add an imitation.
interface Globals {
  Deno?: { version?: { deno?: string } };
  Buffer?: typeof Buffer;
  process?: Partial<NodeJS.Process> & { type?: string };
}

const globals: Globals = globalThis as Globals;

/** Whether this is Node, Deno or Bun, and not one of the many places that imitate or embed Node. */
export function isServer(): boolean {
  if (globals.Deno?.version?.deno) return true;
  if ("WebSocketPair" in globalThis || "EdgeRuntime" in globalThis) return false;
  const { process } = globals;
  if (Object.prototype.toString.call(process) !== "[object process]") return false;
  // The pages and web workers of Electron and NW.js have the real `process`, and a Content-Security-Policy too.
  return process?.type !== "renderer" && process?.type !== "worker" && !process?.versions?.nw;
}

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const { fromBase64 } = Uint8Array as { fromBase64?(text: string): Uint8Array<ArrayBuffer> };
  if (fromBase64) return fromBase64(text);
  if (globals.Buffer) return globals.Buffer.from(text, "base64");
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** Node's `fetch` refuses file: URLs. */
export async function readFile(url: string): Promise<BufferSource> {
  const files = globals.process?.getBuiltinModule?.("node:fs/promises");
  if (!files) throw new Error("a file: URL needs Node 20.16 or later, so read the file and give its bytes");
  return files.readFile(new URL(url));
}
