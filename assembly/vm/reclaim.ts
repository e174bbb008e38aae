// A loop whose accumulator is a scalar gives back what its iterations allocated, or nested loops would need
// memory for every pair. That is safe unless a cell from outside the loop has since been pointed at new memory.
import { handleCount, releaseHandles } from "../host";
import { ROLE_TEMPORARY, TAG_DOUBLE, TAG_NULL } from "../layout";
import { Budget } from "../memory/budget";
import { Mark } from "../memory/region";
import { Value } from "../values/value";
import { Machine } from "./frame";
import { isRegister } from "./program";

const NOTHING_KEPT = i32.MAX_VALUE;

/** Call this after caching something in a cell that already existed. */
export function keepAlive(cell: Value): void {
  if (!isRegister(cell)) {
    Machine.keptDepth = 0;
    return;
  }
  const info = Machine.program.infoOf(cell);
  if (info.kind !== ROLE_TEMPORARY) Machine.keptDepth = min<i32>(Machine.keptDepth, info.loopDepth);
}

@unmanaged
export class Reclaimer extends Mark {
  handles: i32;
  /** What the loops around this one must know when it ends. */
  outerKeptDepth: i32;
  loopDepth: i32;
  accumulator: Value;

  /** Releases what can be released since the mark. */
  @inline finish(): void {
    if (this.chunk) this.reclaim();
  }

  reclaim(): void {
    const holdsNothing = <u32>(this.accumulator.tag - TAG_NULL) <= <u32>(TAG_DOUBLE - TAG_NULL);
    if (holdsNothing && Machine.keptDepth >= this.loopDepth) {
      this.release();
      releaseHandles(this.handles);
    }
    Machine.keptDepth = min(Machine.keptDepth, this.outerKeptDepth);
    this.chunk = null;
  }

  @inline prepare(accumulator: Value, loopDepth: i32): void {
    this.chunk = null;
    this.accumulator = accumulator;
    this.loopDepth = loopDepth;
  }

  @inline begin(): void {
    if (Budget.left < Machine.reclaimBelow) this.mark();
  }

  mark(): void {
    this.take();
    this.handles = handleCount();
    this.outerKeptDepth = Machine.keptDepth;
    Machine.keptDepth = NOTHING_KEPT;
  }
}
