import {
  advise,
  type ConversionSource,
  type ConversionTarget,
  convertUntilItFits,
  keepsEncoding,
  movesColumns,
  type RecordStep,
  resolveSources,
  resolveTarget,
  schemaOfAll,
  stepsFor,
  warnOfUnused,
} from '../connectors/datasets/conversion/index.js';
import type { ConvertOptions, IoContext, Schema } from '../connectors/index.js';
import type { Context } from './context.js';
import type { JobRequest } from './driver/driver.js';
import { piecesFor, save, survey } from './driver/save.js';
import { coalesced, united } from './plan/layouts.js';
import type { PlanNode } from './plan/node.js';
import { formatNode } from './plan/sources.js';
import { act } from './rdd/primitives.js';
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
  const { driver } = sc;
  const io = driver.ioContext(signal);
  const sources = await resolveSources(paths, options, io);
  const target = await resolveTarget(dst, sources, options, io);
  await advise(sources, target, io);
  const bytes = sources.reduce((sum, { found }) => sum + (found?.bytes ?? 0), 0);
  const splits =
    partitions ??
    (target.options.singleFile ? await piecesFor(driver, bytes) : Math.min(await driver.parallelism(), 2));
  for (const source of sources) source.options.minPartitions ??= splits;
  const adapt = (source: ConversionSource) => stepsFor(source, target.format, columns);
  const mayMoveColumns = sources.every((source) => adapt(source).length === 0) && (await movesColumns(sources, target));

  async function plan(round: ConversionSource[]): Promise<{ request: JobRequest; byColumns: boolean }> {
    const request = (root: PlanNode) => ({ name: 'convert', root, signal });
    if (mayMoveColumns) {
      const root = await columnsNode(round, target, io);
      // Merging neighbours keeps the order; only a source that cannot be cut finely enough is shuffled, as records.
      if (partitions === undefined) return { request: request(root), byColumns: true };
      if (root.partitionCount >= partitions)
        return { request: request(coalesced('convert', root, partitions)), byColumns: true };
    }
    let records = readAll(sc, round, adapt).withSignal(signal);
    if (target.format.write?.sorted) records = (records as RDD<[unknown, unknown]>).sortByKey(true, partitions);
    else if (partitions !== undefined) {
      records =
        (await records.getNumPartitions()) >= partitions
          ? records.coalesce(partitions)
          : records.repartition(partitions);
    }
    return { request: await act(records, 'convert', ({ root }) => request(root)), byColumns: false };
  }

  await convertUntilItFits(
    sources,
    target,
    async (round, { format, options }) => {
      const { request, byColumns } = await plan(round);
      await save(driver, request, { format: format.name, path: dst, options, byColumns });
    },
    async (round) => survey(driver, (await plan(round)).request, false),
  );
}

async function columnsNode(sources: ConversionSource[], target: ConversionTarget, io: IoContext): Promise<PlanNode> {
  const nodes: PlanNode[] = [];
  for (const source of sources) {
    const options = { ...source.options, keepEncoded: keepsEncoding(source, target, io) };
    const format = source.format.name;
    nodes.push(await formatNode(`read ${format}`, { format, path: source.path, options }, io, true));
  }
  return nodes.length === 1 ? nodes[0] : united('union', nodes);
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

export function schemaOf(sc: Context, paths: Path[], options: ConvertOptions): Promise<Schema> {
  return sc.driver.act(undefined, async (signal) => {
    const io = sc.driver.ioContext(signal);
    const sources = await resolveSources(paths, options, io);
    warnOfUnused(
      sources.map(({ format }) => format),
      undefined,
      options,
      io.warn,
    );
    return schemaOfAll(sources, io);
  });
}
