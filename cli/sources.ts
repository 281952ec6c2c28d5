import { createReadStream, createWriteStream, mkdtempSync, rmSync, type Stats, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import {
  type DetectedSource,
  detectSource,
  type IoContext,
  inputFormats,
  loadFormat,
  type SourceDescription,
} from '../connectors/index.js';
import { wrongCall } from './failure.js';
import { type Flags, given, readFlags } from './flags.js';
import { interruptible } from './interrupt.js';

/** SRC arguments that are read in one way. */
export interface Source {
  path: string | string[];
  format: string;
  options: Record<string, unknown>;
  /** For files. Its `format` is absent where text is only the fallback. */
  found?: DetectedSource;
}

/** The format of a `cassandra://` or `hbase://` URI. */
export const tableFormat = (uri: string) => /^(cassandra|hbase):\/\//i.exec(uri)?.[1].toLowerCase();

export const isDelimited = (format: string) => format === 'csv' || format === 'tsv';

/** Finds the format of each argument. Neighbours of one format become one source. */
export async function resolveSources(args: string[], flags: Flags, io: IoContext): Promise<Source[]> {
  if (args.filter((arg) => arg === '-').length > 1) throw wrongCall('Standard input can be read only once.');
  const sources: Source[] = [];
  for (const arg of args) {
    const table = tableFormat(arg);
    if (table) {
      sources.push({ path: arg, format: table, options: optionsFor(table, flags) });
      continue;
    }
    const path = await readablePaths(arg, flags, io);
    const found = await detectSource({ ...io, path, options: optionsFor('', flags) }, flags.from);
    const format = found.format ?? 'text';
    const last = sources.at(-1);
    if (last?.found && last.format === format && Array.isArray(last.path) && Array.isArray(path))
      last.path.push(...path);
    else sources.push({ path, format, options: optionsFor(format, flags), found });
  }
  for (const source of flags.columns ? sources.filter(({ format }) => isDelimited(format)) : []) {
    const header = (await describe(source, io)).types?.columns as string[] | undefined;
    const known = [...(header ?? []), ...(source.found?.partitionFields ?? [])];
    const missing = header && flags.columns?.find((name) => !known.includes(name));
    if (missing) io.warn(`The first file has no column '${missing}'. It has: ${known.join(', ')}.`);
  }
  return sources;
}

export async function describe({ path, format, options }: Source, io: IoContext): Promise<SourceDescription> {
  const input = await loadFormat(inputFormats, format);
  return (await input.describe?.({ ...io, path, options })) ?? {};
}

function optionsFor(format: string, flags: Flags): Record<string, unknown> {
  const { from: _, readOption, columns, delimiter, ...options } = given(flags, readFlags());
  if (columns && (format === 'avro' || format === 'parquet')) options.columns = columns;
  if (columns && format === 'cassandra') options.select = columns;
  if (delimiter !== undefined && ['csv', 'tsv', 'text'].includes(format)) options.delimiter = delimiter;
  return { ...options, ...(readOption as object) };
}

/**
 * A local file that exists is taken by its name, since the shell has already expanded any wildcard. A pipe is copied
 * to a file first, because tasks read ranges.
 */
async function readablePaths(arg: string, flags: Flags, io: IoContext): Promise<string | string[]> {
  const local = localStatus(arg, io);
  let path = arg;
  if (arg === '-') path = await spool(process.stdin, 'stdin', io);
  else if (local?.isFIFO() || local?.isSocket()) path = await spool(createReadStream(arg), basename(arg), io);
  else if (!local) return arg.includes(',') ? arg : [arg];
  return [flags.literal ? path : escapeGlob(path)];
}

function localStatus(arg: string, { conf }: IoContext): Stats | undefined {
  if (!(conf.get('fs.defaultFS') ?? 'file:').startsWith('file:')) return undefined;
  try {
    return statSync(arg);
  } catch {
    return undefined;
  }
}

const escapeGlob = (path: string) => path.replace(/[\\*?[\]{}]/g, '\\$&');

/** The arguments of `ls`, `cp` and `rm` as patterns, with the same rule for a local file that exists. */
export function patternsOf(args: string[], flags: Flags, io: IoContext): string[] {
  return args.map((arg) => (!flags.literal && localStatus(arg, io) ? escapeGlob(arg) : arg));
}

async function spool(input: NodeJS.ReadableStream, name: string, { conf }: IoContext): Promise<string> {
  const folder = mkdtempSync(resolve(conf.get('howdah.tmp.dir') ?? tmpdir(), 'howdah-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, name);
  await interruptible((signal) => pipeline(input, createWriteStream(path), { signal }));
  return `file://${path}`;
}
