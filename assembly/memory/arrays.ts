// The standard library's arrays clear and copy through calls out of WASM, which cost more than a compiler's
// short arrays are worth. These make the same `Array`s without that.
import { newObject } from "./objects";

/** An array of `length` items that the caller must set, with room for `capacity` before it has to grow. */
export function newArray<T>(length: i32, capacity: i32 = length): T[] {
  const bytes = <usize>capacity * sizeof<T>();
  const array = newObject(offsetof<T[]>(), idof<T[]>());
  const buffer = newObject(bytes, idof<ArrayBuffer>());
  store<usize>(array, buffer, offsetof<T[]>("buffer"));
  store<usize>(array, buffer, offsetof<T[]>("dataStart"));
  store<usize>(array, bytes, offsetof<T[]>("byteLength"));
  store<i32>(array, length, offsetof<T[]>("length_"));
  return changetype<T[]>(array);
}

export function emptyArray<T>(): T[] {
  return newArray<T>(0, 8);
}
