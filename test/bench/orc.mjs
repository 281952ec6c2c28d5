// orc.mjs [DATA] [RUNS] [ENGINE,...]: ORC to Parquet and back beside Spark and pyarrow, as whole processes on two threads.
// DATA is a folder with events.parquet. Spark writes the ORC input, and pyarrow reads back what each engine saved.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { eventsData, here, judgePython } from './input.mjs';
import { measure, median, table } from './measure.mjs';

const [data = eventsData('flat'), runs = '3', chosen = 'spark,pyarrow,howdah'] = process.argv.slice(2);
const engines = chosen.split(',');
const python = judgePython();
const env = { HOWDAH_MASTER: 'local[2]', SPARK_LOCAL_IP: '127.0.0.1' };

function run(engine, source, target) {
  const howdah = [process.execPath, here('../../dist/cli.js'), 'convert', source, target, '--codec', 'snappy'];
  return measure(engine === 'howdah' ? howdah : [python, here('convert/orc.py'), engine, source, target], env);
}

const digestOf = async (path) => (await run('digest', path, '')).output;

function sizeOf(path) {
  if (!statSync(path).isDirectory()) return statSync(path).size;
  const parts = readdirSync(path).filter((name) => name.startsWith('part-'));
  return parts.reduce((sum, name) => sum + sizeOf(join(path, name)), 0);
}

const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
try {
  const parquet = resolve(data, 'events.parquet');
  // One file, which is all that pyarrow's ORC reader takes.
  await run('spark-single', parquet, join(scratch, 'input.orc'));
  const part = readdirSync(join(scratch, 'input.orc')).find((name) => name.startsWith('part-'));
  const orc = join(scratch, 'input.orc', part);
  const expected = await digestOf(parquet);
  const rows = [];
  for (const [job, source, target] of [
    ['ORC to Parquet', orc, join(scratch, 'out.parquet')],
    ['Parquet to ORC', parquet, join(scratch, 'out.orc')],
  ]) {
    const samples = Object.fromEntries(engines.map((engine) => [engine, []]));
    for (let round = 0; round < Number(runs); round++) {
      for (const engine of engines) {
        samples[engine].push({ ...(await run(engine, source, target)), size: sizeOf(target) });
        if (round === 0) assert.equal(await digestOf(target), expected, `${engine} saved other rows in ${job}.`);
        rmSync(target, { recursive: true });
      }
    }
    const of = (engine, field) => samples[engine] && median(samples[engine].map((sample) => sample[field]));
    for (const engine of engines) {
      rows.push({
        Job: job,
        Engine: engine,
        Seconds: of(engine, 'wall').toFixed(2),
        "Over Howdah's time": samples.howdah && (of(engine, 'wall') / of('howdah', 'wall')).toFixed(2),
        'Peak MiB': of(engine, 'peak').toFixed(0),
        'Output MiB': (of(engine, 'size') / 2 ** 20).toFixed(1),
      });
    }
  }
  console.log(table(rows));
} finally {
  rmSync(scratch, { recursive: true });
}
