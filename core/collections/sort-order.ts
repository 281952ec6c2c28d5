import { codeAt } from '../../connectors/base/index.js';
import { type Comparator, orderOf } from '../records/order.js';

/** Shorter ranges are sorted by insertion: a radix pass costs 256 steps however few keys it moves. */
const SHORT = 48;
const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

/** Fills `words` for a range with the part of each key at `offset`. Returns the next offset, or -1 past the end. */
type WordLoader = (from: number, to: number, offset: number) => number;

/**
 * The positions of `keys` in their stable sorted order.
 *
 * Strings and numbers, alone or first in an array, are radix-sorted 32 bits at a time in typed arrays, and only ties
 * look further. A comparison sort would visit each key on the heap some twenty times; this does so about twice.
 */
export function sortOrder(keys: readonly unknown[], ascending: boolean, comparator?: Comparator<never>): Uint32Array {
  const order = new Uint32Array(keys.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  const compare = orderOf(comparator, ascending);
  const words = new Uint32Array(keys.length);
  const load = comparator ? undefined : loaderFor(keys, order, words);
  const radix = new RadixSorter(order, words);

  const pending = [0, keys.length, 0];
  while (pending.length > 0) {
    const offset = pending.pop() as number;
    const to = pending.pop() as number;
    const from = pending.pop() as number;
    const next = load ? load(from, to, offset) : -1;
    if (next < 0) {
      // A plain array, because its sort is stable and takes one pass over keys that are all equal.
      const range = Array.from(order.subarray(from, to)).sort((a, b) => compare(keys[a], keys[b]));
      order.set(range, from);
      continue;
    }
    if (!ascending) for (let i = from; i < to; i++) words[i] = ~words[i];
    radix.sort(from, to);
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && words[end] === words[start]) end++;
      if (end - start > 1) pending.push(start, end, next);
    }
  }
  return order;
}

function loaderFor(keys: readonly unknown[], order: Uint32Array, words: Uint32Array): WordLoader | undefined {
  const leads: readonly unknown[] = keys.every(Array.isArray) ? keys.map((key) => key[0]) : keys;
  if (leads.every((lead) => typeof lead === 'string')) return stringLoader(leads, order, words);
  const isNumeric = leads.every((lead) => typeof lead === 'number' || typeof lead === 'bigint');
  if (isNumeric || leads.every((lead) => lead instanceof Date)) return numberLoader(leads, order, words);
  return undefined;
}

function stringLoader(strings: readonly string[], order: Uint32Array, words: Uint32Array): WordLoader {
  function load(from: number, to: number, offset: number, width: number): number {
    const bits = 32 / width;
    let seen = 0;
    let longest = 0;
    for (let i = from; i < to; i++) {
      const text = strings[order[i]];
      const { length } = text;
      let word = 0;
      for (let at = offset; at < offset + width; at++) {
        const code = at < length ? codeAt(text, at) : 0;
        seen |= code;
        word = (word << bits) | code;
      }
      words[i] = word;
      if (length > longest) longest = length;
    }
    if (longest <= offset) return -1;
    return seen >>> bits === 0 ? offset + width : load(from, to, offset, 2);
  }
  return (from, to, offset) => load(from, to, offset, 4);
}

/** Rounding a bigint can make a tie but never reverses an order. */
function numberLoader(numbers: readonly unknown[], order: Uint32Array, words: Uint32Array): WordLoader {
  return (from, to, offset) => {
    if (offset === 2) return -1;
    for (let i = from; i < to; i++) {
      const value = Number(numbers[order[i]]) + 0;
      double[0] = value;
      const half = halves[1 - offset];
      // With these bits flipped, doubles order as unsigned integers do.
      words[i] = Number.isNaN(value) ? -1 : value < 0 ? ~half : offset === 0 ? half | 0x80000000 : half;
    }
    return offset + 1;
  };
}

/** Sorts a range of `words`, and `order` along with it. Stable. */
class RadixSorter {
  readonly #starts = new Uint32Array(256);
  readonly #spareOrder: Uint32Array;
  readonly #spareWords: Uint32Array;

  constructor(
    private readonly order: Uint32Array,
    private readonly words: Uint32Array,
  ) {
    this.#spareOrder = new Uint32Array(order.length);
    this.#spareWords = new Uint32Array(order.length);
  }

  sort(from: number, to: number): void {
    if (to - from <= SHORT) {
      this.#insertionSort(from, to);
      return;
    }
    let differing = 0;
    for (let i = from; i < to; i++) differing |= this.words[i] ^ this.words[from];
    for (let shift = 0; shift < 32; shift += 8) if ((differing >>> shift) & 255) this.#pass(from, to, shift);
  }

  #pass(from: number, to: number, shift: number): void {
    const { order, words } = this;
    const starts = this.#starts.fill(0);
    const spareOrder = this.#spareOrder;
    const spareWords = this.#spareWords;
    for (let i = from; i < to; i++) starts[(words[i] >>> shift) & 255]++;
    for (let digit = 0, at = from; digit < 256; digit++) {
      const count = starts[digit];
      starts[digit] = at;
      at += count;
    }
    for (let i = from; i < to; i++) {
      const at = starts[(words[i] >>> shift) & 255]++;
      spareOrder[at] = order[i];
      spareWords[at] = words[i];
    }
    order.set(spareOrder.subarray(from, to), from);
    words.set(spareWords.subarray(from, to), from);
  }

  #insertionSort(from: number, to: number): void {
    const { order, words } = this;
    for (let i = from + 1; i < to; i++) {
      const word = words[i];
      const position = order[i];
      let at = i;
      for (; at > from && words[at - 1] > word; at--) {
        words[at] = words[at - 1];
        order[at] = order[at - 1];
      }
      words[at] = word;
      order[at] = position;
    }
  }
}
