// Reference counts. An `Env` or `Program` owns one reference to its core object; a program holds its
// environment; and an evaluation holds its program, so destroying one in mid-flight is safe.
import type { CELFunctionDefinition } from "../functions.js";
import { core } from "./core.js";
import { frame } from "./frame.js";

const live = { environments: 0, programs: 0 };
/** How many environments hold each function. */
const functions = new Map<CELFunctionDefinition, number>();

export abstract class Counted {
  private references = 1;

  constructor(
    private readonly kind: keyof typeof live,
    /** False for what the engine keeps for itself, which `stats` leaves out. */
    readonly isVisible: boolean,
  ) {}

  /** Call this once construction can no longer fail. */
  protected begin(): void {
    if (this.isVisible) live[this.kind]++;
  }

  protected abstract free(): void;

  hold(): void {
    this.references++;
  }

  release(): void {
    if (--this.references !== 0) return;
    if (this.isVisible) live[this.kind]--;
    this.free();
  }
}

export function holdFunctions(definitions: readonly CELFunctionDefinition[]): void {
  for (const definition of definitions) functions.set(definition, (functions.get(definition) ?? 0) + 1);
}

export function releaseFunctions(definitions: readonly CELFunctionDefinition[]): void {
  for (const definition of definitions) {
    const count = (functions.get(definition) as number) - 1;
    if (count === 0) functions.delete(definition);
    else functions.set(definition, count);
  }
}

/** The safety net for handles that nobody destroyed. Older edge runtimes have none. */
export const abandoned: FinalizationRegistry<Counted> | undefined =
  typeof FinalizationRegistry === "function" ? new FinalizationRegistry((counted) => counted.release()) : undefined;

export interface Stats {
  /** Environments that are not destroyed, or that a program still needs. */
  environments: number;
  programs: number;
  /** Distinct function definitions that those environments hold. */
  functions: number;
  /** Bytes of the module's memory that are in use. */
  memoryBytes: number;
}

export function stats(): Stats {
  // The last evaluation's memory is otherwise given back only when the next one starts.
  if (core && !frame.env) core.clearFrame();
  return { ...live, functions: functions.size, memoryBytes: core ? core.heapBytesInUse() : 0 };
}

/** `Symbol.dispose`, or the symbol that compilers use for `using` where the runtime has none. */
export const dispose: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
