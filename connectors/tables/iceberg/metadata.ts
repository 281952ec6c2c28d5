// A table's metadata file, under the specification's own names. Keys that are not listed here are kept as they are.
import { corrupt, HowdahError } from '../../base/errors.js';

/** A 64-bit id, which is a number where that is exact. */
export type Id = number | bigint;

export type IcebergType = string | Struct | List | MapOf;

export interface Struct {
  type: 'struct';
  fields: StructField[];
}

export interface StructField {
  id: number;
  name: string;
  required: boolean;
  type: IcebergType;
  doc?: string;
  'initial-default'?: unknown;
  'write-default'?: unknown;
}

interface List {
  type: 'list';
  'element-id': number;
  'element-required': boolean;
  element: IcebergType;
}

interface MapOf {
  type: 'map';
  'key-id': number;
  key: IcebergType;
  'value-id': number;
  'value-required': boolean;
  value: IcebergType;
}

export interface TableSchema extends Struct {
  'schema-id': number;
}

export interface SpecField {
  'source-id': number;
  'field-id': number;
  name: string;
  transform: string;
}

interface Spec {
  'spec-id': number;
  fields: SpecField[];
}

export interface SnapshotEntry {
  'snapshot-id': Id;
  'parent-snapshot-id'?: Id;
  'sequence-number'?: number;
  'timestamp-ms': number;
  'manifest-list'?: string;
  /** Early writers named the manifests here. */
  manifests?: string[];
  summary?: Record<string, string>;
  'schema-id'?: number;
  'first-row-id'?: number;
  'added-rows'?: number;
  'key-id'?: string;
}

export interface Metadata {
  'format-version': number;
  'table-uuid'?: string;
  location: string;
  'last-sequence-number'?: number;
  'last-updated-ms': number;
  'last-column-id': number;
  schemas: TableSchema[];
  'current-schema-id': number;
  'partition-specs': Spec[];
  'default-spec-id': number;
  'last-partition-id'?: number;
  'sort-orders'?: object[];
  'default-sort-order-id'?: number;
  properties: Record<string, string>;
  'current-snapshot-id'?: Id;
  snapshots: SnapshotEntry[];
  refs: Record<string, { 'snapshot-id': Id; type: string }>;
  'snapshot-log': { 'snapshot-id': Id; 'timestamp-ms': number }[];
  'metadata-log': { 'metadata-file': string; 'timestamp-ms': number }[];
  'next-row-id'?: number;
  /** Version 1 has these in place of the lists, or beside them. */
  schema?: TableSchema;
  'partition-spec'?: SpecField[];
}

export const FIRST_PARTITION_ID = 1000;

export const damaged = (problem: string) => corrupt(`The Iceberg table's metadata is damaged: ${problem}.`);

export function unsupported(feature: string, advice = ''): HowdahError {
  return new HowdahError(
    'UNSUPPORTED',
    `The Iceberg table has ${feature}, which Howdah does not support. ${advice}`.trim(),
  );
}

export function schemaOf(metadata: Metadata, id = metadata['current-schema-id']): TableSchema {
  return metadata.schemas.find((schema) => schema['schema-id'] === id) as TableSchema;
}

export function specOf(metadata: Metadata, id = metadata['default-spec-id']): Spec {
  return metadata['partition-specs'].find((spec) => spec['spec-id'] === id) as Spec;
}

export function snapshotOf(metadata: Metadata, id: Id | string | undefined): SnapshotEntry | undefined {
  return metadata.snapshots.find((snapshot) => String(snapshot['snapshot-id']) === String(id));
}

/** The fields that lead to a column through structs. */
export function pathTo({ fields }: Struct, id: number): StructField[] | undefined {
  for (const field of fields) {
    const rest = field.id === id ? [] : isStruct(field.type) && pathTo(field.type, id);
    if (rest) return [field, ...rest];
  }
  return undefined;
}

/** The same in the newest schema that has the column, which may since have been dropped. */
export function lastPathTo(metadata: Metadata, id: number): StructField[] | undefined {
  for (const schema of [schemaOf(metadata), ...metadata.schemas.toReversed()]) {
    const path = pathTo(schema, id);
    if (path) return path;
  }
  return undefined;
}

export function fieldAt(struct: Struct, [name, ...rest]: string[]): StructField | undefined {
  const field = struct.fields.find((each) => each.name === name);
  if (!field || rest.length === 0) return field;
  return isStruct(field.type) ? fieldAt(field.type, rest) : undefined;
}

export function primitivesIn(type: IcebergType): string[] {
  if (typeof type === 'string') return [type];
  if (type.type === 'struct') return type.fields.flatMap((field) => primitivesIn(field.type));
  return type.type === 'list' ? primitivesIn(type.element) : [type.key, type.value].flatMap(primitivesIn);
}

export const isStruct = (type: IcebergType): type is Struct => typeof type !== 'string' && type.type === 'struct';
