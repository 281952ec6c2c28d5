import { randomUUID } from 'node:crypto';
import { StorageLevel } from 'howdah';
import { describe, expect, test } from 'vitest';
import { eventsOf } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { upTo } from '../../support/text-samples.js';
import { sc, sorted } from './context.js';

function counted(count = 100) {
  const computed = sc.accumulator();
  return { computed, rdd: sc.range(0, count, 1, 4).map((n) => computed.add(1) ?? [n]) };
}

class Box {
  constructor(n) {
    this.n = n;
  }
}

describe('persist', () => {
  test.each(Object.keys(StorageLevel).filter((name) => name !== 'NONE'))(
    '%s computes once, until unpersist',
    async (name) => {
      const { computed, rdd } = counted();
      expect(rdd.persist(StorageLevel[name]).getStorageLevel().name).toBe(name);
      // A function that changes the records must not change what is kept, on the first pass or a later one.
      for (let pass = 0; pass < 2; pass++) await rdd.foreach((record) => record.push('changed'));
      expect(await rdd.collect()).toEqual(upTo(100).map((n) => [n]));
      expect(computed.value).toBe(100);
      await rdd.unpersist().count();
      expect(computed.value).toBe(200);
    },
  );

  test('a partition that is only partly read is kept whole', async () => {
    const { computed, rdd } = counted(100_000);
    await rdd.cache().first();
    expect(computed.value).toBe(25_000);
    expect(await rdd.count()).toBe(100_000);
    expect(computed.value).toBe(100_000);
  });

  test("a sort's sample counts what it persists, and not what follows", async () => {
    const { computed, rdd } = counted();
    const keyed = sc.accumulator();
    await rdd
      .cache()
      .sortBy(([n]) => keyed.add(1) ?? n)
      .count();
    expect(computed.value).toBe(100);
    expect(keyed.value).toBe(100);
  });

  const twice = {
    'a self-join': (ids) =>
      ids
        .join(ids.mapValues((id) => id))
        .values()
        .collect(),
    zip: (ids) => ids.values().zip(ids.values()).collect(),
    cartesian: (ids) =>
      ids
        .cartesian(ids)
        .flatMap(([a, b]) => (a[0] === b[0] ? [[a[1], b[1]]] : []))
        .collect(),
    'two actions at once': async (ids) => {
      const [first, second] = await Promise.all([ids.values().collect(), ids.values().collect()]);
      return first.map((id, i) => [id, second[i]]);
    },
    'an action inside a loop over the same RDD': async (ids) => {
      const seen = [];
      let all: string[] | undefined;
      for await (const [n, id] of ids.map((pair) => [...pair, 'x'.repeat(100_000)])) {
        all ??= await ids.values().collect();
        seen.push([id, all[n]]);
      }
      return seen;
    },
  };

  test.each(Object.keys(twice))('random values agree with themselves in %s', async (name) => {
    const calls = sc.accumulator();
    const ids = sc.range(0, 100, 1, 2).map((n) => calls.add(1) ?? [n, randomUUID()]);
    const pairs = await twice[name](ids.cache());
    expect(pairs.filter(([a, b]) => a === b)).toHaveLength(100);
    expect(calls.value).toBe(100);
  });

  test('each round of a self-join is computed once', async () => {
    const calls = sc.accumulator();
    let state = sc
      .parallelize(
        [
          [1, 1],
          [2, 1],
        ],
        1,
      )
      .partitionBy(1);
    for (let round = 0; round < 14; round++) {
      state = state
        .join(state.mapValues((n) => n))
        .mapValues(([a, b]) => calls.add(1) ?? a + b)
        .cache();
    }
    expect(await state.values().collect()).toEqual([2 ** 14, 2 ** 14]);
    expect(calls.value).toBe(28);
  });

  test('the first action gets copies, as later ones do', async () => {
    const shared = sc.parallelize([{ n: 0 }], 1).flatMap((record) => [record, record]);
    const bumped = shared.cache().map((record) => ++record.n);
    expect(await bumped.collect()).toEqual([1, 1]);
    expect(await bumped.collect()).toEqual([1, 1]);
  });

  test('the level cannot change', () => {
    expect(() => sc.range(1).cache().persist(StorageLevel.DISK_ONLY)).toThrow(/unpersist/);
  });
});

describe.each(['checkpoint', 'localCheckpoint'])('%s', (method) => {
  test('computes once, cuts the lineage, and keeps partitions and partitioner', async () => {
    sc.setCheckpointDir(scratch());
    const { computed, rdd: source } = counted();
    const rdd = source.keyBy(([n]) => n % 7).partitionBy(9);
    const child = rdd.mapValues(([n]) => n);
    const before = await child.glom().collect();
    expect(rdd[method]().isCheckpointed()).toBe(false);
    expect(await child.glom().collect()).toEqual(before);
    expect([rdd.isCheckpointed(), computed.value]).toEqual([true, 100]);
    expect(await child.toDebugString()).not.toMatch(/range/);
    expect(await child.lookup(3)).toEqual(upTo(100).filter((n) => n % 7 === 3));
  });

  test('keeps the classes of the records', async () => {
    sc.setCheckpointDir(scratch());
    const boxes = sc
      .range(3)
      .map((n) => new Box(n))
      [method]();
    expect(await boxes.collect()).toStrictEqual(upTo(3).map((n) => new Box(n)));
  });
});

test('a checkpoint is an objectFile', async () => {
  sc.setCheckpointDir(scratch());
  const rdd = sc.range(5).checkpoint();
  await rdd.count();
  expect(await sorted(sc.objectFile(rdd.getCheckpointFile()))).toEqual(upTo(5));
});

test('a local checkpoint that was unpersisted is an error, never empty', async () => {
  const rdd = sc.range(5).localCheckpoint();
  await rdd.count();
  await expect(rdd.unpersist().count()).rejects.toThrow(/no longer stored/);
});

test('a shuffle is reused until it has been idle for long, and is then written again', async () => {
  const shuffled = () => sc.range(0, 5, 1, 1).repartition(1);
  const stagesOf = async (rdd) =>
    (await eventsOf(sc, 'stageStart', async () => expect(await rdd.count()).toBe(5))).length;
  const rdd = shuffled();
  expect(await stagesOf(rdd)).toBe(2);
  expect(await stagesOf(rdd)).toBe(1);
  for (let i = 0; i < 16; i++) await shuffled().count();
  expect(await stagesOf(rdd)).toBe(2);
});
