import { seededRandom } from '../../connectors/base/index.js';
import { count } from '../operators/fold.js';
import {
  countByKeys,
  drawFrom,
  pick,
  type Quota,
  sampleExactly,
  sample as sampleOperator,
  sampleRange,
} from '../operators/sample.js';
import { allPartitions, computing, narrowNode } from '../plan/node.js';
import { checkCount, invalid } from './arguments.js';
import { act, derive, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Pair } from './types.js';

export function sample<T>(rdd: RDD<T>, withReplacement: boolean, fraction: number, seed: number): RDD<T> {
  checkSample('sample', withReplacement, [fraction], seed);
  return transform(rdd, 'sample', computing(sampleOperator, { withReplacement, fraction, seed }), true);
}

export function sampleByKey<K, V>(
  rdd: RDD<Pair<K, V>>,
  withReplacement: boolean,
  fractions: Map<K, number> | Record<string, number>,
  seed: number,
): RDD<[K, V]> {
  const fraction = checkFractions('sampleByKey', withReplacement, fractions, seed);
  return transform(rdd, 'sampleByKey', computing(sampleOperator, { withReplacement, fraction, seed }), true);
}

/** A job counts each key in each partition, and the driver then shares each key's draws among the partitions. */
export function sampleByKeyExact<K, V>(
  rdd: RDD<Pair<K, V>>,
  withReplacement: boolean,
  fractions: Map<K, number> | Record<string, number>,
  seed: number,
): RDD<[K, V]> {
  const name = 'sampleByKeyExact';
  const entries = checkFractions(name, withReplacement, fractions, seed);
  const keys = entries.map(([key]) => key);
  return derive(rdd, name, async ([parent], signal) => {
    const trial = { name, root: parent, signal, isTrial: true };
    const counts = await rdd.driver.collect<number>(trial, computing(countByKeys, { keys }));
    const remaining = entries.map(([, fraction], key): Quota => {
      const records = counts.reduce((total, part) => total + part[key], 0);
      return { records, draws: Math.ceil(records * fraction) };
    });
    const random = seededRandom(seed, counts.length);
    const quotas = counts.map((part) =>
      part.map(
        (records, key): Quota => ({ records, draws: drawFrom(remaining[key], records, withReplacement, random) }),
      ),
    );
    const node = narrowNode(
      name,
      [parent],
      computing(sampleExactly, { withReplacement, keys, seed }),
      parent.partitioner,
    );
    return { ...node, partition: (index) => ({ inputs: [[0, index]], data: () => quotas[index] }) };
  });
}

export function randomSplit<T>(rdd: RDD<T>, weights: number[], seed: number): RDD<T>[] {
  checkSample('randomSplit', true, weights, seed);
  const edges = [0];
  for (const weight of weights) edges.push(edges[edges.length - 1] + weight);
  const total = edges[weights.length];
  if (total === 0) throw invalid('randomSplit', 'a weight above 0', weights);
  return weights.map((_, i) =>
    transform(
      rdd,
      'randomSplit',
      computing(sampleRange, { seed, from: edges[i] / total, to: edges[i + 1] / total }),
      true,
    ),
  );
}

export async function takeSample<T>(rdd: RDD<T>, withReplacement: boolean, size: number, seed: number): Promise<T[]> {
  checkSample('takeSample', withReplacement, [], seed);
  checkCount('takeSample', 'the number of records', size, 0);
  return act(rdd, 'takeSample', async (request) => {
    const { driver } = rdd;
    const counts = (await driver.collect<number>({ ...request, isTrial: true }, computing(count, undefined))).flat();
    const total = counts.reduce((a, b) => a + b, 0);
    const draws = draw(total, size, withReplacement, seededRandom(seed));

    const inOrder = [...draws.keys()].sort((a, b) => draws[a] - draws[b]);
    const positions = counts.map((): number[] => []);
    let [partition, first] = [0, 0];
    for (const i of inOrder) {
      while (draws[i] >= first + counts[partition]) first += counts[partition++];
      positions[partition].push(draws[i] - first);
    }
    const partitions = allPartitions(request.root).filter((index) => positions[index].length > 0);
    const picked = (await driver.collect<T>({ ...request, partitions }, computing(pick, { positions }))).flat() as T[];
    const ranked = picked.map((record, i) => ({ record, rank: inOrder[i] }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ record }) => record);
  });
}

export function newSeed(): number {
  return Math.floor(Math.random() * 2 ** 53);
}

function checkFractions(name: string, withReplacement: boolean, fractions: object, seed: number): [unknown, number][] {
  const entries = fractions instanceof Map ? [...fractions] : Object.entries(fractions);
  checkSample(
    name,
    withReplacement,
    entries.map(([, fraction]) => fraction),
    seed,
  );
  return entries;
}

function checkSample(name: string, withReplacement: boolean, fractions: number[], seed: number): void {
  if (typeof withReplacement !== 'boolean')
    throw invalid(name, '`withReplacement` first: true or false', withReplacement);
  if (!Number.isFinite(seed)) throw invalid(name, 'a number as its seed', seed);
  for (const fraction of fractions) {
    if (!Number.isFinite(fraction) || fraction < 0 || (fraction > 1 && !withReplacement)) {
      throw invalid(name, withReplacement ? 'numbers from 0' : 'a fraction from 0 to 1', fraction);
    }
  }
}

/** Random positions below `total`. Without replacement, they are the start of a Fisher-Yates shuffle. */
function draw(total: number, size: number, withReplacement: boolean, random: () => number): number[] {
  const below = (limit: number): number => Math.floor((random() + random() / 2 ** 32) * limit) % limit;
  if (withReplacement) return Array.from({ length: total > 0 ? size : 0 }, () => below(total));
  const moved = new Map<number, number>();
  return Array.from({ length: Math.min(size, total) }, (_, i) => {
    const other = i + below(total - i);
    const drawn = moved.get(other) ?? other;
    moved.set(other, moved.get(i) ?? i);
    return drawn;
  });
}
