const SAMPLED_ITEMS = 16;
const BATCH_BYTES = 256 * 1024;
const BATCH_RECORDS = 2048;

/** An array that is on disk has its size under this key, so that nothing reads it only to measure it. */
export const ESTIMATED_SIZE = Symbol('estimated size');

/** A quick estimate of the heap that a value holds. It samples long collections and ignores sharing. */
export function sizeOf(value: unknown, depth = 0): number {
  if (typeof value === 'string') return 40 + value.length;
  if (typeof value === 'bigint') return 32;
  if (typeof value !== 'object' || value === null) return 12;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return 104 + value.byteLength;
  if (depth > 5) return 64;
  if (Array.isArray(value)) {
    return (value as { [ESTIMATED_SIZE]?: number })[ESTIMATED_SIZE] ?? 56 + sizeOfItems(value, depth + 1);
  }
  if (value instanceof Map || value instanceof Set) return 200 + sizeOfEntries(value, depth + 1);
  return 32 + sizeOfItems(Object.values(value), depth + 1);
}

export function sizeOfItems(items: readonly unknown[], depth = 0): number {
  const samples = Math.min(items.length, depth > 2 ? 4 : SAMPLED_ITEMS);
  let total = 0;
  for (let i = 0; i < samples; i++) total += sizeOf(items[Math.floor((i * items.length) / samples)], depth);
  return samples === 0 ? 0 : (total * items.length) / samples;
}

function sizeOfEntries(entries: Map<unknown, unknown> | Set<unknown>, depth: number): number {
  let total = 0;
  let samples = 0;
  for (const entry of entries) {
    total += 24 + sizeOf(entry, depth);
    if (++samples === 4) break;
  }
  return samples === 0 ? 0 : (total * entries.size) / samples;
}

/** Adds up the size of a stream of values: exactly where that is free, and from every 13th object otherwise. */
export class SizeMeter {
  bytes = 0;
  #typical = 0;
  #untilSample = 0;

  add(value: unknown): void {
    if (typeof value === 'string') this.bytes += 40 + value.length;
    else if (typeof value !== 'object' || value === null) this.bytes += 16;
    else if (value instanceof Uint8Array) this.bytes += 104 + value.length;
    else {
      if (this.#untilSample-- === 0) {
        this.#typical = Math.ceil(sizeOf(value));
        this.#untilSample = 12;
      }
      this.bytes += this.#typical;
    }
  }
}

/** The length of a first batch, before anything is known of its records. */
export const FIRST_BATCH = 8;

/** How many records like these make a batch that is small enough to die young, and large enough to be worth it. */
export function batchLengthLike(records: readonly unknown[]): number {
  const typical = (sizeOf(records[0]) + sizeOf(records[records.length - 1])) / 2;
  return Math.max(1, Math.min(BATCH_RECORDS, Math.floor(BATCH_BYTES / typical)));
}
