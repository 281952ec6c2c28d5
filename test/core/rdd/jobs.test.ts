import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { eventsOf } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { upTo } from '../../support/text-samples.js';
import { sc } from './context.js';

/** A function that throws the first time that any worker calls it. */
function failingOnce() {
  const marker = `${scratch()}/failed`;
  return () => {
    if (existsSync(marker)) return;
    writeFileSync(marker, '');
    throw new Error('once');
  };
}

describe('failures', () => {
  test("a user's error has its own stack and the partition", async () => {
    function parsePrice(n) {
      if (n === 7) throw new RangeError(`bad price ${n}`);
    }
    const error = await sc
      .range(0, 10, 1, 2)
      .map(parsePrice)
      .count()
      .catch((thrown) => thrown);
    expect(error).toMatchObject({
      name: 'HowdahError',
      code: 'USER_CODE',
      partition: 1,
      cause: { name: 'RangeError' },
    });
    expect(error.message).toMatch(/partition 1: RangeError: bad price 7\n\s+at parsePrice .*jobs\.test\.ts/);
  });

  test('a missing path is reported by the action, which can then be tried again', async () => {
    const path = `${scratch()}/late.txt`;
    const lines = sc.textFile(path);
    await expect(lines.count()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    writeFileSync(path, 'here\n');
    expect(await lines.collect()).toEqual(['here']);
  });

  test('a retried task gives each record to a loop once', async () => {
    const fail = failingOnce();
    const seen = [];
    for await (const n of sc.range(0, 20_000, 1, 2).map((n) => (n === 7000 && fail()) || n)) seen.push(n);
    expect(seen).toEqual(upTo(20_000));
  });

  test('a job inside a paused loop leaves the variables of its classes alone', async () => {
    let factor = 2;
    class Scale {
      static offset = 0;
      of(n) {
        return n * factor + Scale.offset;
      }
    }
    // Far more than a task sends before it pauses.
    const outer = sc.range(0, 4_000_000, 1, 2).map((n) => new Scale().of(n));
    let next = 0;
    let wrong = 0;
    for await (const batch of outer.batches()) {
      if (next === 0) {
        [factor, Scale.offset] = [3, 1];
        const inner = sc.parallelize([1, 2, 3, 4], 4).map((n) => new Scale().of(n));
        expect(await inner.collect()).toEqual([4, 7, 10, 13]);
      }
      for (const value of batch) if (value !== 2 * next++) wrong++;
    }
    expect([next, wrong]).toEqual([4_000_000, 0]);
  });

  test('a failed save leaves nothing, and harms no old data', async () => {
    const folder = scratch({ 'out/part-00000': 'old\n' });
    const failing = sc.range(0, 100, 1, 4).map((n) => (n < 90 ? n : null.boom));
    await expect(failing.saveAsTextFile(`${folder}/new`)).rejects.toMatchObject({ code: 'USER_CODE' });
    await expect(failing.saveAsTextFile(`${folder}/out`, { mode: 'overwrite' })).rejects.toMatchObject({
      code: 'USER_CODE',
    });
    expect(readdirSync(folder, { recursive: true })).toEqual(['out', 'out/part-00000']);
    expect(readFileSync(`${folder}/out/part-00000`, 'utf8')).toBe('old\n');
  });
});

describe('concurrent jobs', () => {
  test('share a shuffle', async () => {
    const computed = sc.accumulator();
    const totals = sc
      .range(0, 100, 1, 4)
      .map((n) => computed.add(1) ?? [n % 5, n])
      .reduceByKey((a, b) => a + b);
    expect(await Promise.all([totals.count(), totals.values().sum(), totals.keys().max()])).toEqual([5, 4950, 4]);
    expect(computed.value).toBe(100);
  });

  test('each has the variables of the moment when its action was called', async () => {
    let n = 0;
    const [zero, pairs] = [sc.parallelize([0], 1), sc.range(0, 3, 1, 1).keyBy((key) => key)];
    const indexOfKey = (rdd) =>
      rdd
        .keys()
        .glom()
        .map((keys) => keys.length)
        .collect()
        .then((sizes) => sizes.indexOf(3));
    const added = async (run) => {
      const total = sc.accumulator();
      await run(total);
      return total.value;
    };
    const actions = {
      map: () => zero.map(() => n).first(),
      mapPartitions: () => zero.mapPartitions(() => [n]).first(),
      mapPartitionsWithIndex: () => zero.mapPartitionsWithIndex(() => [n]).first(),
      zipPartitions: () => zero.zipPartitions(zero, () => [n]).first(),
      foreachPartition: () => added((total) => zero.foreachPartition(() => total.add(n))),
      foreach: () => added((total) => zero.foreach(() => total.add(n), { concurrency: 2 })),
      sortByKey: () =>
        pairs
          .sortByKey((key) => key !== n)
          .keys()
          .first(),
      repartitionAndSort: () =>
        pairs
          .repartitionAndSortWithinPartitions(1, null, true, (key) => key !== n)
          .keys()
          .first(),
      partitionBy: () => indexOfKey(pairs.partitionBy(3, () => n)),
      groupByKey: () => indexOfKey(pairs.groupByKey({ numPartitions: 3, getPartition: () => n })),
      treeAggregate: () => zero.treeAggregate(0, () => n, Math.max),
      histogram: async () => (await zero.map(() => n).histogram(1)).flat().reduce((a, b) => a * b),
      countApproxDistinct: () => pairs.filter(([key]) => key < n).countApproxDistinct(),
    };
    const results = [];
    for (const [name, action] of Object.entries(actions)) {
      n = 1;
      results.push(action().then((result) => [name, result]));
      n = 2;
    }
    expect(await Promise.all(results)).toEqual(Object.keys(actions).map((name) => [name, 1]));
  });

  test('one is cancelled by its signal while another goes on', async () => {
    const controller = new AbortController();
    sc.once('taskStart', () => controller.abort());
    const endless = sc
      .range(1e14)
      .withSignal(controller.signal)
      .filter((n) => n < 0)
      .count();
    const [first, second] = await Promise.allSettled([endless, sc.range(1000).sum()]);
    expect([first.reason.code, second.value]).toEqual(['CANCELLED', 499_500]);
  });

  test('cancelAllJobs stops even a function that never returns', async () => {
    sc.once('taskStart', () => setTimeout(() => sc.cancelAllJobs(), 200));
    const stuck = sc.range(2).foreach(() => {
      for (;;);
    });
    await expect(stuck).rejects.toMatchObject({ code: 'CANCELLED' });
    expect(await sc.range(3).count()).toBe(3);
  });
});

describe('shared values', () => {
  test('an accumulator counts a retried task once, also below a cache', async () => {
    const fail = failingOnce();
    const seen = sc.accumulator(10);
    await sc
      .range(0, 100, 1, 4)
      .map((n) => seen.add(1) ?? n)
      .cache()
      .mapPartitions(() => fail() ?? [])
      .count();
    expect(seen.value).toBe(110);
  });

  test('sampling for a sort or a schema is not counted', async () => {
    const seen = sc.accumulator();
    const counted = sc.range(0, 100, 1, 4).map((n) => seen.add(1) ?? { n });
    await counted.sortBy(({ n }) => -n).count();
    await counted.saveAsAvroFile(`${scratch()}/out`);
    expect(seen.value).toBe(200);
  });

  test('an accumulator merges any values, and only the driver reads it', async () => {
    const remainders = sc.accumulator(new Set(), (a, b) => new Set([...a, ...b]));
    await sc.range(20).foreach((n) => remainders.add(new Set([n % 3])));
    expect(remainders.value).toEqual(new Set([0, 1, 2]));
    await expect(sc.range(1).foreach(() => remainders.value)).rejects.toThrow(/only in the driver/);
  });

  test("a merge that changes its first argument leaves the accumulator's terms alone", async () => {
    const tally = sc.accumulator({ rows: 0 }, (total, term) => Object.assign(total, { rows: total.rows + term.rows }));
    const one = { rows: 1 };
    await sc.range(0, 10, 1, 2).foreach(() => tally.add(one));
    expect(tally.value).toEqual({ rows: 10 });
  });

  test('a broadcast is sent again after unpersist, and refused after destroy', async () => {
    const names = sc.broadcast(new Map([[1, Buffer.from('one')]]));
    const outer = sc.broadcast({ names });
    const rdd = sc.range(2).map((n) => outer.value.names.value.get(n)?.toString());
    expect(await rdd.collect()).toEqual([undefined, 'one']);
    names.unpersist();
    expect(await rdd.collect()).toEqual([undefined, 'one']);
    names.destroy();
    await expect(rdd.collect()).rejects.toThrow(/after destroy/);
  });
});

test('events carry the metrics of a job', async () => {
  const folder = scratch({ 'in.txt': 'a b\nb c\n' });
  const words = sc.textFile(`${folder}/in.txt`, 1).flatMap((line) => line.split(' '));
  const [job] = await eventsOf(sc, 'jobEnd', () => words.distinct().saveAsTextFile(`${folder}/out`));
  expect(job).toMatchObject({
    name: 'saveAsTextFile',
    metrics: { bytesRead: 8, recordsRead: 2, recordsWritten: 3, bytesWritten: 6 },
  });
  expect(job.metrics.shuffleBytesRead).toBe(job.metrics.shuffleBytesWritten);
  expect(job.metrics.shuffleBytesRead).toBeGreaterThan(0);
});

test('an unknown option, and a CSV file with no header, draw a warning', async () => {
  const folder = scratch();
  const warnings = await eventsOf(sc, 'warning', async () => {
    await sc.parallelize([['a', 'b']], 1).saveAsCsvFile(`${folder}/out`, { compression: 'gzip' });
    sc.csvFile(`${folder}/out`, { headers: false, delimiter: ',' });
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^saveAsCsvFile has no option 'compression'.*codec/),
    expect.stringMatching(/no header row/),
    expect.stringMatching(/^csvFile has no option 'headers'/),
  ]);
});
