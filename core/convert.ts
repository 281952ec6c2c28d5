import {
  type ConversionSource,
  type RecordStep,
  resolveSources,
  resolveTarget,
  stepsFor,
} from '../connectors/datasets/conversion/index.js';
import type { ConvertOptions } from '../connectors/index.js';
import type { Context } from './context.js';
import type { RDD } from './rdd/rdd.js';
import type { Path } from './readers.js';

export function convert(sc: Context, paths: Path[], dst: string, options: ConvertOptions): Promise<void> {
  return sc.driver.act(undefined, (signal) => run(sc, paths, dst, options, signal));
}

async function run(
  sc: Context,
  paths: Path[],
  dst: string,
  options: ConvertOptions,
  signal: AbortSignal,
): Promise<void> {
  const { partitions, columns } = options;
  const io = sc.driver.ioContext(signal);
  const sources = await resolveSources(paths, options, io);
  const target = await resolveTarget(dst, sources, options, io);
  if (target.format.records !== 'text' && sources.some(({ found }) => found && found.bytes > 0 && !found.format)) {
    io.warn('Nothing says what format the source is in, so it is read as lines of text. Set the option `from`.');
  }
  for (const source of sources) source.options.minPartitions ??= partitions;

  let records = readAll(sc, sources, (source) => stepsFor(source, target.format, columns));
  if (target.format.write?.sorted) records = (records as RDD<[unknown, unknown]>).sortByKey(true, partitions);
  else if (partitions !== undefined) {
    // Merging neighbours keeps the order; only a source that cannot be cut finely enough is shuffled.
    const enough = (await records.withSignal(signal).getNumPartitions()) >= partitions;
    records = enough ? records.coalesce(partitions) : records.repartition(partitions);
  }
  await records.withSignal(signal).saveAsHadoopFile(dst, target.format.name, target.options);
}

/** The records of all the sources in order, each after the steps that `adapt` gives for its source. */
export function readAll(
  sc: Context,
  sources: ConversionSource[],
  adapt: (source: ConversionSource) => RecordStep[] = () => [],
): RDD<unknown> {
  const rdds = sources.map((source) =>
    adapt(source).reduce(
      (rdd, step) => rdd.map(step),
      sc.hadoopFile<unknown>(source.path, source.format.name, source.options),
    ),
  );
  return rdds.length === 1 ? rdds[0] : sc.union(rdds);
}
