import { gunzipSync, gzipSync } from 'node:zlib';
import { type Limits, limitsOf } from '../../base/conf/limits.js';
import { hasCode, located, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { parseJson } from '../../base/json/parse.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { isRecord } from '../../schema/types.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { readWhole } from '../lake/log-files.js';
import {
  damaged,
  FIRST_PARTITION_ID,
  type IcebergType,
  type Metadata,
  type SnapshotEntry,
  type SpecField,
  type StructField,
  schemaOf,
  snapshotOf,
  specOf,
  type TableSchema,
  unsupported,
} from './metadata.js';

export const MAX_METADATA_BYTES = 500 * 1024 * 1024;

export async function readMetadata(file: StorePath, { conf }: IoContext): Promise<Metadata> {
  const stored = await readWhole(file);
  try {
    const bytes = stored[0] === 0x1f ? gunzipSync(stored, { maxOutputLength: MAX_METADATA_BYTES }) : stored;
    return metadataOf(parseMetadataJson(bytes.toString(), limitsOf(conf)));
  } catch (error) {
    throw located(error, { uri: file.uri });
  }
}

/** In a folder, rivals must want the same name. So the table's codec decides the extension, as it does for them. */
export function encodeMetadata(metadata: Metadata): { bytes: Buffer; extension: string } {
  const bytes = Buffer.from(stringifyJson(metadata));
  const isGzip = metadata.properties['write.metadata.compression-codec']?.toLowerCase() === 'gzip';
  return isGzip ? { bytes: gzipSync(bytes), extension: '.gz.metadata.json' } : { bytes, extension: '.metadata.json' };
}

export const metadataFolderOf = ({ location, properties }: Metadata) =>
  properties['write.metadata.path'] ?? childOf(location, 'metadata');

export function parseMetadataJson(text: string, limits: Limits): unknown {
  try {
    return parseJson(text, limits);
  } catch (error) {
    throw hasCode(error, 'BAD_RECORD') ? damaged(`it is not JSON (${messageOf(error)})`) : error;
  }
}

/** Checks the JSON, and fills in what version 1 may leave out. */
export function metadataOf(json: unknown): Metadata {
  check(isRecord(json) && Number.isInteger(json['format-version']), 'format-version');
  const given = Object.fromEntries(Object.entries(json as object).filter(([, value]) => value !== null));
  const metadata = {
    properties: {},
    snapshots: [],
    refs: {},
    'snapshot-log': [],
    'metadata-log': [],
    ...given,
  } as unknown as Metadata;
  const version = metadata['format-version'];
  if (version < 1 || version > 3) throw unsupported(`the format version ${version}`);
  if (version === 1) {
    metadata.schemas ??= [{ 'schema-id': 0, ...metadata.schema } as TableSchema];
    metadata['current-schema-id'] ??= metadata.schema?.['schema-id'] ?? 0;
    metadata['partition-specs'] ??= [{ 'spec-id': 0, fields: metadata['partition-spec'] as SpecField[] }];
    metadata['default-spec-id'] ??= 0;
  }
  if (metadata['current-snapshot-id'] === -1) metadata['current-snapshot-id'] = undefined;

  check(typeof metadata.location === 'string' && metadata.location !== '', 'location');
  metadata.location = metadata.location.replace(/(?<=[^/])\/+$/, '');
  check(
    all(metadata.schemas, (schema) => Array.isArray(schema.fields) && isType({ ...schema, type: 'struct' })),
    'schemas',
  );
  check(
    all(metadata['partition-specs'], ({ fields }) => all(fields, isSpecField)),
    'partition-specs',
  );
  for (const { fields } of metadata['partition-specs']) {
    for (const [at, field] of fields.entries()) field['field-id'] ??= FIRST_PARTITION_ID + at;
  }
  check(all(metadata.snapshots, isSnapshot), 'snapshots');
  check(all(metadata['snapshot-log'], isDated), 'snapshot-log');
  check(Array.isArray(metadata['metadata-log']), 'metadata-log');
  check(isRecord(metadata.refs) && all(Object.values(metadata.refs), (ref) => isId(ref['snapshot-id'])), 'refs');
  const { properties } = metadata;
  check(isRecord(properties) && Object.values(properties).every((value) => typeof value === 'string'), 'properties');
  check(schemaOf(metadata), 'current-schema-id');
  check(specOf(metadata), 'default-spec-id');
  const current = metadata['current-snapshot-id'];
  check(current === undefined || snapshotOf(metadata, current), 'current-snapshot-id');
  // A table that has lost the key would otherwise read as empty.
  check(!metadata.refs.main || metadata.refs.main['snapshot-id'] === current, 'current-snapshot-id');
  if (properties['encryption.key-id'] || metadata.snapshots.some((each) => each['key-id']))
    throw unsupported('encryption');
  return metadata;
}

function check(holds: unknown, key: string): void {
  if (!holds) throw damaged(`'${key}' is missing or not valid`);
}

const all = <T>(items: T[], holds: (item: T) => unknown) =>
  Array.isArray(items) && items.every((item) => isRecord(item) && holds(item));
const isId = (id: unknown) => typeof id === 'bigint' || Number.isInteger(id);
const isDated = (entry: Metadata['snapshot-log'][0]) =>
  isId(entry['snapshot-id']) && Number.isInteger(entry['timestamp-ms']);
const isSpecField = ({ name, transform }: SpecField) => typeof name === 'string' && typeof transform === 'string';

function isSnapshot(snapshot: SnapshotEntry): boolean {
  const { manifests, 'manifest-list': list } = snapshot;
  const paths = list === undefined ? manifests : [list];
  return isDated(snapshot) && Array.isArray(paths) && paths.every((path) => typeof path === 'string');
}

function isType(type: IcebergType): boolean {
  if (typeof type === 'string') return true;
  if (!isRecord(type)) return false;
  if (type.type === 'list') return isType(type.element);
  if (type.type === 'map') return isType(type.key) && isType(type.value);
  const isField = ({ id, name, type }: StructField) => Number.isInteger(id) && typeof name === 'string' && isType(type);
  return type.type === 'struct' && all(type.fields, isField);
}
