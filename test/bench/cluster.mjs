// cluster.mjs [SCALE]: wordcount and sort through Spark, against PySpark on the same standalone cluster. SCALE is the
// share of each job's input that is read.

import assert from 'node:assert';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startService } from '../services/start.mjs';
import { benchData, here, judgePython } from './input.mjs';
import { measure } from './measure.mjs';

async function howdahJob(master, job, path, out) {
  const { Context } = await import('howdah');
  const conf = { 'spark.ui.enabled': false, 'howdah.executor.node': process.execPath };
  const sc = new Context({ master, conf, progress: false });
  await sc
    .range(0, 8, 1, 8)
    .map((n) => n)
    .count();

  const start = performance.now();
  const lines = sc.textFile(path);
  const answer =
    job === 'wordcount'
      ? await lines
          .flatMap((line) => line.split(' '))
          .map((word) => [word, 1])
          .reduceByKey((a, b) => a + b)
          .count()
      : await lines.sortBy((line) => line.slice(0, 10)).saveAsTextFile(out);
  console.log(answer ?? 'saved', (performance.now() - start) / 1000);
  await sc.stop();
}

/** Only the keys are compared in order, because lines with equal keys may come either way round. */
function digestOf(folder) {
  const keys = createHash('md5');
  let [count, length] = [0, 0];
  for (const name of readdirSync(folder)
    .filter((each) => each.startsWith('part-'))
    .sort()) {
    const lines = readFileSync(join(folder, name), 'latin1').split('\n').slice(0, -1);
    keys.update(lines.map((line) => line.slice(0, 10)).join(''));
    count += lines.length;
    length += lines.reduce((sum, line) => sum + line.length, 0);
  }
  return `${count} ${length} ${keys.digest('hex')}`;
}

async function compare(data, scale) {
  const folder = mkdtempSync(join(tmpdir(), 'howdah-bench-'));
  const cluster = await startService('spark');
  try {
    const { master, sparkHome } = cluster;
    const python = judgePython();
    const env = { SPARK_HOME: sparkHome, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python };
    const engines = { howdah: [process.execPath, here('cluster.mjs'), '--job'], pyspark: [python, here('cluster.py')] };
    const rows = [];
    for (const [job, name] of Object.entries({ wordcount: 'words.txt', sort: 'records.txt' })) {
      const whole = readFileSync(join(data, name));
      const input = join(folder, name);
      writeFileSync(input, whole.subarray(0, whole.lastIndexOf('\n', whole.length * scale) + 1));
      const runs = {};
      for (const [engine, [command, ...args]] of Object.entries(engines)) {
        const out = join(folder, engine);
        const { output, wall } = await measure([command, ...args, master, job, input, out], env);
        const [answer, work] = output.split(' ');
        runs[engine] = { wall, work: Number(work), answer: job === 'sort' ? digestOf(out) : answer };
      }
      const { howdah, pyspark } = runs;
      assert.strictEqual(howdah.answer, pyspark.answer);
      for (const [field, label] of Object.entries({ wall: 'whole process', work: 'after start-up' })) {
        const [ours, theirs] = [howdah[field], pyspark[field]];
        rows.push({
          job,
          seconds: label,
          Howdah: ours.toFixed(1),
          PySpark: theirs.toFixed(1),
          ratio: (theirs / ours).toFixed(2),
        });
      }
    }
    console.table(rows);
  } finally {
    await cluster.stop();
    rmSync(folder, { recursive: true });
  }
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--job') await howdahJob(...rest);
else await compare(benchData(), Number(first ?? 0.5));
