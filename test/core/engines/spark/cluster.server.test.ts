import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context } from 'howdah';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { eventsOf } from '../../../support/contexts.js';
import { project } from '../../../support/programs.js';
import { useS3 } from '../../../support/s3.js';
import { scratch } from '../../../support/scratch.js';
import { SPARK_CONF, squaresJar, useSpark } from './support.js';

const MAIN_JOB = `
import { renameSync } from 'node:fs';
import { Context } from 'howdah';
import { isWanted, whereAmI } from './lib/words.mjs';

const [master, conf, input, output] = process.argv.slice(2);
const sc = new Context({ master, conf: JSON.parse(conf) });
const places = await sc.range(0, 2, 1, 2).map(whereAmI).collect();
// From here on, an executor that looked in this folder would find nothing.
for (const name of ['lib', 'node_modules/stemmer']) renameSync(name, name + '.gone');
await sc.textFile(input)
  .flatMap((line) => line.split(' '))
  .filter(isWanted)
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .saveAsSequenceFile(output, { codec: 'snappy' });
const error = await sc.parallelize([null]).map(isWanted).count().catch((thrown) => thrown.message);
console.log(JSON.stringify({ places, error }));
await sc.range(0, 2, 1, 2).foreach(() => { for (;;); }, console.log('stuck'));
`;

const WORDS = `import { readFileSync } from 'node:fs';
import { minimatch } from 'minimatch';
import { stem, url } from 'stemmer';
const stop = readFileSync(new URL('./stop.txt', import.meta.url), 'utf8');
export const isWanted = (word) => word.length > 0 && !minimatch(stem(word), stop);
export const whereAmI = () => [url(), isWanted('a')][0];
`;

/** The ids of the processes below one, which are all that a driver has started. */
function descendantsOf(parent: number): number[] {
  const rows = String(execFileSync('ps', ['-A', '-o', 'pid=,ppid=']))
    .trim()
    .split('\n');
  const pairs = rows.map((row) => row.trim().split(/\s+/).map(Number));
  const below = (id) => pairs.filter(([, above]) => above === id).flatMap(([child]) => [child, ...below(child)]);
  return below(parent);
}

function isRunning(pid: number) {
  try {
    return !String(execFileSync('ps', ['-o', 'stat=', '-p', String(pid)])).startsWith('Z');
  } catch {
    return false;
  }
}

const until = (check) => vi.waitFor(check, { timeout: 90_000, interval: 200 });

describe.skipIf(lacks('spark', 'hdfs', 's3'))('a standalone cluster', { timeout: 600_000 }, () => {
  const s3 = useS3();
  let cluster: Awaited<ReturnType<typeof startService>>;
  let hdfs: typeof cluster;
  beforeAll(async () => {
    useSpark();
    [cluster, hdfs] = await Promise.all([
      startService('spark', process.env.SPARK_HOME),
      startService('hdfs', '--datanodes', '1'),
    ]);
  });
  afterAll(() => Promise.all([cluster?.stop(), hdfs?.stop()]));

  test('runs the main job from HDFS to S3 with shipped modules, and leaves no process when the driver is killed', async () => {
    const local = new Context({ master: 'local[1]', conf: s3.conf, progress: false });
    onTestFinished(() => local.stop());
    await local
      .parallelize(['the howdah sways', 'THE howdah', 'an elephant'], 2)
      .saveAsTextFile(`${hdfs.hdfs}/logs`, { codec: 'gzip' });
    const folder = project({
      'job.mjs': MAIN_JOB,
      'lib/words.mjs': WORDS,
      'lib/stop.txt': '{the,an}',
      'node_modules/stemmer/package.json': '{"type":"module","exports":"./index.js"}',
      'node_modules/stemmer/index.js':
        'const here = import.meta.url; export const url = () => here; export const stem = (word) => word.toLowerCase();',
    });
    const args = [
      'job.mjs',
      cluster.master,
      JSON.stringify({ ...SPARK_CONF, ...s3.conf }),
      `${hdfs.hdfs}/logs/*.gz`,
      `${s3.uri}/counts`,
    ];
    const driver = spawn(process.execPath, args, { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void driver.kill('SIGKILL'));
    const lines = createInterface({ input: driver.stdout })[Symbol.asyncIterator]();

    const { places, error } = JSON.parse((await lines.next()).value);
    expect(await local.sequenceFile(`${s3.uri}/counts`).collectAsMap()).toEqual(
      new Map([
        ['howdah', 2],
        ['sways', 1],
        ['elephant', 1],
      ]),
    );
    for (const place of places) expect(place).toMatch(/^file:.*\/howdah-[^/]+\/files\/.*\/stemmer\/index\.js$/);
    expect(error).toMatch(new RegExp(`TypeError.*\\n +at .*isWanted \\((file://)?${folder}/lib/words.mjs:5:`));

    await lines.next();
    await sleep(1500);
    const started = [driver.pid, ...cluster.workerPids].flatMap(descendantsOf);
    // The bridge, and an executor and a Node process below each worker.
    expect(started.length).toBeGreaterThanOrEqual(5);
    driver.kill('SIGKILL');
    await until(() => expect(started.filter(isRunning)).toEqual([]));
  });

  describe('with one context', () => {
    let sc: Context;
    beforeAll(async () => {
      const speculation = {
        'spark.speculation': true,
        'spark.speculation.quantile': 0.5,
        // Or a task that is only starting its Node process is outrun and killed, and that executor never gets warm.
        'spark.speculation.minTaskRuntime': '10s',
        'spark.speculation.efficiency.enabled': false,
      };
      sc = new Context({
        master: cluster.master,
        conf: { ...SPARK_CONF, ...speculation, 'spark.executorEnv.GREETING': 'hello', 'spark.locality.wait': '2s' },
        progress: false,
      });
      await until(async () =>
        expect(
          new Set(
            await sc
              .range(0, 8, 1, 8)
              .map(() => process.pid)
              .collect(),
          ).size,
        ).toBe(2),
      );
    });
    afterAll(() => sc?.stop());

    test("Spark's settings pass through, and Node processes last", async () => {
      const seen = await sc
        .range(0, 20, 1, 20)
        .map(() => `${process.env.GREETING} ${process.pid}`)
        .distinct()
        .collect();
      expect(seen.length).toBeLessThanOrEqual(2);
      expect(seen[0]).toMatch(/^hello \d+$/);
    });

    test('splits run where they prefer to', async () => {
      const workersOf = async (rdd) =>
        (await eventsOf(sc, 'taskStart', () => rdd.count()))
          .sort((a, b) => a.partition - b.partition)
          .map(({ worker }) => worker);
      const [first, second] = new Set(await workersOf(sc.range(0, 8, 1, 8)));
      const wanted = [second, first, first, second, second];
      const splits = wanted.map((worker) => ({ hosts: [worker.replace(/executor (\d+) on (.*)/, 'executor_$2_$1')] }));
      expect(await workersOf(sc.hadoopRDD({ getSplits: () => splits, read: () => [[1]] }))).toEqual(wanted);
    });

    test('a save holds one attempt of a task that Spark ran twice at once', async () => {
      const out = `${scratch()}/out`;
      const records = sc.range(0, 4, 1, 4).mapPartitions(async function* (_, { partition, attempt }) {
        for (let n = 0; n < 50_000; n++) yield `${partition} ${attempt}`;
        if (partition === 3 && attempt === 0) await sleep(300_000);
      });
      const ends = await eventsOf(sc, 'taskEnd', () => records.saveAsTextFile(out));
      const outcomes = ends
        .filter(({ partition }) => partition === 3)
        .map(({ attempt, error }) => [attempt, error?.code]);
      expect(outcomes).toEqual([
        [1, undefined],
        [0, 'CANCELLED'],
      ]);
      expect(readdirSync(`${out}/..`, { recursive: true })).toHaveLength(6);
      expect(await sc.textFile(`${out}/part-00003`).countByValue()).toEqual(new Map([['3 1', 50_000]]));
    });

    test('Java formats run in the executors', async () => {
      const folder = scratch();
      const squares = sc.hadoopRDD('example.Squares', { jars: [squaresJar(folder)], conf: { 'squares.count': 3 } });
      await squares.saveAsHadoopFile(`${hdfs.hdfs}/squares`, 'org.apache.hadoop.mapred.TextOutputFormat');
      expect(await sc.textFile(`${hdfs.hdfs}/squares`).collect()).toEqual(['0\t0', '1\t1', '2\t4']);
    });

    test.each(['delta', 'iceberg'])('an ingestion merges into a table of %s', async (format) => {
      const [inbox, table] = [scratch({ 'a.csv': 'id,v\n1,old\n2,old\n' }), scratch()];
      await sc.ingest(inbox, table, { to: format });
      writeFileSync(`${inbox}/b.csv`, 'id,v\n2,new\n3,new\n');
      expect(await sc.ingest(inbox, table, { mergeOn: 'id' })).toEqual({ files: 1, records: 2 });
      const rows = sc.hadoopFile(table, format).map(({ id, v }) => `${id} ${v}`);
      expect((await rows.collect()).sort()).toEqual(['1 old', '2 new', '3 new']);
    });

    test("an executor's socket serves nobody who lacks its secret", async () => {
      const [port] = await sc
        .range(1)
        .map(() => process.env.HOWDAH_FORMAT_SERVER.split(':')[0])
        .collect();
      const socket = connect(Number(port), '127.0.0.1');
      socket.write('0'.repeat(64));
      await once(socket.resume(), 'close');
      expect(socket.bytesRead).toBe(0);
    });

    test('a Node process that dies is replaced, and its task is run again', async () => {
      const dying = sc
        .range(0, 1, 1, 1)
        .mapPartitions((_, { attempt }) => (attempt === 0 ? process.exit(3) : [attempt]));
      expect(await dying.collect()).toEqual([1]);
    });

    test('the error of a Node process that keeps dying holds its last lines', async () => {
      const dying = sc.range(0, 1, 1, 1).foreach(() => {
        for (let n = 0; n < 5000; n++) console.error(`step ${n}`);
        console.error('the licence file has expired: é');
        process.exit(3);
      });
      const { code, message } = await dying.catch((thrown) => thrown);
      expect(code).toBe('WORKER_LOST');
      expect(message).toMatch(/exited with code 3\. Its last lines were:\nstep 4981\n.*step 4999\nthe licence.*: é/s);
    });

    test('a save holds each record once after a task has failed half-way', async () => {
      const out = `${scratch()}/out`;
      const records = sc.range(0, 2, 1, 2).mapPartitions(function* (_, { partition, attempt }) {
        for (let n = 0; n < 50_000; n++) yield `${partition} ${attempt}`;
        if (partition === 1 && attempt === 0) process.kill(process.pid, 'SIGKILL');
      });
      await records.saveAsTextFile(out);
      expect(readdirSync(out)).toEqual(['_SUCCESS', 'part-00000', 'part-00001']);
      expect(await sc.textFile(out).countByValue()).toEqual(
        new Map([
          ['0 0', 50_000],
          ['1 1', 50_000],
        ]),
      );
    });

    test('a worker that is killed in the middle of a job does not change the answer', async () => {
      const gate = `${scratch()}/open`;
      const counted = sc.accumulator();
      const totals = sc
        .range(0, 100_000, 1, 6)
        .map((n) => counted.add(1) ?? [n % 10, n])
        .reduceByKey((a, b) => a + b, 4)
        .mapAsync(async (pair) => {
          while (!existsSync(gate)) await sleep(50);
          return pair;
        });
      const stages = [];
      sc.on('stageStart', ({ operations }) => stages.push(operations[0]));
      const answer = totals.collectAsMap();
      await until(() => expect(stages).toHaveLength(2));
      await sleep(500);
      const [victim] = cluster.workerPids;
      const [executor, ...nodes] = descendantsOf(victim);
      for (const pid of [victim, executor]) process.kill(pid, 'SIGKILL');
      await until(() => expect(nodes.filter(isRunning)).toEqual([]));
      writeFileSync(gate, '');

      expect(await answer).toEqual(new Map(Array.from({ length: 10 }, (_, key) => [key, 499_950_000 + key * 10_000])));
      expect(counted.value).toBe(100_000);
      // The lost shuffle output was written again.
      expect(stages.filter((name) => name === 'range').length).toBeGreaterThan(1);
    });
  });

  test('a master that is not there is an error at once', async () => {
    await cluster.stop();
    const sc = new Context({ master: cluster.master, progress: false });
    await expect(sc.range(1).count()).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    await sc.stop();
  });
});
