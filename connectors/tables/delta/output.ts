import { HowdahError, messageOf } from '../../base/errors.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { isNullable, withoutNull } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import type { Change, DataFile, Intent, PartitionField, Transform } from '../lake/contract.js';
import type { LakeJob } from '../lake/intent.js';
import { LakeOutputFormat } from '../lake/lake-output-format.js';
import { createOnce } from '../lake/log-files.js';
import type { Action, Add, Remove } from './actions.js';
import { isCheckpointDue, writeCheckpoint } from './checkpoint.js';
import { type DeltaDraft, draftOf } from './draft.js';
import { commitTime, hasCommitTimes } from './history.js';
import { DeltaInputFormat } from './input.js';
import { DeltaLog } from './log.js';
import { partitionText } from './partition-values.js';
import { encodePath, LOG_FOLDER, versionName } from './paths.js';
import { type DeltaFile, DeltaSnapshot, INGESTION_APP } from './snapshot.js';
import { statisticsText } from './statistics.js';

const CONDITIONAL = 'create.conditional.enabled';
const DEFAULT_INDEXED_COLUMNS = 32;

export class DeltaOutputFormat extends LakeOutputFormat {
  protected readonly name = 'delta';
  protected readonly input = new DeltaInputFormat();

  async load(job: LakeJob): Promise<DeltaSnapshot | undefined> {
    const log = await DeltaLog.open(job.path, job);
    return log.latest < 0 ? undefined : DeltaSnapshot.of(log, log.latest);
  }

  async draft(job: LakeJob, base: DeltaSnapshot | undefined, intent: Intent): Promise<DeltaDraft> {
    const { uri } = await openStore(job.path, job.conf);
    const [, bucket] = /^s3[an]?:\/\/([^/]+)/.exec(uri) ?? [];
    if (
      bucket &&
      !job.conf.getBoolean(`fs.s3a.bucket.${bucket}.${CONDITIONAL}`, job.conf.setting(`fs.s3a.${CONDITIONAL}`))
    ) {
      job.warn(`fs.s3a.${CONDITIONAL} is off, so two saves to ${uri} at once could lose a commit.`);
    }
    return draftOf(job, uri, base, intent);
  }

  /** With this folder, nobody takes the files of an unfinished first save for a dataset. */
  protected override async prepare({ conf }: LakeJob, { location }: DeltaDraft): Promise<void> {
    const { fs, path } = await openStore(childOf(location, LOG_FOLDER), conf);
    await fs.mkdirs(path);
  }

  protected override transformOf({ name, type }: PartitionField, job: LakeJob): Transform | undefined {
    if (withoutNull(type).kind !== 'string') return undefined;
    return (value) => {
      if (value !== '') return value;
      const fact = `Some records have an empty '${name}', which a Delta table's partitions store as null`;
      if (!isNullable(type)) throw new HowdahError('TYPE_MISMATCH', `${fact}, and the column is NOT NULL.`);
      job.warn(`${fact}.`);
      return null;
    };
  }

  async tryCommit(
    job: LakeJob,
    base: DeltaSnapshot | undefined,
    draft: DeltaDraft,
    change: Change<DeltaFile>,
  ): Promise<boolean> {
    const { location, protocol, metaData } = draft;
    const version = (base?.version ?? -1) + 1;
    const now = Date.now();
    const actions: Action[] = [
      { commitInfo: await commitInfoOf(job, base, change, now) },
      ...(base ? [] : [{ protocol }]),
      ...(draft.redefines ? [{ metaData }] : []),
      ...(change.ingested ? [{ txn: { appId: INGESTION_APP, version: change.ingested, lastUpdated: now } }] : []),
      ...change.removed.map(({ add }) => ({ remove: removalOf(add, now) })),
      ...change.added.map((file) => ({ add: additionOf(file, draft, now) })),
    ];
    const file = await openStore(childOf(location, LOG_FOLDER, `${versionName(version)}.json`), job.conf);
    if (!(await createOnce(file, Buffer.from(actions.map((action) => `${stringifyJson(action)}\n`).join('')))))
      return false;
    try {
      if (isCheckpointDue(version, metaData))
        await writeCheckpoint(await DeltaSnapshot.of(await DeltaLog.open(location, job), version));
    } catch (error) {
      job.warn(`Version ${version} of ${location} is saved, but its checkpoint is not: ${messageOf(error)}`);
    }
    return true;
  }
}

async function commitInfoOf(
  job: LakeJob,
  base: DeltaSnapshot | undefined,
  { operation }: Change<DeltaFile>,
  now: number,
) {
  const metaData = base?.definition.metaData;
  const previous =
    metaData && hasCommitTimes(metaData) ? await commitTime(base.log, base.version, metaData) : undefined;
  return {
    inCommitTimestamp: previous === undefined ? undefined : Math.max(now, previous + 1),
    timestamp: now,
    operation: operation === 'merge' ? 'MERGE' : 'WRITE',
    operationParameters: operation === 'merge' ? {} : { mode: operation === 'append' ? 'Append' : 'Overwrite' },
    readVersion: base?.version,
    isBlindAppend: operation === 'append',
    engineInfo: 'Howdah',
    // It also makes these bytes differ from those of any rival's commit.
    txnId: job.jobId,
  };
}

function additionOf(
  file: DataFile,
  { location, type, fileType, partitioning, metaData }: DeltaDraft,
  now: number,
): Add {
  const values = partitioning.map((field, at) => {
    const { name } = fileType.fields[type.fields.findIndex(({ name }) => name === field.name)];
    return [name, partitionText(file.partitionValues[at], field.type)];
  });
  const indexed = Number(metaData.configuration['delta.dataSkippingNumIndexedCols'] ?? DEFAULT_INDEXED_COLUMNS);
  return {
    path: encodePath(location, file.uri),
    partitionValues: Object.fromEntries(values),
    size: file.size,
    modificationTime: now,
    dataChange: true,
    stats: statisticsText(file, fileType, indexed),
  };
}

function removalOf({ path, partitionValues = {}, size, tags, deletionVector }: Add, now: number): Remove {
  return {
    path,
    deletionTimestamp: now,
    dataChange: true,
    extendedFileMetadata: true,
    partitionValues,
    size,
    tags,
    deletionVector,
  };
}
