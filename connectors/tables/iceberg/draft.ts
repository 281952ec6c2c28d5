// The table as a save will leave it, apart from its new snapshot.
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { HowdahError } from '../../base/errors.js';
import { openStore } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import type { Draft, Intent } from '../lake/contract.js';
import type { LakeJob } from '../lake/intent.js';
import type { Catalog } from './catalog.js';
import { evolve } from './evolution.js';
import { liveCountOf } from './manifests.js';
import {
  damaged,
  FIRST_PARTITION_ID,
  type Metadata,
  pathTo,
  primitivesIn,
  type SpecField,
  type Struct,
  schemaOf,
  specOf,
  type TableSchema,
  unsupported,
} from './metadata.js';
import { activeFields, boundSpec, parsePartitionBy, textOfField } from './partition-spec.js';
import type { IcebergSnapshot } from './snapshot.js';
import { recordTypeOf, scalarOf } from './types.js';

export interface IcebergDraft extends Draft {
  metadata: Metadata;
}

/** What a task needs to find a partition field's transform. The id makes a rival's change of the spec a conflict. */
export type TransformKey = [transform: string, sourceType: string, specId: number];

export async function draftOf(
  job: LakeJob,
  catalog: Catalog,
  base: IcebergSnapshot | undefined,
  intent: Intent,
): Promise<IcebergDraft> {
  if (base) await refuseFeatures(base, intent);
  const metadata = base
    ? changed(base.state.metadata, intent)
    : await catalog.stage(created(intent, job.options.partitionBy));
  const schema = schemaOf(metadata);
  const specId = metadata['default-spec-id'];
  const spec = boundSpec(metadata, specId);
  if (base) checkPartitionBy(job.options.partitionBy, spec, schema);
  const { 'write.data.path': data, 'write.folder-storage.path': olderData } = metadata.properties;
  const location = (await openStore(metadata.location, job.conf)).uri;
  const type = recordTypeOf(schema, { forWriting: true });
  return {
    metadata,
    location,
    dataFolder: (await openStore(data ?? olderData ?? childOf(location, 'data'), job.conf)).uri,
    type: base?.typeOf(schema) ?? type,
    fileType: type,
    partitioning: spec.map(({ name, transform, sourceType, bound, 'source-id': id }) => ({
      name,
      // The column of a `void` field may be gone, and then any other will do.
      source: (pathTo(schema, id) ?? [schema.fields[0]]).map((field) => field.name),
      type: scalarOf(bound?.type as string),
      transform: JSON.stringify([transform, sourceType as string, specId] satisfies TransformKey),
      isDropped: transform === 'void',
    })),
    storesPartitionColumns: true,
    redefines: metadata !== base?.state.metadata,
  };
}

async function refuseFeatures(base: IcebergSnapshot, { operation }: Intent): Promise<void> {
  const { metadata } = base.state;
  const refusal = (feature: string, advice = 'It can still be read.') =>
    unsupported(feature, `Nothing was saved. ${advice}`);
  const version = metadata['format-version'];
  const counters = [
    metadata['last-column-id'],
    metadata['last-updated-ms'],
    metadata['last-sequence-number'],
    metadata['next-row-id'],
  ];
  if (!counters.slice(0, version + 1).every(Number.isSafeInteger)) throw damaged('one of its counters is missing');
  const type = primitivesIn(base.schema).find((each) => /^(geo|unknown)/.test(each));
  if (type) throw refusal(`a column of the type ${type} to write`);
  if (version >= 3 && operation === 'merge') {
    throw refusal('row lineage to keep through a merge', '`mergeOn` needs a table of the format version 1 or 2.');
  }
  const manifests = await base.manifests();
  if (manifests.some((each) => liveCountOf(each) === undefined || each.added_rows_count == null)) {
    throw refusal('manifests without counts to carry forward', "Spark's rewrite_manifests adds them.");
  }
  const specIds = new Set([metadata['default-spec-id'], ...manifests.map((each) => each.partition_spec_id as number)]);
  const unknown = [...specIds].flatMap((id) => boundSpec(metadata, id)).find(({ bound }) => !bound);
  if (unknown) throw refusal(`the partition transform ${unknown.transform} in '${unknown.name}'`);
  if (activeFields(specOf(metadata).fields).some((field) => !pathTo(base.schema, field['source-id']))) {
    throw damaged('it is partitioned by a column that it does not have');
  }
}

function created(intent: Intent, partitionBy: unknown = []): Metadata {
  const { fields, lastId } = evolve(undefined, intent.type, 0);
  const schema: TableSchema = { type: 'struct', 'schema-id': 0, fields };
  const spec = parsePartitionBy(partitionBy, schema);
  refuseClash(spec, schema);
  return {
    'format-version': 2,
    'table-uuid': randomUUID(),
    location: '',
    'last-sequence-number': 0,
    'last-updated-ms': Date.now(),
    'last-column-id': lastId,
    'current-schema-id': 0,
    schemas: [schema],
    'default-spec-id': 0,
    'partition-specs': [{ 'spec-id': 0, fields: spec }],
    'last-partition-id': FIRST_PARTITION_ID + spec.length - 1,
    'default-sort-order-id': 0,
    'sort-orders': [{ 'order-id': 0, fields: [] }],
    properties: {},
    refs: {},
    snapshots: [],
    'snapshot-log': [],
    'metadata-log': [],
  };
}

/** The same object if the schema stays as it is. */
function changed(metadata: Metadata, intent: Intent): Metadata {
  const current = schemaOf(metadata);
  const { fields, lastId } = evolve(current, intent.type, metadata['last-column-id']);
  if (isDeepStrictEqual(fields, current.fields)) return metadata;
  const id = Math.max(...metadata.schemas.map((schema) => schema['schema-id'])) + 1;
  const schema = { ...current, 'schema-id': id, fields };
  refuseClash(specOf(metadata).fields, { type: 'struct', fields: fields.slice(current.fields.length) });
  const schemas = [...metadata.schemas, schema];
  return {
    ...metadata,
    'last-column-id': lastId,
    'current-schema-id': id,
    schemas,
    ...(metadata.schema && { schema }),
  };
}

/** Other programs cannot open a table in which a partition field has the name of another column. */
function refuseClash(spec: SpecField[], { fields }: Struct): void {
  const clash = spec.find((each) => fields.some(({ id, name }) => name === each.name && id !== each['source-id']));
  if (!clash) return;
  throw new HowdahError(
    'INVALID_ARGUMENT',
    `The column '${clash.name}' has the name of a partition field of the table. Rename it.`,
  );
}

function checkPartitionBy(partitionBy: unknown, spec: SpecField[], schema: Struct): void {
  if (partitionBy === undefined) return;
  const [given, own] = [parsePartitionBy(partitionBy, schema), activeFields(spec)].map(
    (fields) => fields.map((field) => textOfField(field, schema)).join(', ') || 'nothing',
  );
  if (given === own) return;
  throw new HowdahError(
    'INVALID_ARGUMENT',
    `The table is partitioned by ${own}, not by ${given}. Leave out \`partitionBy\`.`,
  );
}
