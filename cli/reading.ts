// Reads sources in the command's own thread. Bringing a record back from a worker costs about as much as parsing it.

import {
  type ConversionSource,
  type RecordStep,
  readAsColumns,
  resolveSources,
} from '../connectors/datasets/conversion/index.js';
import { type ColumnBatch, openPipe } from '../connectors/datasets/index.js';
import {
  type ConvertOptions,
  type IoContext,
  inputFormats,
  loadFormat,
  type ReadJob,
  type Split,
} from '../connectors/index.js';
import type { Flags } from './flags.js';
import { inputPaths, pipeOf, spool } from './inputs.js';

export interface Reading {
  sources: ConversionSource[];
  /** Set for a pipe that is read as it arrives. */
  pipe?: { splits: Split[]; close(): void };
}

export async function planReading(
  args: string[],
  flags: Flags,
  given: ConvertOptions,
  io: IoContext,
): Promise<Reading> {
  const found = args.length === 1 ? pipeOf(args[0], io) : undefined;
  if (!found) return { sources: await resolveSources(await inputPaths(args, flags, io), given, io) };
  const close = () => void found.stream.destroy();
  const opened = await openPipe(found.stream, found.name, given, io).catch((error) => {
    close();
    throw error;
  });
  if ('source' in opened) return { sources: [opened.source], pipe: { splits: opened.splits, close } };
  return { sources: await resolveSources([[await spool(opened, found.name, io)]], { ...given, literal: true }, io) };
}

/** The records of all the sources in order, each after the steps that `adapt` gives for its source. */
export function readHere(
  reading: Reading,
  adapt: (source: ConversionSource) => RecordStep[],
  io: IoContext,
): AsyncGenerator<unknown[]> {
  return eachSplit(reading, io, async function* (source, split, job) {
    const steps = adapt(source);
    for await (const batch of (await loadFormat(inputFormats, source.format.name)).read(split, job)) {
      yield steps.reduce((records, step) => records.map(step), batch);
    }
  });
}

export function readColumnsHere(reading: Reading, io: IoContext): AsyncGenerator<ColumnBatch> {
  return eachSplit(reading, io, ({ format }, split, job) => readAsColumns(format.name, split, job));
}

async function* eachSplit<T>(
  { sources, pipe }: Reading,
  io: IoContext,
  read: (source: ConversionSource, split: Split, job: ReadJob) => AsyncIterable<T>,
): AsyncGenerator<T> {
  if (pipe) io.signal?.addEventListener('abort', pipe.close);
  try {
    for (const source of sources) {
      const job = { ...io, path: source.path, options: source.options };
      const splits = pipe?.splits ?? (await (await loadFormat(inputFormats, source.format.name)).getSplits(job));
      for (const split of splits) yield* read(source, split, job);
    }
  } finally {
    pipe?.close();
  }
}
