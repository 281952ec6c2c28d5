import { setTimeout } from 'node:timers/promises';
import {
  type ConversionSource,
  type ConversionTarget,
  resolveSources,
  resolveTarget,
  stepsFor,
} from '../../connectors/datasets/conversion/index.js';
import { type FileOutputFormat, type IoContext, loadFormat, outputFormats } from '../../connectors/index.js';
import { conversionOptions } from '../conversion-options.js';
import { withContext } from '../executor.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { inputPaths } from '../inputs.js';
import { interruptible } from '../interrupt.js';
import { commandIo } from '../io.js';
import { planReading, type Reading, readHere } from '../reading.js';
import { plural, standardOutput } from '../terminal.js';

/** Records held back to find the columns or the schema, unless a pipe gives no more for a while. */
const SAMPLE = 10_000;
const PATIENCE_MS = 300;

export async function cat(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const given = await conversionOptions(flags);
  const usesContext = flags.master || flags.report;
  const reading: Reading = usesContext
    ? { sources: await resolveSources(await inputPaths(args, flags, io), given, io) }
    : await planReading(args, flags, given, io);
  try {
    const target = await resolveTarget(undefined, reading.sources, given, io);
    if (target.format.fileOfFolder || given.partitionBy) throw wrongCall('A folder cannot go to standard output.');
    const isText = target.format.textual && (given.codec ?? 'none') === 'none';
    if (!isText && process.stdout.isTTY) throw wrongCall('This output is binary. Send it to a file or a pipe.');
    const adapt = (source: ConversionSource) => stepsFor(source, target.format, given.columns);
    const print = (batches: AsyncIterable<unknown[]>) =>
      printAll(batches, target, flags.limit ?? Infinity, Boolean(reading.pipe), io);

    if (usesContext) {
      const { readAll } = await import('../../core/convert.js');
      const options = { ...flags, quiet: flags.quiet || process.stdout.isTTY };
      return await withContext(options, io, (sc) => print(readAll(sc, reading.sources, adapt).batches()));
    }
    await interruptible((signal) => print(readHere(reading, adapt, { ...io, signal })));
    if (io.metrics.skippedRecords > 0) io.warn(`Skipped ${plural(io.metrics.skippedRecords, 'bad record')}.`);
  } finally {
    reading.pipe?.close();
  }
}

async function printAll(
  batches: AsyncIterable<unknown[]>,
  { format, options }: ConversionTarget,
  limit: number,
  isPipe: boolean,
  io: IoContext,
): Promise<void> {
  const output = await loadFormat(outputFormats, format.name);
  if (!writesStreams(output)) throw wrongCall(`The format ${format.name} cannot go to standard output.`);
  const open = (sample: unknown[]) =>
    output.openSink(standardOutput, { ...io, path: '-', jobId: 'stdout', options }, sample);
  let writer = format.write?.schemaless ? await open([]) : undefined;
  let held: unknown[] = [];
  let left = limit;
  for await (const batch of isPipe ? withPauses(batches, () => !writer && held.length > 0) : batches) {
    if (batch) held = held.concat(batch.length > left ? batch.slice(0, left) : batch);
    left -= batch?.length ?? 0;
    if (!batch || held.length >= SAMPLE) writer ??= await open(held);
    if (writer) await writer.write(held.splice(0));
    if (left <= 0) break;
  }
  writer ??= await open(held);
  if (held.length > 0) await writer.write(held);
  await writer.close();
}

/** The items, and `undefined` where one is slow to come while `isWaiting` holds. The caller ends the source. */
async function* withPauses<T>(items: AsyncIterable<T>, isWaiting: () => boolean): AsyncGenerator<T | undefined> {
  for (const iterator = items[Symbol.asyncIterator](); ; ) {
    const coming = iterator.next();
    if (isWaiting() && !(await Promise.race([coming, setTimeout(PATIENCE_MS, undefined, { ref: false })])))
      yield undefined;
    const { done, value } = await coming;
    if (done) return;
    yield value;
  }
}

const writesStreams = (output: object): output is FileOutputFormat<unknown> => 'openSink' in output;
