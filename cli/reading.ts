// Reads sources in the command's own thread. Bringing a record back from a worker costs about as much as parsing it.
import { type ConversionSource, type RecordStep, resolveSources } from '../connectors/datasets/conversion/index.js';
import { openPipe } from '../connectors/datasets/index.js';
import { type ConvertOptions, type IoContext, inputFormats, loadFormat, type Split } from '../connectors/index.js';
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
export async function* readHere(
  { sources, pipe }: Reading,
  adapt: (source: ConversionSource) => RecordStep[],
  io: IoContext,
): AsyncGenerator<unknown[]> {
  if (pipe) io.signal?.addEventListener('abort', pipe.close);
  try {
    for (const source of sources) {
      const input = await loadFormat(inputFormats, source.format.name);
      const job = { ...io, path: source.path, options: source.options };
      const steps = adapt(source);
      for (const split of pipe?.splits ?? (await input.getSplits(job))) {
        for await (const batch of input.read(split, job))
          yield steps.reduce((records, step) => records.map(step), batch);
      }
    }
  } finally {
    pipe?.close();
  }
}
