// AssemblyScript's `new`, by way of the aliases in asconfig.json. Objects are allocated in the current region
// and go when it goes, so there is no collector.
import { allocate } from "./region";

/** The standard library reads an object's class id and size from the two words before it. */
const HEADER_SIZE: usize = 8;

export function newObject(size: usize, id: u32): usize {
  const header = inline.always(allocate(size + HEADER_SIZE));
  store<u32>(header, id);
  store<u32>(header, <u32>size, 4);
  return header + HEADER_SIZE;
}

export function resizeObject(old: usize, size: usize): usize {
  const moved = newObject(size, load<u32>(old - HEADER_SIZE));
  memory.copy(moved, old, min(size, <usize>load<u32>(old - 4)));
  return moved;
}

/** The runtime's own allocator would write over ours. */
export function allocateRaw(size: usize): usize {
  return allocate(size);
}
