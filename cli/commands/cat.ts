import { setTimeout } from 'node:timers/promises';
import {
  advise,
  type ConversionSource,
  type ConversionTarget,
  convertUntilItFits,
  movesColumns,
  resolveSources,
  resolveTarget,
  stepsFor,
} from '../../connectors/datasets/conversion/index.js';
import { writeColumnsTo } from '../../connectors/datasets/index.js';
import {
  type FileOutputFormat,
  type IoContext,
  loadFormat,
  outputFormats,
  type RecordWriter,
} from '../../connectors/index.js';
import { conversionOptions } from '../conversion-options.js';
import { withContext } from '../executor.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { inputPaths } from '../inputs.js';
import { interruptible } from '../interrupt.js';
import { commandIo } from '../io.js';
import { planReading, type Reading, readColumnsHere, readHere } from '../reading.js';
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
    const mayReread = !reading.pipe && flags.limit === undefined;
    const target = await interruptible((signal) =>
      resolveTarget(undefined, reading.sources, given, { ...io, signal }, mayReread),
    );
    if (target.format.fileOfFolder || given.partitionBy) throw wrongCall('A folder cannot go to standard output.');
    const isText = target.format.textual && (given.codec ?? 'none') === 'none';
    if (!isText && process.stdout.isTTY) throw wrongCall('This output is binary. Send it to a file or a pipe.');
    const adapt = (source: ConversionSource) => stepsFor(source, target.format, given.columns);
    const { pipe } = reading;
    if (!pipe) await advise(reading.sources, target, io);

    async function printRound(sources: ConversionSource[], typed: ConversionTarget): Promise<void> {
      const print = (batches: AsyncIterable<unknown[]>) =>
        printAll(batches, typed, flags.limit ?? Infinity, Boolean(pipe), io);
      if (usesContext) {
        const { readAll } = await import('../../core/convert.js');
        const options = { ...flags, quiet: flags.quiet || process.stdout.isTTY };
        return withContext(options, io, (sc) => print(readAll(sc, sources, adapt).batches()));
      }
      const byColumns =
        flags.limit === undefined &&
        sources.every((source) => adapt(source).length === 0) &&
        (await movesColumns(sources, typed));
      await interruptible(async (signal) => {
        const here = { ...io, signal };
        if (!byColumns) return print(readHere({ sources, pipe }, adapt, here));
        const writer = await openOutput(typed, [], io);
        for await (const batch of readColumnsHere({ sources, pipe }, here)) await writeColumnsTo(writer, batch);
        await writer.close();
      });
    }
    // A stream is given a type only where it is stored or surveyed, so there is one round.
    await convertUntilItFits(reading.sources, target, printRound, async () => []);
    if (io.metrics.skippedRecords > 0) io.warn(`Skipped ${plural(io.metrics.skippedRecords, 'bad record')}.`);
  } finally {
    reading.pipe?.close();
  }
}

async function openOutput(
  { format, options }: ConversionTarget,
  sample: unknown[],
  io: IoContext,
): Promise<RecordWriter<unknown, void>> {
  const output = await loadFormat(outputFormats, format.name);
  if (!writesStreams(output)) throw wrongCall(`The format ${format.name} cannot go to standard output.`);
  return output.openSink(standardOutput, { ...io, path: '-', jobId: 'stdout', options }, sample);
}

async function printAll(
  batches: AsyncIterable<unknown[]>,
  target: ConversionTarget,
  limit: number,
  isPipe: boolean,
  io: IoContext,
): Promise<void> {
  const open = (sample: unknown[]) => openOutput(target, sample, io);
  let writer = target.format.write?.schemaless ? await open([]) : undefined;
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
