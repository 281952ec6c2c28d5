import { StorageLevel } from 'howdah';
import { describe, expect, test } from 'vitest';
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

  test('a partition that was only partly read is not kept', async () => {
    const { rdd } = counted(100_000);
    await rdd.cache().first();
    expect(await rdd.count()).toBe(100_000);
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
