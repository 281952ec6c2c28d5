// jobs.mjs [JOB...] [--runs 3] [--scale 1] [--engines spark,howdah,plain,python] [--chart FILE.svg]
// Runs each job on each engine in turn, checks that all give the same answer, and prints a table of medians.
// `convert` also runs on DuckDB. `python` is PySpark.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { chart } from './chart.mjs';
import { benchData, here, judgePython } from './input.mjs';
import { measure, median, table } from './measure.mjs';

const JOBS = ['tiny', 'grep', 'gzip', 'wordcount', 'sequence', 'sort', 'join', 'iterate', 'convert'];
const text = (fallback) => ({ type: 'string', default: fallback });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: text('3'),
    scale: text('1'),
    engines: text('spark,howdah'),
    chart: text(join(tmpdir(), 'howdah-bench.svg')),
  },
});

const data = benchData(Number(values.scale));
const python = judgePython();
const commands = {
  spark: [here('../judge/run'), here('jobs/Jobs.scala')],
  howdah: [process.execPath, here('jobs/howdah.mjs')],
  plain: [process.execPath, here('jobs/plain.mjs')],
  python: [python, here('jobs/jobs.py')],
  duckdb: [python, here('jobs/jobs.py')],
};

function enginesOf(job) {
  const chosen = [...new Set(['spark', 'howdah', ...values.engines.split(',')])];
  if (job === 'convert') return ['spark', 'howdah', 'duckdb'];
  return chosen.filter((engine) => !(engine === 'plain' && job === 'sequence'));
}

/** Reading back what was saved takes a while, so it is done on the first run only. */
async function runOnce(engine, job, readsBack) {
  const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    const out = join(scratch, 'out');
    const { output, wall, peak } = await measure([...commands[engine], job, data, out], {
      PYSPARK_PYTHON: python,
      SPARK_LOCAL_IP: '127.0.0.1',
    });
    let [answer, work] = output.split(' ');
    if (answer === 'saved')
      answer = readsBack ? (await measure([process.execPath, here('jobs/saved.mjs'), job, out])).output : undefined;
    return { answer, wall, peak, work: Number(work) };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

// The first run of a Scala file compiles it.
await runOnce('spark', 'tiny');
const results = [];
for (const job of positionals.length > 0 ? positionals : JOBS) {
  const samples = Object.fromEntries(enginesOf(job).map((engine) => [engine, []]));
  for (let run = 0; run < Number(values.runs); run++) {
    for (const engine in samples) samples[engine].push(await runOnce(engine, job, run === 0));
  }
  const result = { job };
  for (const [engine, runs] of Object.entries(samples)) {
    for (const { answer } of runs)
      if (answer) assert.equal(answer, samples.spark[0].answer, `${engine} gave another answer to ${job}.`);
    const [wall, work, peak] = ['wall', 'work', 'peak'].map((field) => median(runs.map((run) => run[field])));
    result[engine] = { wall, work, peak };
    console.error(`${job} on ${engine}: ${runs.map((run) => run.wall.toFixed(2)).join(', ')} s`);
  }
  results.push(result);
}

const rows = results.map(({ job, spark, howdah, ...others }) => ({
  Job: job,
  'Spark, s': spark.wall.toFixed(2),
  'Howdah, s': howdah.wall.toFixed(2),
  'Times faster': (spark.wall / howdah.wall).toFixed(1),
  "Without Spark's start-up": (spark.work / howdah.wall).toFixed(1),
  'Spark, MiB': spark.peak.toFixed(0),
  'Howdah, MiB': howdah.peak.toFixed(0),
  'Share of memory': (howdah.peak / spark.peak).toFixed(2),
  'Others, s': Object.entries(others)
    .map(([engine, { wall }]) => `${engine} ${wall.toFixed(2)}`)
    .join(', '),
}));
console.log(table(rows));
writeFileSync(values.chart, chart(results));
console.error(`The chart is in ${values.chart}`);
