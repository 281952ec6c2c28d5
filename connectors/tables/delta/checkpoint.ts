// A checkpoint spares readers the commits before it. Ours are in one Parquet file, which every table allows.
import { hasCode } from '../../base/errors.js';
import { drainInto } from '../../datasets/output/drain.js';
import { ParquetOutputFormat } from '../../formats/parquet/output.js';
import { schemaJson } from '../../schema/serialize.js';
import { parseTypeName } from '../../schema/type-names.js';
import { isRecord, type Type, withoutNull } from '../../schema/types.js';
import { createAtomically } from '../../stores/atomic-file.js';
import { moveTo } from '../../stores/paths/entry.js';
import { childOf } from '../../stores/uri.js';
import { replaceHint } from '../lake/log-files.js';
import type { Action, Metadata } from './actions.js';
import { isOn } from './history.js';
import { LOG_FOLDER, versionName } from './paths.js';
import type { DeltaSnapshot } from './snapshot.js';

const TEXTS = 'map<string,string>';
const VECTOR = 'struct<storageType:string,pathOrInlineDv:string,offset:int,sizeInBytes:int,cardinality:long>';
const FILE = `path:string,partitionValues:${TEXTS},size:long,dataChange:boolean,tags:${TEXTS},deletionVector:${VECTOR}`;
const ROW = `struct<
  txn:struct<appId:string,version:long,lastUpdated:long>,
  add:struct<${FILE},modificationTime:long,stats:string>,
  remove:struct<${FILE},deletionTimestamp:long,extendedFileMetadata:boolean>,
  metaData:struct<id:string,name:string,description:string,format:struct<provider:string,options:${TEXTS}>,
    schemaString:string,partitionColumns:array<string>,configuration:${TEXTS},createdTime:long>,
  protocol:struct<minReaderVersion:int,minWriterVersion:int,readerFeatures:array<string>,writerFeatures:array<string>>,
  domainMetadata:struct<domain:string,configuration:string,removed:boolean>>`;

const DEFAULT_INTERVAL = 10;
const BATCH_ROWS = 1024;
const HOURS = { hour: 1, day: 24, week: 168 };

export function isCheckpointDue(version: number, { configuration }: Metadata): boolean {
  // A table that wants its statistics as structs gets its checkpoints from the writers that make those.
  const wantsStructs =
    isOn(configuration['delta.checkpoint.writeStatsAsStruct']) ||
    configuration['delta.checkpoint.writeStatsAsJson'] === 'false';
  return (
    !wantsStructs &&
    version > 0 &&
    version % (Number(configuration['delta.checkpointInterval']) || DEFAULT_INTERVAL) === 0
  );
}

export async function writeCheckpoint(snapshot: DeltaSnapshot): Promise<void> {
  const { log, version, definition } = snapshot;
  const { protocol, metaData, others } = definition;
  const { adds, removes } = await snapshot.fileActions(true);
  const expired = Date.now() - retentionOf(metaData);
  const actions: Action[] = [{ protocol }, { metaData }, ...others.values()];
  for (const add of adds.values()) actions.push({ add: { partitionValues: {}, ...add, dataChange: false } });
  for (const remove of removes.values()) {
    if ((remove.deletionTimestamp ?? 0) > expired) actions.push({ remove: { ...remove, dataChange: false } });
  }

  const type = withoutNull(parseTypeName(ROW));
  async function* batches(): AsyncGenerator<unknown[]> {
    for (let at = 0; at < actions.length; at += BATCH_ROWS) {
      yield actions.slice(at, at + BATCH_ROWS).map((action) => knownFields(action, type));
    }
  }
  const { root, io } = log;
  const folder = childOf(root.path, LOG_FOLDER);
  const sink = await createAtomically(root.fs, childOf(folder, `${versionName(version)}.checkpoint.parquet`), false);
  try {
    const job = { ...io, path: root.uri, jobId: '', options: { schema: schemaJson(type) } };
    await drainInto(await new ParquetOutputFormat().openSink(sink, job, []), batches());
  } catch (error) {
    await sink.abort();
    if (hasCode(error, 'ALREADY_EXISTS')) return;
    throw error;
  }
  await replaceHint(
    moveTo(root, childOf(folder, '_last_checkpoint')),
    `${JSON.stringify({ version, size: actions.length })}\n`,
  );
}

/** How long a vacuum must still know of a removed file, in milliseconds. */
function retentionOf({ configuration }: Metadata): number {
  const text = configuration['delta.deletedFileRetentionDuration'] ?? '1 week';
  const [, count, unit] = /^(?:interval )?(\d+) (hour|day|week)s?$/.exec(text.trim().toLowerCase()) ?? [];
  return count ? Number(count) * HOURS[unit as keyof typeof HOURS] * 3_600_000 : Infinity;
}

function knownFields(value: unknown, declared: Type): unknown {
  const type = withoutNull(declared);
  if (type.kind !== 'record' || !isRecord(value)) return value;
  return Object.fromEntries(type.fields.map(({ name, type }) => [name, knownFields(value[name], type)]));
}
