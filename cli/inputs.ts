import { createReadStream, createWriteStream, mkdtempSync, rmSync, type Stats, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  type ConversionSource,
  resolveSources,
  tableFormatOf,
  warnOfUnused,
} from '../connectors/datasets/conversion/index.js';
import type { IoContext } from '../connectors/index.js';
import { conversionOptions } from './conversion-options.js';
import { wrongCall } from './failure.js';
import type { Flags } from './flags.js';
import { interruptible } from './interrupt.js';

/** The SRC arguments as the library's paths. */
export async function inputPaths(args: string[], flags: Flags, io: IoContext): Promise<(string | string[])[]> {
  if (args.filter((arg) => arg === '-').length > 1) throw wrongCall('Standard input can be read only once.');
  const paths: (string | string[])[] = [];
  for (const arg of args) paths.push(tableFormatOf(arg) ? arg : await readablePaths(arg, flags, io));
  return paths;
}

/** The sources of a command that writes no records. */
export async function sourcesOf(args: string[], flags: Flags, io: IoContext): Promise<ConversionSource[]> {
  const options = await conversionOptions(flags);
  const sources = await resolveSources(await inputPaths(args, flags, io), options, io);
  warnOfUnused(
    sources.map(({ format }) => format),
    undefined,
    options,
    io.warn,
  );
  return sources;
}

/**
 * A local file that exists is taken by its name, since the shell has already expanded any wildcard. A pipe is copied
 * to a file first, because tasks read ranges.
 */
async function readablePaths(arg: string, flags: Flags, io: IoContext): Promise<string | string[]> {
  const local = localStatus(arg, io);
  const pipe = pipeOf(arg, io);
  if (!pipe && !local) return arg.includes(',') ? arg : [arg];
  const path = pipe ? await spool(pipe.stream, pipe.name, io) : arg;
  return [flags.literal ? path : escapeGlob(path)];
}

/** The stream that an argument names, if it is `-`, a named pipe or a socket. */
export function pipeOf(arg: string, io: IoContext): { stream: Readable; name: string } | undefined {
  if (arg === '-') return { stream: process.stdin, name: 'stdin' };
  const local = localStatus(arg, io);
  return local?.isFIFO() || local?.isSocket() ? { stream: createReadStream(arg), name: basename(arg) } : undefined;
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

/** Copies a stream to a temporary file, and gives its URI. */
export async function spool(input: AsyncIterable<Buffer>, name: string, { conf }: IoContext): Promise<string> {
  const folder = mkdtempSync(resolve(conf.setting('howdah.tmp.dir') ?? tmpdir(), 'howdah-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, name);
  await interruptible((signal) => pipeline(input, createWriteStream(path), { signal }));
  return `file://${path}`;
}
