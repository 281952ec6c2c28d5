// HyperLogLog. A sketch has a register for each bucket of hashes: the longest run of leading zeros, plus one.
import type { Batches } from '../records/batches.js';
import { hashKey } from '../records/hash.js';
import type { Call } from '../task/operator.js';
import { finish } from '../task/stream.js';

export async function* distinctSketch({ bits }: { bits: number }, { inputs }: Call): Batches {
  const sketch = Buffer.alloc(2 ** bits);
  await finish(inputs[0].feed({ add: (record) => addToSketch(sketch, record), keepsNothing: true }));
  yield [sketch];
}

export function addToSketch(sketch: Buffer, value: unknown): Buffer {
  const bucket = hashKey(value, 2) >>> (Math.clz32(sketch.length) + 1);
  sketch[bucket] = Math.max(sketch[bucket], Math.clz32(hashKey(value, 3)) + 1);
  return sketch;
}

export function mergeSketches(sketch: Buffer, other: Buffer): Buffer {
  for (let i = 0; i < sketch.length; i++) sketch[i] = Math.max(sketch[i], other[i]);
  return sketch;
}

/** It uses linear counting while that is the better estimate. */
export function estimateDistinct(sketch: Buffer): number {
  const size = sketch.length;
  const empty = sketch.reduce((total, rank) => total + Number(rank === 0), 0);
  const raw = ((0.7213 / (1 + 1.079 / size)) * size * size) / sketch.reduce((total, rank) => total + 2 ** -rank, 0);
  return Math.round(raw <= 2.5 * size && empty > 0 ? size * Math.log(size / empty) : raw);
}
