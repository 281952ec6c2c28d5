import { existsSync, readdirSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { compareKeys, StorageLevel } from 'howdah';
import { describe, expect, test } from 'vitest';
import { localContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { upTo } from '../../support/text-samples.js';

const add = (a, b) => a + b;

/** A function that ends its worker thread the first time that it is called. */
function killerOnce() {
  const marker = `${scratch()}/killed`;
  const kill = () => {
    try {
      writeFileSync(marker, '', { flag: 'wx' });
    } catch {
      return;
    }
    process.exit(9);
  };
  return { kill, hasKilled: () => existsSync(marker) };
}

function withTemporaryFiles(options = {}) {
  const parent = scratch();
  const sc = localContext({ ...options, conf: { 'howdah.tmp.dir': parent } });
  const folder = `${parent}/${readdirSync(parent)[0]}`;
  const files = (kind = '') =>
    readdirSync(folder)
      .filter((name) => name.includes(kind))
      .map((name) => `${folder}/${name}`);
  return { sc, parent, folder, files };
}

describe('a dead worker', () => {
  test.each([0, 1, 2, 3])('in stage %i leaves the saved answer unchanged', async (stage) => {
    const sc = localContext();
    const { kill, hasKilled } = killerOnce();
    const at = (here) => (record) => (here === stage && record[0] === 5 && kill()) || record;
    const out = `${scratch()}/out`;
    const totals = sc
      .range(0, 10_000, 1, 4)
      .map((n) => [n % 10, n])
      .map(at(0))
      .reduceByKey(add)
      .map(at(1));
    await totals
      .join(sc.range(10).keyBy((n) => n))
      .map(at(2))
      .repartition(3)
      .map(at(3))
      .saveAsObjectFile(out);
    expect((await sc.objectFile(out).collect()).sort(compareKeys)).toEqual(
      upTo(10).map((k) => [k, [4_995_000 + k * 1000, k]]),
    );
    expect(hasKilled()).toBe(true);
  });

  test('after its task has closed its file still gives one part for each partition', async () => {
    const { kill, hasKilled } = killerOnce();
    const folder = scratch();
    const { loadFormat, outputFormats } = await import('howdah');
    const text = await loadFormat(outputFormats, 'text');
    const dying = {
      setUp: (...args) => text.setUp(...args),
      commit: (...args) => text.commit(...args),
      async open(job, task, state) {
        const writer = await (await loadFormat(outputFormats, 'text')).open(job, task, state);
        return {
          write: (batch) => writer.write(batch),
          close: async () => [await writer.close(), task.partition === 2 && kill()][0],
        };
      },
    };
    const sc = localContext();
    await sc.range(0, 8, 1, 4).saveAsHadoopFile(`${folder}/out`, dying);
    expect(readdirSync(folder, { recursive: true })).toEqual([
      'out',
      'out/_SUCCESS',
      ...upTo(4).map((i) => `out/part-0000${i}`),
    ]);
    expect([await sc.textFile(`${folder}/out`).map(Number).collect(), hasKilled()]).toEqual([upTo(8), true]);
  });

  test.each([
    ['MEMORY_ONLY', false],
    ['MEMORY_AND_DISK', false],
    ['MEMORY_ONLY_2', true],
    ['MEMORY_AND_DISK_SER_2', true],
    ['DISK_ONLY', true],
    ['OFF_HEAP', true],
  ])('costs %s only the partitions that had no other copy', async (level, survives) => {
    const sc = localContext();
    const computed = sc.accumulator([], (a, b) => a.concat(b));
    const rdd = sc
      .range(0, 8, 1, 8)
      .map((n) => computed.add([n]) ?? [n, threadId])
      .persist(StorageLevel[level]);
    const homes = await rdd.collect();
    const victim = homes[0][1];
    // As many tasks as it takes to meet that thread.
    await sc.range(0, 50, 1, 50).foreach(() => threadId === victim && process.exit(9));
    expect(await rdd.keys().collect()).toEqual(upTo(8));
    const lost = survives ? [] : homes.filter(([, home]) => home === victim).map(([n]) => n);
    expect(computed.value.slice(8).sort()).toEqual(lost);
  });

  test('that keeps dying is an error, not a hang', async () => {
    const sc = localContext();
    await expect(sc.range(1).foreach(() => process.exit(3))).rejects.toMatchObject({ code: 'WORKER_LOST' });
    const stray = () => new Promise(() => setTimeout(() => null.boom));
    await expect(sc.range(1).foreach(stray)).rejects.toMatchObject({ code: 'USER_CODE' });
    expect(await sc.range(3).count()).toBe(3);
  });

  test('that ran out of memory says so', async () => {
    const sc = localContext({ master: 'local[1,1]', conf: { 'howdah.worker.heap': '32m' } });
    const hoarding = sc.range(1).foreach(() => {
      for (const kept = []; kept.length < 5e6; ) kept.push({ text: `item ${kept.length}`, list: [1, 2, 3] });
    });
    await expect(hoarding).rejects.toThrow(/ran out of memory/);
  });
});

describe('lost temporary files', () => {
  test('one lost map output is computed again, alone and to the same records', async () => {
    const { sc, files } = withTemporaryFiles();
    const rdd = sc.range(0, 10_000, 1, 4).repartition(5).repartition(3);
    const before = await rdd.glom().collect();
    const tasks = [];
    sc.on('taskEnd', ({ metrics }) => metrics.shuffleBytesWritten > 0 && tasks.push(1));
    rmSync(files('shuffle').sort((a, b) => statSync(a).size - statSync(b).size)[0]);
    expect(await rdd.glom().collect()).toEqual(before);
    expect(tasks).toHaveLength(1);
    expect(before.flat().sort((a, b) => a - b)).toEqual(upTo(10_000));
  });

  test.each([rmSync, (path) => truncateSync(path, 20)])(
    'all of them can go, and accumulators still count once',
    async (damage) => {
      const { sc, files } = withTemporaryFiles();
      const seen = sc.accumulator();
      const rdd = sc
        .range(0, 10_000, 1, 4)
        .map((n) => seen.add(1) ?? n)
        .repartition(5)
        .repartition(3)
        .persist(StorageLevel.DISK_ONLY);
      const before = await rdd.collect();
      for (const path of files()) damage(path);
      expect([await rdd.collect(), seen.value]).toEqual([before, 10_000]);
    },
  );
});

describe('temporary files', () => {
  test('are private, and go after a failure, on unpersist and on stop', async () => {
    const { sc, parent, folder, files } = withTemporaryFiles({ memory: '1m' });
    const big = sc.range(0, 100_000, 1, 2).sortBy((n) => -n);
    await expect(big.map(() => null.boom).count()).rejects.toMatchObject({ code: 'USER_CODE' });
    expect(files()).toEqual([]);

    await big.persist(StorageLevel.DISK_ONLY).count();
    expect([files('cache').length, files('spill').length]).toEqual([2, 0]);
    expect(new Set([folder, ...files()].map((path) => statSync(path).mode & 0o077))).toEqual(new Set([0]));
    await big.unpersist().count();
    expect(files('cache')).toEqual([]);
    await sc.stop();
    expect(readdirSync(parent)).toEqual([]);
    await expect(big.count()).rejects.toThrow(/stopped/);
  });
});

describe('the cache', () => {
  const megabyte = (sc, level) => sc.range(0, 250_000, 1, 2).persist(StorageLevel[level]);
  async function missesOf(sc, rdd) {
    let misses = -1;
    sc.once('jobEnd', ({ metrics }) => {
      misses = metrics.cacheMisses;
    });
    expect(await rdd.count()).toBe(250_000);
    return misses;
  }

  test.each([
    ['MEMORY_ONLY', 2],
    ['OFF_HEAP', 2],
    ['MEMORY_AND_DISK', 0],
  ])('evicts the least recently used of %s', async (level, recomputed) => {
    const sc = localContext({ master: 'local[1]', memory: '4.2m' });
    const [a, b, c] = upTo(3).map(() => megabyte(sc, level));
    const misses = [];
    for (const rdd of [a, b, a, c, a, b]) misses.push(await missesOf(sc, rdd));
    expect(misses).toEqual([2, 2, 0, 2, 0, recomputed]);
  });

  test('keeps what fits of an RDD that is too large', async () => {
    const sc = localContext({ master: 'local[1]', memory: '1.2m' });
    const rdd = megabyte(sc, 'MEMORY_ONLY');
    expect([await missesOf(sc, rdd), await missesOf(sc, rdd), await missesOf(sc, rdd)]).toEqual([2, 1, 1]);
  });

  test('draws tasks to the thread that has their partition', async () => {
    const rdd = localContext()
      .range(0, 40, 1, 40)
      .map(() => threadId)
      .cache();
    expect(await rdd.collect()).not.toContain(threadId);
    expect(await rdd.filter((home) => home !== threadId).count()).toBe(0);
  });

  test('is skipped with a warning for records that cannot be encoded', async () => {
    const sc = localContext();
    const warnings = [];
    sc.on('warning', (message) => warnings.push(message));
    expect(
      await sc
        .range(4)
        .map((n) => () => n)
        .cache()
        .map((get) => get())
        .sum(),
    ).toBe(6);
    expect(warnings).toEqual([expect.stringMatching(/not cached/)]);
  });
});
