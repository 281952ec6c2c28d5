// A Delta table as a save will leave it.
import { randomUUID } from 'node:crypto';
import { HowdahError } from '../../base/errors.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { partitionNames } from '../../datasets/output/partition-writer.js';
import { isScalar, type RecordType, typeLabel, withoutNull } from '../../schema/types.js';
import type { Draft, Intent, PartitionField } from '../lake/contract.js';
import type { LakeJob } from '../lake/intent.js';
import type { Metadata, Protocol } from './actions.js';
import { refuseWriting } from './features.js';
import { withColumns } from './new-columns.js';
import { allFields, COLUMN_ID, PHYSICAL_NAME, type Struct, scalarsOf, typeOf } from './schema.js';
import type { DeltaSnapshot } from './snapshot.js';

export interface DeltaDraft extends Draft {
  protocol: Protocol;
  metaData: Metadata;
}

const MAX_COLUMN_ID = 'delta.columnMapping.maxColumnId';

export function draftOf(job: LakeJob, location: string, base: DeltaSnapshot | undefined, intent: Intent): DeltaDraft {
  const { mapping = 'none', schema: old = { type: 'struct', fields: [] } as Struct } = base ?? {};
  const before = base?.definition.metaData;
  const ids = allFields(old).map(({ metadata }) => Number(metadata?.[COLUMN_ID] ?? 0));
  let lastId = ids.reduce((a, b) => Math.max(a, b), Number(before?.configuration[MAX_COLUMN_ID] ?? 0));
  const mapped = () =>
    mapping === 'none' ? {} : { [COLUMN_ID]: ++lastId, [PHYSICAL_NAME]: `col-${job.jobId}-${lastId}` };
  const schema = withColumns(old, intent.type, mapped);
  const type = typeOf(schema, mapping);
  const partitioning = partitioningOf(job, type, base);
  const redefines = !base || allFields(schema).length > ids.length;
  const metaData: Metadata = {
    id: randomUUID(),
    format: { provider: 'parquet', options: {} },
    partitionColumns: partitioning.map(({ name }) => name),
    createdTime: Date.now(),
    ...before,
    schemaString: stringifyJson(schema),
    configuration: { ...before?.configuration, ...(mapping !== 'none' && { [MAX_COLUMN_ID]: String(lastId) }) },
  };
  const protocol = base?.definition.protocol ?? protocolFor(schema);
  refuseWriting(protocol, metaData, schema, intent, location);
  const fileType = typeOf(schema, mapping, true);
  return {
    location,
    dataFolder: location,
    type,
    fileType,
    partitioning,
    storesPartitionColumns: false,
    redefines,
    protocol,
    metaData,
  };
}

/** The oldest that holds the schema, so that the most tools can use the table. */
function protocolFor(schema: Struct): Protocol {
  if (!scalarsOf(schema).includes('timestamp_ntz')) return { minReaderVersion: 1, minWriterVersion: 2 };
  const features = ['timestampNtz'];
  return { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: features, writerFeatures: features };
}

function partitioningOf({ options, path }: LakeJob, type: RecordType, base?: DeltaSnapshot): PartitionField[] {
  const invalid = (problem: string) => new HowdahError('INVALID_ARGUMENT', `Cannot save to ${path}: ${problem}.`);
  const existing = base?.partitionFields.map(({ name }) => name);
  const names = options.partitionBy === undefined ? (existing ?? []) : partitionNames(options.partitionBy);
  if (existing && JSON.stringify(existing) !== JSON.stringify(names)) {
    const state = existing.length > 0 ? `is partitioned by ${existing.join(', ')}` : 'is not partitioned';
    throw invalid(`the table ${state}. Leave out \`partitionBy\`, or save to another`);
  }
  const fields = names.map((name) => {
    const field = type.fields.find((each) => each.name === name);
    if (!field) throw invalid(`\`partitionBy\` names '${name}', but the records have no such field`);
    const column = withoutNull(field.type);
    if (isScalar(column) && (column.kind !== 'bytes' || column.logical))
      return { name, source: [name], type: field.type };
    throw invalid(`'${name}' is ${typeLabel(column)}, which cannot partition a table`);
  });
  if (fields.length === type.fields.length) throw invalid('a table needs a column besides those that partition it');
  return fields;
}
