// A resolved name must resolve to the same thing when it is read again.
import type { Env } from "celkit";

export type Options = Env["options"];

export const withoutDot = (name: string): string => (name.startsWith(".") ? name.slice(1) : name);
export const firstPart = (name: string): string => name.split(".", 1)[0];

/** What a container and abbreviations do to the full names in a tree. */
export class Namespace {
  /** For the container `a.b`: "a." and "a.b.". */
  private readonly prefixes: string[];
  private readonly abbreviated: Set<string>;
  private declared: Set<string> | undefined;

  constructor(private readonly options: Options) {
    const parts = options.container ? options.container.split(".") : [];
    this.prefixes = parts.map((_, i) => `${parts.slice(0, i + 1).join(".")}.`);
    this.abbreviated = new Set(options.abbreviations.map((name) => name.slice(name.lastIndexOf(".") + 1)));
  }

  /** Whether a full name would be taken for another, unless it has a leading dot. */
  captures(name: string): boolean {
    if (this.abbreviated.has(firstPart(name))) return true;
    if (this.prefixes.length === 0) return false;
    const { variables, functions, constants, types } = this.options;
    this.declared ??= new Set([...[...variables, ...functions].map(({ name }) => name), ...Object.keys(constants)]);
    return this.prefixes.some((prefix) => this.declared?.has(prefix + name) || types?.findName(prefix + name));
  }
}
