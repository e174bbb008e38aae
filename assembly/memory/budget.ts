// The cost limit. One unit is about one instruction of the VM. Running out unwinds to the host, so
// callers never test for it.
import { exceedLimit } from "./host";
import { LIMIT_COST, LIMIT_DATA_DEPTH, LIMIT_FOLDING, LIMIT_MEMORY } from "../layout";

/** A call to the host takes about as long as this many instructions. */
export const HOST_CALL_COST = 8;
/** A value that the host reads or builds outside a read plan. */
export const HOST_VALUE_COST = 12;

export class Budget {
  static left: i64 = i64.MAX_VALUE;
  /** Which limit `left` stands for. */
  static limit: i32 = LIMIT_COST;
  static maxDepth: i32 = 0;

  @inline static spend(units: i64): void {
    Budget.left -= units;
    if (Budget.left < 0) exceedLimit(Budget.limit);
  }
}

export function spend(units: i64): void {
  Budget.spend(units);
}

/** For work that looks at each byte in turn. */
export function spendOnScan(bytes: i64): void {
  Budget.spend(1 + (bytes >> 1));
}

/** For work that copies or compares many bytes at once. */
export function spendOnCopy(bytes: i64): void {
  Budget.spend(1 + (bytes >> 4));
}

export function exceedMemory(): void {
  exceedLimit(Budget.limit === LIMIT_FOLDING ? LIMIT_FOLDING : LIMIT_MEMORY);
}

/** Every recursion over data calls this, since input may be cyclic. */
export function checkDataDepth(depth: i32): void {
  if (depth > Budget.maxDepth) exceedLimit(Budget.limit === LIMIT_FOLDING ? LIMIT_FOLDING : LIMIT_DATA_DEPTH);
}
