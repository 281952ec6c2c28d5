import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { wholeOption } from '../../base/options.js';
import type { ReadJob, SourceDescription } from '../../datasets/format.js';
import type { Deletes } from '../../datasets/table/table.js';
import { TableInputFormat } from '../../datasets/table/table-input-format.js';
import { matchPaths } from '../../stores/paths/glob.js';
import { timeOf } from '../lake/as-of.js';
import { noteRead } from '../lake/reads.js';
import { type DeltaDeletes, readVector } from './deletion-vectors.js';
import { historyOf, versionAt } from './history.js';
import { DeltaLog } from './log.js';
import type { DeltaReadOptions } from './options.js';
import { LOG_FOLDER } from './paths.js';
import { DeltaSnapshot, definitionOf } from './snapshot.js';

type Job = ReadJob<DeltaReadOptions & { literal?: boolean }>;

export class DeltaInputFormat extends TableInputFormat<DeltaReadOptions, DeltaDeletes> {
  /** Every small append leaves a file. */
  protected override readonly combinesFiles = true;

  protected async openTable(job: Job): Promise<DeltaSnapshot> {
    const { version, asOf, literal } = job.options;
    if (version !== undefined && asOf !== undefined) {
      throw new HowdahError('INVALID_ARGUMENT', 'Give the option `version` or `asOf`, but not both.');
    }
    const folders = await matchPaths(job.path, job.conf, { literal });
    if (folders.length !== 1) throw new HowdahError('INVALID_ARGUMENT', `${job.path} must name one Delta table.`);
    const [{ uri, type }] = folders;
    const log = type === 'directory' ? await DeltaLog.open(uri, job) : undefined;
    if (!log || log.latest < 0) {
      throw new HowdahError('NOT_FOUND', `${uri} is not a Delta table: it has no commit in ${LOG_FOLDER}.`, { uri });
    }
    const isNewest = version === undefined && asOf === undefined;
    noteRead(job, uri, isNewest ? readOf(uri, log.latest, job) : undefined);
    if (asOf !== undefined) {
      const { metaData } = await definitionOf(log, log.latest);
      return DeltaSnapshot.of(log, await versionAt(log, timeOf(asOf), metaData));
    }
    if (version !== undefined && wholeOption('version', version, 0) > log.latest) {
      throw new HowdahError('NOT_FOUND', `${uri} has no version ${version}. Its newest is ${log.latest}.`, { uri });
    }
    return DeltaSnapshot.of(log, version ?? log.latest);
  }

  protected override async deletesOf(deleted: DeltaDeletes, _uri: string, job: Job): Promise<Deletes> {
    return { hasPosition: await readVector(deleted, job) };
  }

  override async describe(job: Job): Promise<SourceDescription> {
    const snapshot = await this.openTable(job);
    const { log, version, definition } = snapshot;
    const { metaData, protocol } = definition;
    const files = await snapshot.files();
    const rows = files.reduce((sum, file) => sum + (file.rows ?? NaN), 0);
    const unlessEmpty = (value: object = {}) => (Object.keys(value).length > 0 ? value : undefined);
    const details = {
      files: files.length,
      size: files.reduce((sum, { size }) => sum + size, 0),
      rows: Number.isNaN(rows) ? undefined : rows,
      partitionFields: unlessEmpty(metaData.partitionColumns),
      version,
      features: unlessEmpty(protocol.writerFeatures),
      properties: unlessEmpty(metaData.configuration),
      history: await historyOf(log, version, metaData),
    };
    return { ...(await super.describe(job)), details };
  }
}

function readOf(uri: string, version: number, { conf, warn, metrics }: IoContext) {
  return { version, reopen: async () => DeltaSnapshot.of(await DeltaLog.open(uri, { conf, warn, metrics }), version) };
}
