/**
 * A map in which one key can come and go at a steady cost. V8 keeps each deleted entry in its hash chain until
 * the table is next rebuilt, so a large `Map` gets slower each time that the same key is deleted and set again.
 * Here a deleted key keeps its entry, and all such entries go together once they are the majority.
 */
export class SteadyMap<Key, Item> {
  /** `null` marks a deleted key. */
  readonly #items = new Map<Key, Item | null>();
  #deleted = 0;

  get size(): number {
    return this.#items.size - this.#deleted;
  }

  get(key: Key): Item | undefined {
    return this.#items.get(key) ?? undefined;
  }

  set(key: Key, item: Item): void {
    if (this.#deleted > 0 && this.#items.get(key) === null) this.#deleted--;
    this.#items.set(key, item);
  }

  delete(key: Key): void {
    if (this.get(key) === undefined) return;
    this.#items.set(key, null);
    if (++this.#deleted <= this.size) return;
    for (const [other, item] of this.#items) if (item === null) this.#items.delete(other);
    this.#deleted = 0;
  }

  clear(): void {
    this.#items.clear();
    this.#deleted = 0;
  }

  forEach(visit: (item: Item, key: Key) => void): void {
    for (const [key, item] of this.#items) if (item !== null) visit(item, key);
  }
}
