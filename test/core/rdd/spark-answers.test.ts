import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { compareKeys } from 'howdah';
import { describe, expect, test } from 'vitest';
import { parseTagged } from '../../judge/index.js';
import { scratch } from '../../support/scratch.js';
import { sc, sorted } from './context.js';

// Recorded from real Spark by test/judge/Answers.scala, which has the same calls.
const recorded = readFileSync(new URL('../../../fixtures/spark-answers.jsonl', import.meta.url), 'utf8');
const answers = new Map(recorded.trimEnd().split('\n').map(parseTagged));

const numbers = sc.parallelize([5, 3, 9, 1, 3, 10, -2, 7, 5, 8], 4);
const others = sc.parallelize([3, 5, 5, 11], 2);
const pairs = sc.parallelize(
  ['a', 'b', 'a', 'elephant', 'b', '象', 'a'].map((key, i) => [key, i + 1]),
  3,
);
const labels = sc.parallelize(
  ['ax', 'ay', 'dz', '象w'].map((both) => [...both]),
  2,
);
const reals = sc.parallelize([1.5, 2, -4.25, 10, 3, 3], 3);
const none = sc.parallelize([], 2);
const add = (a, b) => a + b;
const addBoth = (a, b) => [a[0] + b[0], a[1] + b[1]];
const same = (n) => n;

const inOrder = {
  parallelize: () => numbers,
  range: () => sc.range(10, -3, -3, 3),
  emptyRDD: () => sc.emptyRDD(),
  union: () => sc.union([numbers, others, numbers]),
  'map filter flatMap': () =>
    numbers
      .map((n) => n * 2)
      .filter((n) => n > 5)
      .flatMap((n) => [n, -n]),
  mapPartitions: () => numbers.mapPartitions((records) => [[...records].reduce(add, 0)]),
  mapPartitionsWithIndex: () => numbers.mapPartitionsWithIndex((i, records) => Array.from(records, (n) => [i, n])),
  keyBy: () => numbers.keyBy((n) => n % 3),
  cartesian: () => others.cartesian(labels.keys()),
  coalesce: () => sc.range(1, 11, 1, 10).coalesce(3),
  'coalesce up': () => numbers.coalesce(9),
  pipe: () => numbers.pipe(['sed', 's/^/n=/']),
  zip: () => numbers.zip(numbers.map((n) => n + 1)),
  zipPartitions: () => others.zipPartitions(labels, (a, b) => [[[...a].length, [...b].length]]),
  zipWithIndex: () => numbers.zipWithIndex(),
  zipWithUniqueId: () => numbers.zipWithUniqueId(),
  'partitionBy strings': () => pairs.partitionBy(5),
  'partitionBy ints': () => numbers.keyBy(same).partitionBy(3),
  'partitionBy longs': () =>
    sc
      .parallelize([1n << 40n, -7n, 2n ** 63n - 1n], 1)
      .map((n) => [n, 0])
      .partitionBy(7),
  'partitionBy doubles': () =>
    sc
      .parallelize([0.1, -2.5, 1e300], 1)
      .map((n) => [n, 0])
      .partitionBy(7),
  repartitionAndSortWithinPartitions: () => numbers.keyBy(same).repartitionAndSortWithinPartitions(2),
  mapValues: () => pairs.mapValues((n) => n + 1),
  flatMapValues: () => pairs.flatMapValues((n) => new Array(n % 3).fill(n)),
  keys: () => pairs.keys(),
  values: () => pairs.values(),
  'union of co-partitioned': () => pairs.partitionBy(2).union(pairs.partitionBy(2)),
};

const inAnyOrder = {
  distinct: () => numbers.distinct(),
  intersection: () => numbers.intersection(others),
  subtract: () => numbers.union(numbers).subtract(others),
  subtractByKey: () => pairs.subtractByKey(labels),
  groupBy: () => numbers.groupBy((n) => n % 2 === 0),
  groupByKey: () => pairs.groupByKey(2),
  reduceByKey: () => pairs.reduceByKey(add),
  foldByKey: () => pairs.foldByKey(1, (a, b) => a * b),
  aggregateByKey: () => pairs.aggregateByKey('', add, (a, b) => `${a}|${b}`),
  combineByKey: () =>
    pairs.combineByKey(
      (n) => [n, 1],
      (total, n) => addBoth(total, [n, 1]),
      addBoth,
    ),
  join: () => pairs.join(labels),
  leftOuterJoin: () => pairs.leftOuterJoin(labels),
  rightOuterJoin: () => pairs.rightOuterJoin(labels, 4),
  fullOuterJoin: () => pairs.fullOuterJoin(labels),
  'join with a partitioner': () => pairs.join(labels.partitionBy(2)),
  cogroup: () => pairs.cogroup(labels, pairs),
  groupWith: () => pairs.groupWith(labels),
  'subtract from fewer partitions': () => others.subtract(numbers),
  'subtract from a partitioned RDD': () => pairs.partitionBy(2).subtract(pairs.filter(([, n]) => n > 4)),
  'subtractByKey from fewer partitions': () => labels.subtractByKey(pairs.partitionBy(5)),
  'distinct with a partitioner': () =>
    pairs
      .mapValues((n) => n % 2)
      .partitionBy(2)
      .distinct(),
};

const hundred = sc.range(1, 101, 1, 20);
const values = {
  'partitions of empty files'() {
    const folder = scratch();
    writeFileSync(`${folder}/a`, 'x\n');
    writeFileSync(`${folder}/b`, '');
    return Promise.all(
      ['b', '*'].map((name) =>
        sc.textFile(`${folder}/${name}`, { minPartitions: 1, combine: false }).getNumPartitions(),
      ),
    );
  },
  'partitioners kept'() {
    const hashed = pairs.partitionBy(2);
    const rdds = [
      hashed.distinct(),
      hashed.distinct(2),
      hashed.distinct(3),
      hashed.subtractByKey(labels),
      hashed.subtract(pairs),
    ];
    return Promise.all(rdds.map(async (rdd) => (await rdd.getPartitioner()) !== undefined));
  },
  reduceByKeyLocally: () => pairs.reduceByKeyLocally(add),
  countApproxDistinctByKey: () =>
    pairs
      .mapValues((n) => n % 3)
      .countApproxDistinctByKey(0.01)
      .collectAsMap(),
  sampleByKeyExact() {
    const thirds = sc.range(1, 101, 1, 4).keyBy((n) => n % 3);
    const fractions = new Map([0.1, 0.5, 1].entries());
    return Promise.all([false, true].map((replaces) => thirds.sampleByKeyExact(replaces, fractions, 7).countByKey()));
  },
  'sortBy with an ordering': () =>
    pairs
      .keys()
      .sortBy((a, b) => b.length - a.length)
      .collect(),
  sortBy: () => numbers.sortBy((n) => n % 4).collect(),
  sortByKey: () => pairs.sortByKey(false).collect(),
  filterByRange: () => numbers.keyBy(same).sortByKey().filterByRange(3, 7).collect(),
  repartition: () => Promise.all([numbers.repartition(3).getNumPartitions(), sorted(numbers.repartition(3))]),
  lookup: () => Promise.all([pairs.lookup('a'), pairs.groupByKey().lookup('b'), pairs.lookup('none')]),
  collectAsMap: () => pairs.collectAsMap(),
  countByKey: () => pairs.countByKey(),
  countByValue: () => numbers.countByValue(),
  'count first take isEmpty': () =>
    Promise.all([
      numbers.count(),
      numbers.first(),
      numbers.take(6),
      numbers.take(99),
      numbers.isEmpty(),
      none.isEmpty(),
    ]),
  'top takeOrdered min max': () => Promise.all([numbers.top(3), numbers.takeOrdered(4), numbers.min(), numbers.max()]),
  'reduce fold': () => Promise.all([numbers.reduce(add), numbers.fold(100, add), none.fold(1, add)]),
  aggregate: () => numbers.aggregate([0, 1], (total, n) => addBoth(total, [n, 1]), addBoth),
  tree: () => Promise.all([hundred.treeReduce(add, 3), hundred.treeAggregate(0, add, add)]),
  countApproxDistinct: () => numbers.countApproxDistinct(0.01),
  histogram: () =>
    Promise.all([
      reals.histogram(4),
      reals.histogram([0, 2, 3]).then(([, counts]) => counts),
      reals.filter((n) => n === 3).histogram(5),
    ]),
};

const statistics = { stats: reals, 'stats of nothing': none };

describe("Spark's recorded answers", () => {
  test('every one is checked', () => {
    const checked = Object.keys({ ...inOrder, ...inAnyOrder, ...values, ...statistics });
    expect(checked.sort()).toEqual([...answers.keys()].sort());
  });

  test.each(Object.keys(inOrder))('%s gives the same partitions', async (name) => {
    expect(await inOrder[name]().glom().collect()).toEqual(answers.get(name));
  });

  test.each(Object.keys(inAnyOrder))('%s puts the same records in each partition', async (name) => {
    const tidy = (partitions) => partitions.map((records) => records.sort(compareKeys));
    expect(tidy(await inAnyOrder[name]().glom().collect())).toEqual(tidy(answers.get(name)));
  });

  test.each(Object.keys(values))('%s', async (name) => {
    expect(await values[name]()).toEqual(answers.get(name));
  });

  test.each(Object.entries(statistics))('%s', async (name, rdd) => {
    const { count, min, max } = await rdd.stats();
    const moments = [rdd.sum(), rdd.mean(), rdd.variance(), rdd.sampleVariance(), rdd.stdev(), rdd.sampleStdev()];
    const near = (n) => (Number.isFinite(n) ? expect.closeTo(n, 12) : n);
    expect([count, ...(await Promise.all(moments)), min, max]).toEqual(answers.get(name).map(near));
  });
});

test.each([false, true])('sampleByKeyExact draws from all of a key (with replacement: %s)', async (withReplacement) => {
  const pairs = sc.range(0, 4000, 1, 3).keyBy((n) => n % 2);
  const drawn = await pairs
    .sampleByKeyExact(
      withReplacement,
      new Map([
        [0, 0.5],
        [1, 0],
      ]),
      1,
    )
    .values()
    .collect();
  expect(drawn).toHaveLength(1000);
  expect(new Set(drawn).size < 1000).toBe(withReplacement);
  for (const quarter of [0, 1, 2, 3]) {
    expect(Math.abs(drawn.filter((n) => Math.floor(n / 1000) === quarter).length - 250)).toBeLessThan(60);
  }
});

test("a codec can be named by Hadoop's class, as in Spark", async () => {
  const folder = scratch();
  await labels.keys().saveAsTextFile(`${folder}/text`, 'org.apache.hadoop.io.compress.GzipCodec');
  expect(String(gunzipSync(readFileSync(`${folder}/text/part-00000.gz`)))).toBe('a\na\n');
  await labels.saveAsSequenceFile(`${folder}/seq`, { codec: 'org.apache.hadoop.io.compress.BZip2Codec' });
  expect(readFileSync(`${folder}/seq/part-00000`, 'latin1')).toContain('BZip2Codec');
});
