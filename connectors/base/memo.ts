/** Remembers what is costly to make. It starts afresh when full, which bounds a program that keeps making new keys. */
export class Memo<Key, Value> {
  // Not #private: a plug-in that uses a built-in format is sent to workers with a copy of the format's memos.
  private readonly known = new Map<Key, Value>();

  constructor(private readonly limit: number) {}

  get(key: Key, make: (key: Key) => Value): Value {
    const known = this.known.get(key);
    if (known !== undefined || this.known.has(key)) return known as Value;
    if (this.known.size >= this.limit) this.known.clear();
    const made = make(key);
    this.known.set(key, made);
    return made;
  }
}
