// convert.mjs [JOB...] [--runs 3] [--scale 1] [--sets flat,varied] [--engines duckdb,polars,howdah]
// Conversions and scans beside DuckDB and Polars, as whole processes on two threads. DuckDB checks every answer.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { eventsData, here, judgePython } from './input.mjs';
import { measure, median, table } from './measure.mjs';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: text('3'), scale: text('1'), sets: text('flat,varied'), engines: text('duckdb,polars,howdah') },
});
const python = judgePython();
const peer = (...args) => [python, here('convert/peers.py'), ...args];
const command = [process.execPath, here('../../dist/cli.js')];

const howdah = (data, out) => ({
  'csv-parquet': [...command, 'convert', `${data}/events.csv`, `${out}.parquet`, '--infer-types'],
  'jsonl-parquet': [...command, 'convert', `${data}/events.jsonl`, `${out}.parquet`],
  'parquet-csv': [...command, 'convert', `${data}/events.parquet`, `${out}.csv`],
  'parquet-jsonl': [...command, 'convert', `${data}/events.parquet`, `${out}.jsonl`],
  recompress: [...command, 'convert', `${data}/events.parquet`, `${out}.parquet`, '--codec', 'zstd'],
  partition: [...command, 'convert', `${data}/events.jsonl`, out, '--to', 'parquet', '--partition-by', 'kind'],
  count: [...command, 'count', `${data}/events.parquet`],
  scan: [...command, 'run', here('convert/scans.mjs'), 'scan', data],
  range: [...command, 'run', here('convert/scans.mjs'), 'range', data],
});

/** Reading back what was saved takes a while, so it is done on the first run only. */
async function runOnce(engine, job, data, readsBack) {
  const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    const out = join(scratch, 'out');
    const words = engine === 'howdah' ? howdah(data, out)[job] : peer(engine, job, data, out);
    const { output, wall, peak } = await measure(words, { HOWDAH_MASTER: 'local[2]' });
    const isSaved = output === '' || output === 'saved';
    const answer = readsBack && (isSaved ? (await measure(peer('digest', job, data, out))).output : output);
    return { answer, wall, peak };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

for (const set of values.sets.split(',')) {
  const data = eventsData(set, Number(values.scale));
  const rows = [];
  for (const job of positionals.length > 0 ? positionals : Object.keys(howdah())) {
    // Polars writes no nested value to CSV.
    const engines = values.engines
      .split(',')
      .filter((engine) => `${engine} ${job} ${set}` !== 'polars parquet-csv varied');
    const samples = Object.fromEntries(engines.map((engine) => [engine, []]));
    for (let run = 0; run < Number(values.runs); run++) {
      for (const engine of engines) samples[engine].push(await runOnce(engine, job, data, run === 0));
    }
    for (const engine of engines)
      assert.equal(
        samples[engine][0].answer,
        samples[engines[0]][0].answer,
        `${engine} gave another answer to ${job}.`,
      );
    const of = (engine, field) => samples[engine] && median(samples[engine].map((sample) => sample[field]));
    rows.push({
      Job: job,
      'DuckDB, s': of('duckdb', 'wall')?.toFixed(2),
      'Polars, s': of('polars', 'wall')?.toFixed(2),
      'Howdah, s': of('howdah', 'wall').toFixed(2),
      'Howdah over DuckDB': samples.duckdb && (of('howdah', 'wall') / of('duckdb', 'wall')).toFixed(2),
      'DuckDB, MiB': of('duckdb', 'peak')?.toFixed(0),
      'Howdah, MiB': of('howdah', 'peak').toFixed(0),
    });
    console.error(`${set} ${Object.values(rows.at(-1)).join(' ')}`);
  }
  console.log(`\nThe ${set} events:\n\n${table(rows)}`);
}
