import { codeAt } from '../../connectors/base/index.js';
import { detached } from '../records/copy.js';
import { hashKey, mix } from '../records/hash.js';
import { keysEqual } from '../records/order.js';
import { SizeMeter } from '../records/size.js';

const SLOT = 4;
const MAX_PACKED_LENGTH = 11;
/** The top byte of a slot's third word holds the length of a packed string, or one of these. */
const INTEGER = 12 << 24;
const HASHED = 13 << 24;

/** How many keys can be looked up together. */
export const GROUP = 128;

/**
 * Numbers distinct keys 0, 1, 2… in the order of their arrival, comparing them by value.
 *
 * A slot is four integers: three that describe the key, and its number plus one. Integers and short one-byte strings
 * fit in the three, so finding them touches one cache line and no heap object. That makes it several times faster
 * than a Map, which would also compare objects by identity and stop at 2^24 entries.
 */
export class KeyTable {
  readonly keys: unknown[] = [];
  #slots = new Int32Array(16 * SLOT);
  readonly #meter = new SizeMeter();
  /** The keys that wait to be looked up: for each, its three words and its hash. */
  readonly #queue = new Int32Array(GROUP * SLOT);
  readonly #queuedKeys = new Array<unknown>(GROUP).fill(null);
  #queued = 0;
  readonly #found = new Int32Array(GROUP);

  get bytes(): number {
    return this.#slots.byteLength + this.#meter.bytes;
  }

  /** The key's number. A new key gets the next one if `add` is set, and -1 otherwise. */
  indexOf(key: unknown, add: boolean): number {
    this.enqueue(key);
    return this.resolve(add)[0];
  }

  /** Adds a key to those that the next `resolve` looks up. At most GROUP can wait. */
  enqueue(key: unknown): void {
    let a = 0;
    let b = 0;
    let c = HASHED;
    if (typeof key === 'string') {
      const { length } = key;
      if (length <= MAX_PACKED_LENGTH) {
        let seen = 0;
        c = 0;
        for (let i = 0; i < length; i++) {
          const code = codeAt(key, i);
          seen |= code;
          c = (c << 8) | (b >>> 24);
          b = (b << 8) | (a >>> 24);
          a = (a << 8) | code;
        }
        c = seen < 256 ? c | (length << 24) : HASHED;
      }
    } else if (typeof key === 'number' && (key | 0) === key) {
      a = key | 0;
      c = INTEGER;
    }
    if (c === HASHED) a = hashKey(key, 1);
    const queue = this.#queue;
    const at = this.#queued * SLOT;
    queue[at] = a;
    queue[at + 1] = b;
    queue[at + 2] = c;
    queue[at + 3] = firstSlot(a, b, c);
    this.#queuedKeys[this.#queued++] = key;
  }

  /** What `indexOf` gives for each waiting key, in their order. The array is reused. */
  resolve(add: boolean): Int32Array {
    const queue = this.#queue;
    const found = this.#found;
    const count = this.#queued;
    this.#queued = 0;
    // A large table misses the processor's cache on most keys. These loads depend on nothing, so their misses overlap.
    for (let i = 0, slots = this.#slots; i < count; i++) found[i] = slots[queue[i * SLOT + 3] & (slots.length - 1)];
    for (let i = 0; i < count; i++) {
      const a = queue[i * SLOT];
      const b = queue[i * SLOT + 1];
      const c = queue[i * SLOT + 2];
      const slots = this.#slots;
      const mask = slots.length - 1;
      let at = queue[i * SLOT + 3] & mask;
      let index = slots[at + 3] - 1;
      while (index >= 0) {
        const same = slots[at] === a && slots[at + 1] === b && slots[at + 2] === c;
        if (same && (c !== HASHED || keysEqual(this.#queuedKeys[i], this.keys[index]))) break;
        at = (at + SLOT) & mask;
        index = slots[at + 3] - 1;
      }
      found[i] = index < 0 && add ? this.#insert(this.#queuedKeys[i], at, a, b, c) : index;
    }
    return found;
  }

  #insert(key: unknown, at: number, a: number, b: number, c: number): number {
    const count = this.keys.push(detached(key));
    this.#meter.add(key);
    const slots = this.#slots;
    slots[at] = a;
    slots[at + 1] = b;
    slots[at + 2] = c;
    slots[at + 3] = count;
    if (count * SLOT > slots.length * 0.6) this.#grow();
    return count - 1;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 3] === 0) continue;
      let to = firstSlot(old[from], old[from + 1], old[from + 2]) & mask;
      while (slots[to + 3] !== 0) to = (to + SLOT) & mask;
      for (let i = 0; i < SLOT; i++) slots[to + i] = old[from + i];
    }
    this.#slots = slots;
  }
}

function firstSlot(a: number, b: number, c: number): number {
  return mix(mix(mix(c, 0), b), a) << 2;
}
