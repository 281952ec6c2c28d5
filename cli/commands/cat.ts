import {
  type ConversionSource,
  type ConversionTarget,
  type RecordStep,
  resolveSources,
  resolveTarget,
  stepsFor,
} from '../../connectors/datasets/conversion/index.js';
import {
  type FileOutputFormat,
  type IoContext,
  inputFormats,
  loadFormat,
  outputFormats,
} from '../../connectors/index.js';
import { readAll } from '../../core/convert.js';
import { conversionOptions } from '../conversion-options.js';
import { withContext } from '../executor.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { inputPaths } from '../inputs.js';
import { interruptible } from '../interrupt.js';
import { commandIo } from '../io.js';
import { plural, standardOutput } from '../terminal.js';

/** Records held back to find the columns or the schema. */
const SAMPLE = 10_000;

export async function cat(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const given = await conversionOptions(flags);
  const sources = await resolveSources(await inputPaths(args, flags, io), given, io);
  const target = await resolveTarget(undefined, sources, given, io);
  if (target.format.fileOfFolder || given.partitionBy) throw wrongCall('A folder cannot go to standard output.');
  const isText = target.format.textual && (given.codec ?? 'none') === 'none';
  if (!isText && process.stdout.isTTY) throw wrongCall('This output is binary. Send it to a file or a pipe.');
  const adapt = (source: ConversionSource) => stepsFor(source, target.format, given.columns);

  if (flags.master || flags.report) {
    const options = { ...flags, quiet: flags.quiet || process.stdout.isTTY };
    return withContext(options, io, (sc) => printAll(readAll(sc, sources, adapt).batches(), target, flags, io));
  }
  // Bringing a record back from a worker costs about as much as parsing it, so one thread is as fast.
  await interruptible((signal) => printAll(readHere(sources, adapt, { ...io, signal }), target, flags, io));
  if (io.metrics.skippedRecords > 0) io.warn(`Skipped ${plural(io.metrics.skippedRecords, 'bad record')}.`);
}

async function* readHere(
  sources: ConversionSource[],
  adapt: (source: ConversionSource) => RecordStep[],
  io: IoContext,
): AsyncGenerator<unknown[]> {
  for (const source of sources) {
    const input = await loadFormat(inputFormats, source.format.name);
    const job = { ...io, path: source.path, options: source.options };
    const steps = adapt(source);
    for (const split of await input.getSplits(job)) {
      for await (const batch of input.read(split, job)) yield steps.reduce((records, step) => records.map(step), batch);
    }
  }
}

async function printAll(
  batches: AsyncIterable<unknown[]>,
  { format, options }: ConversionTarget,
  flags: Flags,
  io: IoContext,
) {
  const output = await loadFormat(outputFormats, format.name);
  if (!writesStreams(output)) throw wrongCall(`The format ${format.name} cannot go to standard output.`);
  const open = (sample: unknown[]) =>
    output.openSink(standardOutput, { ...io, path: '-', jobId: 'stdout', options }, sample);
  let writer = format.write?.schemaless ? await open([]) : undefined;
  let held: unknown[] = [];
  let left = flags.limit ?? Infinity;
  for await (const batch of batches) {
    held = held.concat(batch.length > left ? batch.slice(0, left) : batch);
    left -= batch.length;
    if (held.length >= SAMPLE) writer ??= await open(held);
    if (writer) await writer.write(held.splice(0));
    if (left <= 0) break;
  }
  writer ??= await open(held);
  if (held.length > 0) await writer.write(held);
  await writer.close();
}

const writesStreams = (output: object): output is FileOutputFormat<unknown> => 'openSink' in output;
