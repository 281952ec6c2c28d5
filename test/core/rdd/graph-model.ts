import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { StorageLevel } from 'howdah';
import { expect } from 'vitest';
import { scratch } from '../../support/scratch.js';

// Random graphs, in which any RDD may be read by several others. A record is [key, { n, padding }], and in the model
// [key, n]. The padding makes a few dozen records spill when memory is small.
const MAX_RECORDS = 200;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const valuesOf = (pairs, key) => pairs.filter((pair) => pair[0] === key).map((pair) => pair[1]);
const keysOf = (...sides) => [...new Set(sides.flat().map((pair) => pair[0]))];

function* reusing(pairs) {
  const value = { serial: 0 };
  for (const [key, { n, padding }] of pairs)
    yield [key, Object.assign(value, { n: n * 2, padding, serial: value.serial + 1 })];
}

const operations = {
  'change in place': [
    (rdd) => rdd.mapValues((value) => Object.assign(value, { n: value.n + 3 })),
    (xs) => xs.map(([k, n]) => [k, n + 3]),
  ],
  'change the key': [
    (rdd) => rdd.map((pair) => Object.assign(pair, { 0: pair[1].n % 5 })),
    (xs) => xs.map(([, n]) => [n % 5, n]),
  ],
  'reuse one object': [(rdd) => rdd.mapPartitions(reusing), (xs) => xs.map(([k, n]) => [k, n * 2])],
  'edit a group': [
    (rdd, _, count) =>
      rdd.groupByKey(count).flatMapValues((values) => {
        for (const value of values) value.n += values.length;
        return values;
      }),
    (xs) => xs.map(([k, n]) => [k, n + valuesOf(xs, k).length]),
  ],
  'reduce in place': [
    (rdd) => rdd.reduceByKey((a, b) => Object.assign(a, { n: a.n + b.n })),
    (xs) => keysOf(xs).map((k) => [k, sum(valuesOf(xs, k))]),
  ],
  partitionBy: [(rdd, _, count) => rdd.partitionBy(count), (xs) => xs],
  coalesce: [(rdd) => rdd.coalesce(1), (xs) => xs],
  sortBy: [(rdd) => rdd.sortBy((a, b) => a[1].n - b[1].n), (xs) => xs],
  zip: [
    (rdd) => rdd.zip(rdd).map(([a, b]) => [a[0], { ...a[1], n: ++a[1].n + b[1].n }]),
    (xs) => xs.map(([k, n]) => [k, 2 * n + 1]),
  ],
  union: [(rdd, other) => rdd.union(other).coalesce(4), (xs, ys) => [...xs, ...ys]],
  join: [
    (rdd, other) => rdd.join(other).mapValues(([a, b]) => ({ ...a, n: a.n + b.n })),
    (xs, ys) => xs.flatMap(([k, n]) => valuesOf(ys, k).map((m) => [k, n + m])),
  ],
  cogroup: [
    (rdd, other) => rdd.cogroup(other).mapValues(([as, bs]) => ({ ...(as[0] ?? bs[0]), n: as.length * 7 + bs.length })),
    (xs, ys) => keysOf(xs, ys).map((k) => [k, valuesOf(xs, k).length * 7 + valuesOf(ys, k).length]),
  ],
  cartesian: [
    (rdd, other) =>
      rdd
        .cartesian(other.filter(([k]) => k === 1))
        .map(([a, b]) => [a[0], { ...a[1], n: a[1].n + b[1].n }])
        .coalesce(3),
    (xs, ys) => xs.flatMap(([k, n]) => valuesOf(ys, 1).map((m) => [k, n + m])),
  ],
};

const ordered = (pairs) => pairs.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
const answerOf = async (rdd) => ordered(await rdd.mapValues(({ n }) => n).collect());
const partitions = fc.integer({ min: 1, max: 3 });

/** Checks the answer of every RDD, and that the function before each `persist` is called once for each record. */
export function checkGraphsAgainstModel(sc, levels: string[], numRuns: number) {
  const log = `${scratch()}/calls`;
  const node = fc.record({
    name: fc.constantFrom(...Object.keys(operations)),
    parents: fc.tuple(fc.nat(2), fc.nat(5)),
    count: partitions,
    level: fc.option(fc.constantFrom(...levels), { freq: 3 }),
  });
  const records = fc.array(fc.tuple(fc.constantFrom(0, 0, 0, 0, 1, 2, 3), fc.nat(9)), { maxLength: 60, size: 'max' });
  const nodes = fc.array(node, { minLength: 2, maxLength: 6 });

  const property = fc.asyncProperty(records, partitions, nodes, fc.boolean(), async (source, count, steps, peeks) => {
    writeFileSync(log, '');
    const graph = [
      { model: source, rdd: sc.parallelize(source, count).mapValues((n) => ({ n, padding: 'x'.repeat(8000) })) },
    ];
    const expectedCalls = {};
    for (const { name, parents, count, level } of steps) {
      const [left, right] = parents.map((back) => graph.at(-1 - (back % graph.length)));
      const model = operations[name][1](left.model, right.model);
      if (model.length > MAX_RECORDS) continue;
      let rdd = operations[name][0](left.rdd, right.rdd, count);
      if (level) {
        const id = graph.length;
        // Not an accumulator, which leaves out the work of failed tasks and of samples.
        rdd = rdd.mapValues((value) => appendFileSync(log, String(id)) ?? value).persist(StorageLevel[level]);
        if (model.length > 0) expectedCalls[id] = model.length;
      }
      graph.push({ model, rdd });
    }

    if (peeks) await graph.at(-1).rdd.take(1);
    const answers = await Promise.all(graph.toReversed().map(({ rdd }) => answerOf(rdd)));
    expect(answers).toEqual(graph.toReversed().map(({ model }) => ordered(model)));
    const calls = {};
    for (const id of readFileSync(log, 'utf8')) calls[id] = (calls[id] ?? 0) + 1;
    expect(calls).toEqual(expectedCalls);
    for (const { rdd } of graph) rdd.unpersist();
  });
  return fc.assert(property, { seed: 20261219, numRuns, endOnFailure: true });
}
