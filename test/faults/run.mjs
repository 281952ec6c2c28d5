// run.mjs [JOBS] [FIRST_SEED] [s3|hdfs]: seeded jobs from a real server back to it, while workers die. On S3
// connections break too, and on HDFS a datanode is killed under each five jobs, which run at once.
// Every job must succeed, with no record lost or doubled, and leave no stray object or open upload.

import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { Context, compareKeys, StorageLevel } from 'howdah';
import { faultyHdfs, faultyS3 } from './faulty-stores.mjs';

const [jobs = 200, firstSeed = 1] = process.argv.slice(2, 4).map(Number);
const storeName = process.argv[4] ?? 's3';
const [RECORDS, KEYS] = [6000, 97];
const FORMATS = { text: ['gzip', 'lz4'], jsonl: ['snappy', 'zstd'], seq: ['snappy', 'deflate'], object: ['gzip'] };
const records = Array.from({ length: RECORDS }, (_, id) => [id % KEYS, id]);
const totals = Array.from({ length: KEYS }, (_, key) => [
  key,
  records.reduce((sum, [k, id]) => sum + (k === key ? id : 0), 0),
]);

/** Each with its right answer. `hazard` is where a worker may die after the shuffle. */
const SHAPES = {
  narrow: [(rdd, hazard) => rdd.map(hazard), records],
  reduce: [(rdd, hazard) => rdd.reduceByKey((a, b) => a + b).map(hazard), totals],
  sort: [(rdd, hazard) => rdd.sortBy(([, id]) => -id).map(hazard), records],
  repartition: [(rdd, hazard) => rdd.repartition(5).map(hazard).repartition(3), records],
  group: [
    (rdd, hazard) =>
      rdd
        .groupByKey()
        .flatMapValues((ids) => ids)
        .map(hazard),
    records,
  ],
  join: [
    (rdd, hazard) =>
      rdd
        .join(rdd.mapValues(() => 0).distinct())
        .map(hazard)
        .mapValues(([id]) => id),
    records,
  ],
};

const oneOf = (...choices) => fc.constantFrom(...choices);
const plans = fc.record({
  shape: oneOf(...Object.keys(SHAPES)),
  from: oneOf(...Object.keys(FORMATS)),
  to: oneOf(
    ...Object.entries(FORMATS).flatMap(([format, codecs]) => [undefined, ...codecs].map((codec) => [format, codec])),
  ),
  mode: oneOf('error', 'overwrite', 'append'),
  level: oneOf('NONE', 'MEMORY_ONLY', 'MEMORY_AND_DISK_2', 'OFF_HEAP'),
  partitions: fc.integer({ min: 2, max: 6 }),
  // Before the shuffle a worker dies at a record, and after it at a key.
  deaths: fc.tuple(fc.nat(RECORDS - 1), fc.nat(KEYS - 1)),
  breaks: fc.array(fc.noBias(fc.nat(80_000)), { minLength: 1, maxLength: 3 }),
  // Which datanode dies, and how far into the job, in percent.
  outage: fc.tuple(fc.nat(2), fc.nat(90)),
});

const store = await { s3: faultyS3, hdfs: faultyHdfs }[storeName]();
const markers = mkdtempSync(join(tmpdir(), 'faults-'));
const sc = new Context({ master: 'local[2]', memory: '2m', progress: false, conf: store.conf });

function read(path, format, minPartitions) {
  const rdd = sc.hadoopFile(path, format, { minPartitions });
  return format === 'text' ? rdd.map((line) => JSON.parse(line)) : rdd;
}

function dyingOnce(marker, field, value) {
  return (record) => {
    if (record[field] !== value) return record;
    try {
      writeFileSync(marker, '', { flag: 'wx' });
    } catch {
      return record;
    }
    process.exit(9);
  };
}

/** Gives the steps of one job. Only `run` meets the store's faults. */
function jobOf(seed, killsWorkers) {
  const [plan] = fc.sample(fc.noBias(plans), { seed, numRuns: 1 });
  const { shape, from, to, mode, level, partitions, deaths } = plan;
  const [format, codec] = to;
  const [transform, expected] = SHAPES[shape];
  const out = `${store.uri}/out-${seed}`;
  const old = [[-1, -1]];
  const hazard = (stage, field, value) => dyingOnce(`${markers}/${seed}-${stage}`, field, killsWorkers ? value : null);
  const step = (action) => () =>
    action().catch((cause) => Promise.reject(new Error(`Seed ${seed} failed: ${JSON.stringify(plan)}`, { cause })));
  return {
    plan,
    prepare: step(async () => mode !== 'error' && sc.parallelize(old, 1).saveAsHadoopFile(out, format)),
    run: step(async () => {
      const source = read(`${store.uri}/${from}`, from, partitions).map(hazard('map', 1, deaths[0]));
      const result = transform(source.persist(StorageLevel[level]), hazard('reduce', 0, deaths[1]));
      await result.saveAsHadoopFile(out, format, { codec, mode });
      source.unpersist();
    }),
    check: step(async () => {
      const found = await read(out, format).collect();
      assert.deepEqual(found.sort(compareKeys), [...(mode === 'append' ? old : []), ...expected].sort(compareKeys));
      for (const name of await store.leftBy(`out-${seed}`)) assert.match(name, /^(part-[^/ ]+|_SUCCESS)$/);
    }),
  };
}

try {
  for (const format of Object.keys(FORMATS))
    await sc.parallelize(records, 2).saveAsHadoopFile(`${store.uri}/${format}`, format);
  for (let done = 0; done < jobs; done += store.jobsAtOnce) {
    const length = Math.min(store.jobsAtOnce, jobs - done);
    const group = Array.from({ length }, (_, index) => jobOf(firstSeed + done + index, index === 0));
    const all = (step) => Promise.all(group.map((job) => job[step]()));
    await all('prepare');
    await store.during(group[0].plan, () => all('run'));
    await all('check');
  }
  console.log(`${jobs} jobs right, through ${readdirSync(markers).length} killed workers and ${store.faults()}`);
} finally {
  await sc.stop();
  await store.stop();
  rmSync(markers, { recursive: true });
}
