import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import '../support/isolate.mjs';

// The servers and peers of a benchmark run with the JVM's optimising compiler, which the tests leave out.
process.env.HOWDAH_JVM_FLAGS ??= '';

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** The folder of the jobs' input, which is generated on first use: about 3 GB at scale 1. */
export function benchData(scale = 1) {
  const data = process.env.HOWDAH_BENCH_DATA ?? `${homedir()}/.cache/howdah-bench/scale-${scale}`;
  if (existsSync(`${data}/orders.seq/_SUCCESS`)) return data;
  console.error(`Generating the input in ${data}`);
  rmSync(`${data}/orders.seq`, { recursive: true, force: true });
  execFileSync(process.execPath, [here('jobs/data.mjs'), data, String(scale)], { stdio: 'inherit' });
  execFileSync(here('../judge/run'), [here('jobs/Jobs.scala'), 'prepare', data, 'none'], { stdio: ['ignore', 2, 2] });
  return data;
}

/** A folder with the same events as JSON Lines, CSV and Parquet. DuckDB writes the last two. */
export function eventsData(set, scale = 1) {
  const data = `${homedir()}/.cache/howdah-bench/${set}-${scale}`;
  if (existsSync(`${data}/events.parquet`)) return data;
  console.error(`Generating the input in ${data}`);
  execFileSync(process.execPath, [here('jobs/data.mjs'), data, String(scale), set], { stdio: 'inherit' });
  execFileSync(judgePython(), [here('convert/peers.py'), 'prepare', '', data, ''], { stdio: ['ignore', 'ignore', 2] });
  return data;
}

/** A Python that has PySpark and DuckDB. */
export const judgePython = () =>
  join(execFileSync(here('../services/spark/home'), { encoding: 'utf8' }).trim(), '../../../../bin/python');
