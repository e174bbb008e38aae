import { Compiled, type Request, runCompiler } from "../host/compiled.js";
import { Counted } from "../host/lifetime.js";

const MAX_KEPT = 256;

/** What is compiled in order to look inside one program: its traced twins, and its parts. They go when it does. */
export class Companions extends Counted {
  private readonly kept = new Map<string, Compiled>();

  constructor(readonly program: Compiled) {
    super("programs", false);
    program.hold();
  }

  /** `onCompiled` runs while the compiler's own results can still be read. */
  compiled(request: Request, onCompiled?: (compiled: Compiled) => void): Compiled {
    const { kept } = this;
    const { env } = this.program;
    const key = `${request.flags} ${request.source}`;
    const known = kept.get(key);
    if (known) return known;
    return runCompiler(env, request, 0, (address) => {
      const created = new Compiled(env, request, address, false);
      // With no reader, the input is read only on demand, and the cost is the same each time.
      created.uses = Number.NEGATIVE_INFINITY;
      if (kept.size === MAX_KEPT) this.forget();
      kept.set(key, created);
      onCompiled?.(created);
      return created;
    });
  }

  private forget(): void {
    for (const compiled of this.kept.values()) compiled.release();
    this.kept.clear();
  }

  protected override free(): void {
    this.forget();
    this.program.release();
  }
}
