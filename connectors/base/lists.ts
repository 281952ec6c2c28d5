/** Adds a value to the list of its key. */
export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

/** How many leading items pass a test that holds up to some point and never after it. */
export function countWhile<T>(items: readonly T[], test: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function isPair(value: unknown): value is [key: unknown, value: unknown] {
  return Array.isArray(value) && value.length === 2;
}

export function sum(numbers: Int32Array | Uint8Array): number {
  let total = 0;
  for (let i = 0; i < numbers.length; i++) total += numbers[i];
  return total;
}

/** The array itself, or a copy of a typed one. The loop is several times faster than `Array.from`. */
export function asArray(values: ArrayLike<unknown>): unknown[] {
  if (Array.isArray(values)) return values;
  const array = new Array(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}
