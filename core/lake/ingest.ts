import { HowdahError, hasCode } from '../../connectors/base/index.js';
import { resolveSources, warnOfUnused } from '../../connectors/datasets/conversion/index.js';
import {
  detectSource,
  type Ingestion,
  type IngestOptions,
  type IngestResult,
  type IoContext,
  type LakeOutputFormat,
  loadFormat,
  outputFormats,
} from '../../connectors/index.js';
import type { Context } from '../context.js';
import { convert, readAll } from '../convert.js';
import { invalid } from '../rdd/arguments.js';
import { isRdd } from '../rdd/primitives.js';
import type { RDD } from '../rdd/rdd.js';
import { saveTo } from '../rdd/saving.js';
import type { Path } from '../readers.js';

/** Each time that a rival is first, fewer files are left. */
const MAX_ROUNDS = 20;

type Options = IngestOptions & { transform?(records: RDD<never>): RDD<unknown> | Promise<RDD<unknown>> };

export function ingest(sc: Context, sources: Path[], dst: string, given: Options): Promise<IngestResult> {
  const { transform, dryRun, ...rest } = given;
  if (transform !== undefined && typeof transform !== 'function')
    throw invalid('ingest', 'a function as `transform`', transform);
  if ((rest.writeOptions?.mode ?? rest.mode ?? 'append') !== 'append') {
    throw new HowdahError('INVALID_ARGUMENT', 'An ingestion adds to its table, so it takes no other `mode`.');
  }
  return sc.driver.act(undefined, async (signal) => {
    const io = sc.driver.ioContext(signal);
    const to = rest.to ?? (await formatOfTable(dst, io));
    const output = to === undefined ? {} : await loadFormat(outputFormats, to);
    if (to === undefined || !('planIngestion' in output)) {
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `An ingestion needs a table at ${dst}, or the option \`to\` with 'delta' or 'iceberg'.`,
      );
    }
    for (let round = 1; ; round++) {
      const plan = await (output as LakeOutputFormat).planIngestion(sources, dst, rest, io);
      const { files, paths } = plan;
      if (dryRun) return { files: files.length, records: 0, paths: paths.flat() };
      if (files.length === 0) return { files: 0, records: 0 };
      const ingestion: Ingestion = { files };
      const options = { ...rest, to, readOptions: { combine: true, ...rest.readOptions, ...plan.readOptions } };
      const own = { mode: 'append', ingestion };
      try {
        if (transform) {
          const read = await resolveSources(paths, options, io);
          warnOfUnused(
            read.map(({ format }) => format),
            plan.format,
            options,
            io.warn,
          );
          const records = await transform(readAll(sc, read) as RDD<never>);
          if (!isRdd(records)) throw invalid('ingest', 'a `transform` that returns an RDD', records);
          const parts = rest.partitions === undefined ? records : records.repartition(rest.partitions);
          await saveTo(parts.withSignal(signal), 'ingest', dst, to, { ...plan.writeOptions, ...own });
        } else
          await convert(sc, paths, dst, { ...options, mode: 'append', writeOptions: { ...rest.writeOptions, ...own } });
        // No table can be made of no records, so their files stay new.
        return { files: ingestion.records === undefined ? 0 : files.length, records: ingestion.records ?? 0 };
      } catch (error) {
        if (!ingestion.isOvertaken || round === MAX_ROUNDS) throw error;
      }
    }
  });
}

async function formatOfTable(path: string, io: IoContext): Promise<string | undefined> {
  const found = await detectSource({ ...io, path: [path], options: { literal: true } }).catch((error) => {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
  });
  return found?.isTable ? found.format : undefined;
}
