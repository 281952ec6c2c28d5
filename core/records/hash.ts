import { codeAt } from '../../connectors/base/index.js';
import { contentOf, Kind, kindOf } from './key-kinds.js';
import { compareKeys } from './order.js';

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** A well-spread 32-bit hash on which equal keys agree. Different seeds give independent hashes. */
export function hashKey(key: unknown, seed = 0): number {
  return mix(mix(absorb(key, seed), 0), 0);
}

function absorb(key: unknown, seed: number): number {
  const kind = kindOf(key);
  let hash = mix(seed, kind + 1);
  if (typeof key === 'string') {
    const { length } = key;
    for (let i = 0; i < length; i++) hash = mix(hash, codeAt(key, i));
    return mix(hash, length);
  }
  switch (kind) {
    case Kind.Number:
    case Kind.Boolean:
    case Kind.Date:
      if (typeof key === 'bigint') hash = mix(hash, Number(BigInt.asIntN(32, key)));
      splitDouble(Number(key));
      return mix(mix(hash, halves[1]), halves[0]);
    case Kind.Bytes:
      for (const byte of key as Uint8Array) hash = mix(hash, byte);
      return hash;
    case Kind.Array:
      for (const item of key as unknown[]) hash = absorb(item, hash);
      return mix(hash, (key as unknown[]).length);
    case Kind.Object:
      return absorb(contentOf(key as object, compareKeys), hash);
    default:
      return hash;
  }
}

/** Java's `hashCode` for the keys that have one, so that they land in the same partition as on Spark. */
export function javaHash(key: unknown): number {
  if (typeof key === 'string') {
    let hash = 0;
    for (let i = 0, { length } = key; i < length; i++) hash = (Math.imul(hash, 31) + codeAt(key, i)) | 0;
    return hash;
  }
  if (typeof key === 'number') {
    if ((key | 0) === key) return key | 0;
    if (Number.isSafeInteger(key)) return (key | 0) ^ Math.floor(key / 2 ** 32);
    splitDouble(key);
    return halves[0] ^ halves[1];
  }
  if (typeof key === 'bigint') return Number(BigInt.asIntN(32, key ^ (key >> 32n)));
  if (typeof key === 'boolean') return key ? 1231 : 1237;
  return key === null ? 0 : hashKey(key);
}

/** Leaves the bits in `halves`, with one pattern for both zeros and one for every NaN. */
function splitDouble(value: number): void {
  double[0] = value + 0;
  if (Number.isNaN(value)) halves.set([0, 0x7ff80000]);
}
