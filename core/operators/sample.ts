import { HowdahError, preview, seededRandom } from '../../connectors/base/index.js';
import { KeyTable } from '../collections/key-table.js';
import type { Batches } from '../records/batches.js';
import { detached } from '../records/copy.js';
import { checkPair } from '../records/pair.js';
import type { Call } from '../task/operator.js';
import { finish } from '../task/stream.js';

export interface SampleArgs {
  seed: number;
  withReplacement: boolean;
  /** One for all records, or one for each key. */
  fraction: number | [key: unknown, fraction: number][];
}

export function sample({ seed, withReplacement, fraction }: SampleArgs, { inputs, partition }: Call): Batches {
  const random = seededRandom(seed, partition);
  const fractionOf = typeof fraction === 'number' ? () => fraction : byKey('sampleByKey', fraction);
  if (!withReplacement) return inputs[0].with({ kind: 'filter', fn: (record) => random() < fractionOf(record) });
  return inputs[0].with({
    kind: 'flatMap',
    fn: (record) => new Array(poisson(fractionOf(record), random)).fill(record),
  });
}

/** Keeps the records whose draw falls in a range. With one seed, ranges that do not overlap share no record. */
export function sampleRange(
  { seed, from, to }: { seed: number; from: number; to: number },
  { inputs, partition }: Call,
): Batches {
  const random = seededRandom(seed, partition);
  function isInRange(): boolean {
    const draw = random();
    return draw >= from && draw < to;
  }
  return inputs[0].with({ kind: 'filter', fn: isInRange });
}

export interface Reservoir<T = unknown> {
  count: number;
  items: T[];
}

/** The number of records, and a uniform sample of them. */
export async function* reservoir({ size }: { size: number }, { inputs, partition }: Call): Batches {
  const random = seededRandom(0, partition);
  const items: unknown[] = [];
  let count = 0;
  function add(record: unknown): void {
    const at = count++ < size ? count - 1 : Math.floor(random() * count);
    if (at < size) items[at] = detached(record);
  }
  await finish(inputs[0].feed({ add }));
  yield [{ count, items }];
}

/** The records at some sorted positions of a partition. A position may come more than once. */
export async function* pick({ positions }: { positions: number[][] }, { inputs, partition }: Call): Batches {
  const wanted = positions[partition];
  let next = 0;
  let passed = 0;
  for await (const batch of inputs[0]) {
    const picked = [];
    while (wanted[next] < passed + batch.length) picked.push(batch[wanted[next++] - passed]);
    yield picked;
    if (next === wanted.length) return;
    passed += batch.length;
  }
}

/** For one key in one partition: how many records there are, and how many to draw. */
export interface Quota {
  records: number;
  draws: number;
}

export interface ExactSampleArgs {
  seed: number;
  withReplacement: boolean;
  keys: unknown[];
}

/** How many records each of the keys has. */
export async function* countByKeys({ keys }: { keys: unknown[] }, { inputs }: Call): Batches {
  const counts = keys.map(() => 0);
  const indexOf = byKey(
    'sampleByKeyExact',
    keys.map((key, i) => [key, i]),
  );
  await finish(inputs[0].feed({ add: (record) => counts[indexOf(record)]++, keepsNothing: true }));
  yield counts;
}

/** The partition's data is a Quota for each key. */
export function sampleExactly(
  { seed, withReplacement, keys }: ExactSampleArgs,
  { inputs, partition, data }: Call,
): Batches {
  const random = seededRandom(seed, partition);
  const quotaOf = byKey(
    'sampleByKeyExact',
    keys.map((key, i) => [key, (data as Quota[])[i]]),
  );
  const fn = (record: unknown): unknown[] =>
    new Array(drawFrom(quotaOf(record), 1, withReplacement, random)).fill(record);
  return inputs[0].with({ kind: 'flatMap', fn });
}

/** How many of a quota's remaining draws fall on its next `count` records. Both are then taken off it. */
export function drawFrom(quota: Quota, count: number, withReplacement: boolean, random: () => number): number {
  const { records, draws } = quota;
  let drawn = 0;
  if (count >= records) drawn = draws;
  else if (!withReplacement) {
    for (let i = 0; i < count && drawn < draws; i++) if (random() * (records - i) < draws - drawn) drawn++;
  } else if (count > 0) {
    // A binomial, by the geometric gaps between its successes.
    const gap = (): number => Math.floor(Math.log(1 - random()) / Math.log1p(-count / records)) + 1;
    for (let trial = gap(); trial <= draws; trial += gap()) drawn++;
  }
  quota.records -= count;
  quota.draws -= drawn;
  return drawn;
}

/** Finds the entry of a pair's key. */
function byKey<T>(operation: string, entries: [unknown, T][]): (record: unknown) => T {
  const table = new KeyTable();
  const byIndex: T[] = [];
  for (const [key, entry] of entries) byIndex[table.indexOf(key, true)] = entry;
  return (record) => {
    checkPair(record);
    const index = table.indexOf(record[0], false);
    if (index >= 0) return byIndex[index];
    throw new HowdahError('INVALID_ARGUMENT', `${operation} has no fraction for the key ${preview(record[0])}.`);
  };
}

/** Counts arrivals with exponential gaps, which stays exact for a large mean. */
function poisson(mean: number, random: () => number): number {
  let count = 0;
  const gap = (): number => -Math.log(1 - random());
  for (let time = gap(); time < mean; time += gap()) count++;
  return count;
}
