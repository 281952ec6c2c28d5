import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { HashPartitioner } from 'howdah';
import { describe, expect, test } from 'vitest';
import { eventsOf } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { upTo } from '../../support/text-samples.js';
import { sc, sorted } from './context.js';

const add = (a, b) => a + b;
const sizes = (rdd) => rdd.mapPartitions((records) => [[...records].length]).collect();

test('splits follow Hadoop', async () => {
  const folder = scratch({ jack: 'jack be nimble\njack be quick\njack jumped over the candlestick' });
  const expected = [['jack be nimble', 'jack be quick'], ['jack jumped over the candlestick'], []];
  expect(await sc.textFile(`${folder}/jack`, 3).glom().collect()).toEqual(expected);
});

describe('partitioners', () => {
  const pairs = sc.range(0, 1000, 1, 4).map((n) => [n % 50, n]);

  test('a known one saves the shuffle, and shuffle output is reused', async () => {
    const placed = pairs.partitionBy(new HashPartitioner(3));
    const chain = placed
      .mapValues((n) => n + 1)
      .filter(([key]) => key > 0)
      .reduceByKey(add)
      .join(placed.groupByKey());
    expect(await eventsOf(sc, 'stageStart', () => chain.count())).toHaveLength(2);
    expect(await eventsOf(sc, 'stageStart', () => chain.count())).toHaveLength(1);
    expect(await placed.map((pair) => pair).getPartitioner()).toBeUndefined();
  });

  test('lookup and filterByRange read only the partitions that can match', async () => {
    const byKey = pairs.sortByKey(true, 5);
    await byKey.count();
    expect(await eventsOf(sc, 'taskStart', () => byKey.lookup(7))).toHaveLength(1);
    expect(await byKey.filterByRange(0, 1).getNumPartitions()).toBe(1);
  });

  test('can be ranges, objects or functions', async () => {
    for (const size of await sizes(pairs.partitionBy(await pairs.rangePartitioner(5))))
      expect(Math.abs(size - 200)).toBeLessThan(41);
    expect(await sizes(pairs.partitionBy({ numPartitions: 2, getPartition: (key) => Number(key >= 10) }))).toEqual([
      200, 800,
    ]);
    expect(await sizes(pairs.partitionBy(3, (key) => (key < 10 ? -1 : 3)))).toEqual([800, 0, 200]);
    const wrong = pairs.partitionBy({ numPartitions: 2, getPartition: (key) => key });
    await expect(wrong.count()).rejects.toThrow(/whole number from 0 to 1/);
  });

  test('sorting within partitions takes a direction and a key', async () => {
    const rdd = sc.parallelize([3, 12, 21, 4].map((n) => [n, 0]));
    const within = rdd.repartitionAndSortWithinPartitions(
      2,
      (key) => key,
      false,
      (key) => key % 10,
    );
    expect(await within.keys().glom().collect()).toEqual([
      [4, 12],
      [3, 21],
    ]);
    expect(
      await rdd
        .sortByKey(true, 2, (key) => key % 10)
        .keys()
        .collect(),
    ).toEqual([21, 12, 3, 4]);
  });

  test('repartition is even', async () => {
    expect(await sizes(sc.range(0, 1000, 1, 1).repartition(4))).toEqual([250, 250, 250, 250]);
  });

  test('toDebugString shows the stages', async () => {
    const lines = ['(4) totals', '   +-(4) reduceByKey', '    |  map', '    |  range'];
    expect(await pairs.reduceByKey(add).setName('totals').toDebugString()).toBe(lines.join('\n'));
  });
});

describe('sampling', () => {
  const rdd = sc.range(0, 20_000, 1, 4);

  test('a seed gives the same sample of about the right size', async () => {
    const sample = await rdd.sample(false, 0.1, 7).collect();
    expect(await rdd.sample(false, 0.1, 7).collect()).toEqual(sample);
    expect(await rdd.sample(false, 0.1, 8).collect()).not.toEqual(sample);
    expect(Math.abs(sample.length - 2000)).toBeLessThan(150);
    expect(Math.abs((await rdd.sample(true, 2.5, 7).count()) - 50_000)).toBeLessThan(800);
  });

  test('randomSplit follows its weights, and sampleByKey its fractions', async () => {
    expect(Math.abs((await rdd.randomSplit([3, 1], 1)[1].count()) - 5000)).toBeLessThan(250);
    const keyed = rdd.keyBy((n) => 'abc'[n % 3]);
    const counts = await keyed.sampleByKey(false, { a: 0, b: 1, c: 0.5 }, 1).countByKey();
    expect([counts.has('a'), counts.get('b'), Math.round(counts.get('c') / 300)]).toEqual([false, 6667, 11]);
    await expect(keyed.sampleByKey(false, { a: 1 }).count()).rejects.toThrow(/no fraction for the key/);
  });

  test('takeSample gives exactly as many, from everywhere', async () => {
    const sample = await rdd.takeSample(false, 1000, 3);
    expect(new Set(sample).size).toBe(1000);
    expect(Math.abs(sample.reduce(add) / 1000 - 10_000)).toBeLessThan(700);
    expect(new Set(await sc.range(3).takeSample(true, 50, 3))).toEqual(new Set([0, 1, 2]));
  });

  test('countApproxDistinct is within its error', async () => {
    const words = sc.range(300_000).map((n) => (n % 100_000).toString(36));
    expect(Math.abs((await words.countApproxDistinct(0.01)) - 100_000)).toBeLessThan(3000);
  });
});

describe('async work', () => {
  test('mapAsync keeps order and its bound', async () => {
    const load = { now: 0, most: 0 };
    async function call(n) {
      load.most = Math.max(load.most, ++load.now);
      await setTimeout(n % 3);
      load.now--;
      return [n, load.most];
    }
    const results = await sc.range(0, 100, 1, 1).mapAsync(call, { concurrency: 5 }).collect();
    expect(results.map(([n]) => n)).toEqual(upTo(100));
    expect(results.at(-1)[1]).toBe(5);
  });

  test('a rejection fails the job', async () => {
    const failing = sc.range(50).mapAsync((n) => (n === 30 ? Promise.reject(new Error('no service')) : n));
    await expect(failing.count()).rejects.toThrow(/no service/);
  });

  test('foreach, foreachPartition and mapPartitions await their functions', async () => {
    const total = sc.accumulator();
    const later = (n) => setTimeout(1).then(() => total.add(n));
    await sc.range(10).foreach(later);
    await sc.range(10).foreach(later, { concurrency: 4 });
    await sc.range(10).foreachPartition((records) => Promise.all(Array.from(records, later)));
    expect(total.value).toBe(135);
    const doubled = sc.range(3).mapPartitions(async function* (records) {
      for await (const n of records) yield await setTimeout(1, n * 2);
    });
    expect(await doubled.collect()).toEqual([0, 2, 4]);
  });

  test('a promise is never taken for a value', async () => {
    expect(() => sc.range(3).map(async (n) => n)).toThrow(/mapAsync/);
    await expect(
      sc
        .range(3)
        .filter(() => Promise.resolve(false))
        .count(),
    ).rejects.toThrow(/mapAsync/);
  });
});

describe('pipe', () => {
  test('passes arguments and environment with no shell', async () => {
    expect(await sc.range(0, 1, 1, 1).pipe(['echo', '$HOME; true']).collect()).toEqual(['$HOME; true']);
    expect(
      await sc
        .range(0, 1, 1, 1)
        .pipe('printenv NAME', { env: { NAME: 'é' } })
        .collect(),
    ).toEqual(['é']);
  });

  test('streams more than a pipe holds, and lets a command stop early', async () => {
    const many = sc.range(0, 200_000, 1, 1);
    expect(await many.pipe(['cat']).map(Number).sum()).toBe(19_999_900_000);
    expect(await many.pipe(['head', '-n', '2']).collect()).toEqual(['0', '1']);
  });

  test('reports a failing or missing command', async () => {
    await expect(sc.range(3).pipe(['sh', '-c', 'echo oh no >&2; exit 3']).count()).rejects.toThrow(
      /ended with 3. oh no/,
    );
    await expect(sc.range(3).pipe(['no-such-program']).count()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
});

describe('streams', () => {
  test('for await gives the records in order, and can run jobs of its own', async () => {
    let next = 0;
    for await (const batch of sc.range(0, 3_000_000, 1, 3).batches()) {
      if (next === 0) expect(await sc.range(5).count()).toBe(5);
      expect(batch[0]).toBe(next);
      next += batch.length;
    }
    expect(next).toBe(3_000_000);
  });

  test('leaving the loop ends the job', async () => {
    const [end] = await eventsOf(sc, 'jobEnd', async () => {
      for await (const n of sc.range(0, 1e8, 1, 100)) if (n === 2) break;
    });
    expect(end.error.code).toBe('CANCELLED');
  });

  test('an RDD comes from a stream and goes to one', async () => {
    const rdd = sc.fromStream(Readable.from(upTo(5000)));
    expect(await rdd.count()).toBe(5000);
    expect(await rdd.toStream().toArray()).toEqual(upTo(5000));
    const bytes = Readable.from([gzipSync('a,b\n1,2\n')]);
    expect(await sc.fromStream(bytes, { format: 'csv' }).collect()).toEqual([{ a: '1', b: '2' }]);
  });

  test("a parsed stream's skipped records and unknown options are warnings of the context", async () => {
    const rdd = sc.fromStream(Readable.from(['1\n{bad\n', '2\n']), { format: 'jsonl', skipBad: 'records', typo: 1 });
    const warnings = await eventsOf(sc, 'warning', async () => expect(await rdd.collect()).toEqual([1, 2]));
    expect(warnings).toEqual([
      expect.stringMatching(/^fromStream has no option 'typo'/),
      expect.stringMatching(/^fromStream skipped 1 bad record/),
    ]);
  });

  test('a stream may fill one Buffer again for each item', async () => {
    async function* refilling() {
      for (const bytes = Buffer.of(0); bytes[0] < 3; bytes[0]++) yield bytes;
    }
    expect(await sc.fromStream(refilling()).collect()).toEqual([Buffer.of(0), Buffer.of(1), Buffer.of(2)]);
  });

  test('a stream that broke never passes for a short one', async () => {
    async function* broken() {
      yield 1;
      throw new Error('cut');
    }
    const rdd = sc.fromStream(broken());
    await expect(rdd.count()).rejects.toThrow(/cut/);
    await expect(rdd.count()).rejects.toThrow(/cut/);
  });
});

describe('actions', () => {
  test('take computes no more than it needs', async () => {
    const rdd = sc.range(0, 100, 1, 10).map((n) => (n < 3 ? n : null.boom));
    expect(await rdd.take(3)).toEqual([0, 1, 2]);
  });

  test('merges follow the order of the partitions', async () => {
    const letters = sc.parallelize('abcdefghijklmnopqrstuvwxyz', 13);
    expect([await letters.reduce(add), await letters.treeReduce(add, 3)]).toEqual(
      Array(2).fill('abcdefghijklmnopqrstuvwxyz'),
    );
  });

  test('a zero value is never shared', async () => {
    const zero = { lists: [[]] };
    const note = (total, n) => total.lists[0].push(n) && total;
    const both = (a, b) => ({ lists: [a.lists[0].concat(b.lists[0])] });
    expect(await sc.range(4).aggregate(zero, note, both)).toEqual({ lists: [upTo(4)] });
    const byParity = sc
      .range(4)
      .keyBy((n) => n % 2)
      .aggregateByKey(zero, note, both);
    expect(await sorted(byParity)).toEqual([
      [0, { lists: [[0, 2]] }],
      [1, { lists: [[1, 3]] }],
    ]);
    expect(zero).toEqual({ lists: [[]] });
  });

  test('min, max and top take a key', async () => {
    const words = sc.parallelize(['bb', 'a', 'cccc', 'ddd']);
    const length = (word) => word.length;
    expect([await words.min(length), await words.max(length), await words.top(2, length)]).toEqual([
      'a',
      'cccc',
      ['cccc', 'ddd'],
    ]);
  });

  test.each(['first', 'min', 'max', 'reduce', 'treeReduce'])('%s of nothing is an error', async (name) => {
    const call = name.endsWith('educe') ? sc.emptyRDD()[name](add) : sc.emptyRDD()[name]();
    await expect(call).rejects.toMatchObject({ code: 'EMPTY_COLLECTION' });
  });

  test('wrong calls are refused by name', async () => {
    const rdd = sc.range(4);
    expect(() => rdd.map()).toThrow(/map needs a function/);
    expect(() => rdd.repartition(0)).toThrow(/repartition needs the number of partitions/);
    expect(() => rdd.sortBy()).toThrow(/a function/);
    expect(() => rdd.sample(0.5)).toThrow(/withReplacement/);
    expect(() => rdd.union([1])).toThrow(/needs an RDD/);
    await expect(rdd.zip(rdd.filter((n) => n > 0)).count()).rejects.toThrow(/as many records/);
    await expect(rdd.flatMap(() => undefined).count()).rejects.toThrow(/flatMap returned undefined/);
    await expect(rdd.map(() => rdd.count()).count()).rejects.toThrow(/`rdd`.*only in the driver/);
  });
});
