// lake.mjs [SCALE] [RUNS] [ENGINE,...] [FORMAT,...]: appends, full reads and merges of 1% on tables of 20 million rows times SCALE.
// Each is a whole process on two threads, except Spark's merge, which is one statement in a session that is running.
import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startService } from '../services/start.mjs';
import { here, judgePython } from './input.mjs';
import { measure, median, table } from './measure.mjs';

const [scale = '1', runs = '3', chosen = 'howdah,deltalake,pyiceberg,spark', formats = 'delta,iceberg'] =
  process.argv.slice(2);
const python = judgePython();
const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
const [events, changes, base] = ['events.parquet', 'changes.parquet', 'base'].map((name) => join(scratch, name));

const peer = (...args) => measure([python, here('lake.py'), ...args]);
const howdah = (...args) =>
  measure([process.execPath, here('../../dist/cli.js'), 'convert', ...args], { HOWDAH_MASTER: 'local[2]' });

let spark;
async function sparkMerge(name) {
  spark ??= await startService(
    'lake-spark',
    'spark.master=local[2]',
    'spark.sql.shuffle.partitions=4',
    `spark.sql.catalog.ice.warehouse=${scratch}`,
    'spark.sql.catalog.ice.cache-enabled=false',
  );
  const start = performance.now();
  const answer = await spark.command(
    `MERGE INTO ${name} t USING parquet.\`${changes}\` s ON t.id = s.id WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *`,
  );
  assert.equal(JSON.parse(answer).error, undefined);
  return { wall: (performance.now() - start) / 1000 };
}

const JOBS = [
  {
    name: 'Delta: append',
    format: 'delta',
    target: 'appended',
    engines: {
      howdah: (target) => howdah(events, target, '--to', 'delta', '--mode', 'append'),
      deltalake: (target) => peer('append', 'delta', events, target),
    },
  },
  {
    name: 'Delta: full read, into an Arrow file',
    format: 'delta',
    target: 'read.arrow',
    engines: { howdah: (target) => howdah(base, target), deltalake: (target) => peer('read', 'delta', base, target) },
  },
  {
    name: 'Delta: merge of 1%',
    format: 'delta',
    target: 'merged',
    before: (target) => cpSync(base, target, { recursive: true }),
    engines: {
      howdah: (target) => howdah(changes, target, '--merge-on', 'id'),
      deltalake: (target) => peer('merge', 'delta', changes, target),
      spark: (target) => sparkMerge(`delta.\`${target}\``),
    },
  },
  {
    name: 'Iceberg: append',
    format: 'iceberg',
    target: 'appended',
    engines: {
      howdah: (target) => howdah(events, target, '--to', 'iceberg', '--mode', 'append'),
      pyiceberg: (target) => peer('append', 'iceberg', events, target),
    },
  },
  {
    name: 'Iceberg: full read, into an Arrow file',
    format: 'iceberg',
    target: 'read.arrow',
    engines: { howdah: (target) => howdah(base, target), pyiceberg: (target) => peer('read', 'iceberg', base, target) },
  },
  {
    name: 'Iceberg: merge of 1%',
    format: 'iceberg',
    target: 'merged',
    // A copy of an Iceberg table still names the files of the original.
    before: (target) => howdah(events, target, '--to', 'iceberg'),
    engines: { howdah: (target) => howdah(changes, target, '--merge-on', 'id'), spark: () => sparkMerge('ice.merged') },
  },
];

try {
  await peer('prepare', '', String(Math.round(20e6 * Number(scale))), scratch);
  let baseFormat = '';
  const rows = [];
  for (const { name, format, target: file, before, engines: all } of JOBS) {
    if (!formats.split(',').includes(format)) continue;
    if (format !== baseFormat) {
      rmSync(base, { recursive: true, force: true });
      await peer('append', format, events, base);
      baseFormat = format;
    }
    const target = join(scratch, file);
    const engines = Object.keys(all).filter((engine) => chosen.split(',').includes(engine));
    const samples = Object.fromEntries(engines.map((engine) => [engine, []]));
    const digests = new Set();
    for (let round = 0; round < Number(runs); round++) {
      for (const engine of engines) {
        await before?.(target);
        samples[engine].push(await all[engine](target));
        if (round === 0) digests.add((await peer('digest', format, target, '')).output);
        assert.equal(digests.size, 1, `${engine} left other rows in "${name}".`);
        rmSync(target, { recursive: true });
      }
    }
    const of = (engine, field) => median(samples[engine].map((sample) => sample[field]));
    for (const engine of engines) {
      rows.push({
        Job: name,
        Engine: engine,
        Seconds: of(engine, 'wall').toFixed(2),
        "Over Howdah's time": samples.howdah && (of(engine, 'wall') / of('howdah', 'wall')).toFixed(2),
        'Peak MiB': of(engine, 'peak')?.toFixed(0),
      });
    }
  }
  console.log(table(rows));
} finally {
  await spark?.stop();
  rmSync(scratch, { recursive: true });
}
