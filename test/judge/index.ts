import { execFile, execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Parses the judge's tagged JSON into the JavaScript values that it stands for. */
export function parseTagged(text: string) {
  return JSON.parse(text, (_, value) => {
    if (value?.$long !== undefined) return BigInt(value.$long);
    if (value?.$bytes !== undefined) return Buffer.from(value.$bytes, 'base64');
    if (value?.$map !== undefined) return new Map(value.$map);
    if (value?.$double !== undefined) return Number(value.$double);
    return value;
  });
}

/** Runs a Scala program of this folder on real Spark, and returns the lines that it prints. */
export async function runScala(file: string, args: string[], env = {}) {
  // The benchmarks do not come through here, and get a JVM with its optimising compiler.
  const options = { maxBuffer: 1 << 30, env: { ...process.env, HOWDAH_QUICK_JUDGE: 'true', ...env } };
  const { stdout } = await promisify(execFile)(here('run'), [here(file), ...args], options);
  return stdout.trimEnd().split('\n');
}

/** What real Spark reads from each `[format, path]`. A JVM takes seconds to start, so ask for many at once. */
export async function sparkReads(inputs: ['text' | 'seq' | 'object', string][], env = {}) {
  return (await runScala('Read.scala', inputs.flat(), env)).map(parseTagged);
}

export const sparkHome = () => execFileSync(here('../services/spark/home'), { encoding: 'utf8' }).trim();

/** A Python that has PySpark, DuckDB and fastavro. */
export const judgePython = () => join(sparkHome(), '../../../../bin/python');
