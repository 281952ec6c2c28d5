// The fields of manifest lists and manifests, declared once for reading and for writing.
import { nameMaker } from '../../schema/serialize.js';
import type { Attributes, Schema } from '../../schema/types.js';
import type { Wanted } from './avro-files.js';
import type { BoundField } from './partition-spec.js';
import { avroOfPrimitive } from './types.js';

type Declared = string | { list: Declared; id: number } | { map: string; ids: [number, number] } | { record: Field[] };

/** `versions` has a letter for each format version: the field is `r`equired, `o`ptional or `-` absent. */
type Field = [id: number, name: string, versions: string, type: Declared];

const PARTITION = 102;

const SUMMARY: Field[] = [
  [509, 'contains_null', 'rrr', 'boolean'],
  [518, 'contains_nan', 'ooo', 'boolean'],
  [510, 'lower_bound', 'ooo', 'bytes'],
  [511, 'upper_bound', 'ooo', 'bytes'],
];

const MANIFEST: Field[] = [
  [500, 'manifest_path', 'rrr', 'string'],
  [501, 'manifest_length', 'rrr', 'long'],
  [502, 'partition_spec_id', 'rrr', 'int'],
  [517, 'content', '-rr', 'int'],
  [515, 'sequence_number', '-rr', 'long'],
  [516, 'min_sequence_number', '-rr', 'long'],
  [503, 'added_snapshot_id', 'orr', 'long'],
  [504, 'added_files_count', 'orr', 'int'],
  [505, 'existing_files_count', 'orr', 'int'],
  [506, 'deleted_files_count', 'orr', 'int'],
  [512, 'added_rows_count', 'orr', 'long'],
  [513, 'existing_rows_count', 'orr', 'long'],
  [514, 'deleted_rows_count', 'orr', 'long'],
  [507, 'partitions', 'ooo', { list: { record: SUMMARY }, id: 508 }],
  [519, 'key_metadata', 'ooo', 'bytes'],
  [520, 'first_row_id', '--o', 'long'],
];

const FILE: Field[] = [
  [134, 'content', '-rr', 'int'],
  [100, 'file_path', 'rrr', 'string'],
  [101, 'file_format', 'rrr', 'string'],
  [PARTITION, 'partition', 'rrr', { record: [] }],
  [103, 'record_count', 'rrr', 'long'],
  [104, 'file_size_in_bytes', 'rrr', 'long'],
  [105, 'block_size_in_bytes', 'r--', 'long'],
  [108, 'column_sizes', 'ooo', { map: 'long', ids: [117, 118] }],
  [109, 'value_counts', 'ooo', { map: 'long', ids: [119, 120] }],
  [110, 'null_value_counts', 'ooo', { map: 'long', ids: [121, 122] }],
  [137, 'nan_value_counts', 'ooo', { map: 'long', ids: [138, 139] }],
  [125, 'lower_bounds', 'ooo', { map: 'bytes', ids: [126, 127] }],
  [128, 'upper_bounds', 'ooo', { map: 'bytes', ids: [129, 130] }],
  [131, 'key_metadata', 'ooo', 'bytes'],
  [132, 'split_offsets', 'ooo', { list: 'long', id: 133 }],
  [135, 'equality_ids', '-oo', { list: 'int', id: 136 }],
  [140, 'sort_order_id', 'ooo', 'int'],
  [142, 'first_row_id', '--o', 'long'],
  [143, 'referenced_data_file', '-oo', 'string'],
  [144, 'content_offset', '--o', 'long'],
  [145, 'content_size_in_bytes', '--o', 'long'],
];

const ENTRY: Field[] = [
  [0, 'status', 'rrr', 'int'],
  [1, 'snapshot_id', 'roo', 'long'],
  [3, 'sequence_number', '-oo', 'long'],
  [4, 'file_sequence_number', '-oo', 'long'],
  [2, 'data_file', 'rrr', { record: FILE }],
];

/** A reader takes any version. It leaves out the fields whose names match `unread`. */
function wantedOf(fields: Field[], partition?: Wanted, unread?: RegExp): Wanted {
  const read = fields.filter(([, name]) => !unread?.test(name));
  return new Map(
    read.map(([id, name, versions, type]) => {
      const kind = typeof type === 'string' ? type : 'list' in type ? 'array' : 'map' in type ? 'map' : 'record';
      const item = typeof type !== 'string' && 'list' in type ? type.list : type;
      const inner = typeof item !== 'string' && 'record' in item ? wantedOf(item.record, partition, unread) : undefined;
      return [id, { name, kind, isRequired: versions === 'rrr', inner: id === PARTITION ? partition : inner }];
    }),
  );
}

export const wantedOfList = () => wantedOf(MANIFEST);

/** A partition's values are named by their places in the spec. */
export function wantedOfManifest(spec: BoundField[], unread?: RegExp): Wanted {
  return wantedOf(ENTRY, new Map(spec.map((field, at) => [field['field-id'], { name: `${at}` }])), unread);
}

function recordOf(name: string, fields: Field[], version: number, partition: Attributes[] = []): Schema {
  function avroOf(type: Declared, id: number): Schema {
    if (typeof type === 'string') return type;
    if ('list' in type) return { type: 'array', items: avroOf(type.list, type.id), 'element-id': type.id };
    if (id === PARTITION) return { type: 'record', name: `r${id}`, fields: partition };
    if ('record' in type) return recordOf(`r${id}`, type.record, version, partition);
    const [key, value] = type.ids;
    const pair: Field[] = [
      [key, 'key', 'rrr', 'int'],
      [value, 'value', 'rrr', type.map],
    ];
    return { type: 'array', logicalType: 'map', items: recordOf(`k${key}_v${value}`, pair, version) };
  }
  const present = fields.filter(([, , versions]) => versions[version - 1] !== '-');
  return {
    type: 'record',
    name,
    fields: present.map(([id, name, versions, type]) =>
      fieldOf(id, name, avroOf(type, id), versions[version - 1] === 'r'),
    ),
  };
}

function fieldOf(id: number, name: string, type: Schema, isRequired: boolean): Attributes {
  return { name, ...(isRequired ? { type } : { type: ['null', type], default: null }), 'field-id': id };
}

export const listSchema = (version: number) => recordOf('manifest_file', MANIFEST, version);

export function manifestSchema(version: number, spec: BoundField[]): Schema {
  const newName = nameMaker([]);
  const partition = spec.map(({ name, bound, 'field-id': id }) =>
    fieldOf(id, newName(name), partitionAvro(bound?.type as string, `fixed_${id}`), false),
  );
  return recordOf('manifest_entry', ENTRY, version, partition);
}

/** Iceberg's own Avro differs from ours in its decimals and local timestamps. */
function partitionAvro(type: string, name: string): Schema {
  const avro = avroOfPrimitive(type, name) as Attributes;
  if (type.startsWith('decimal')) {
    return { ...avro, type: 'fixed', name, size: Math.ceil(((avro.precision as number) * Math.log2(10) + 1) / 8) };
  }
  if (!type.startsWith('timestamp')) return Object.keys(avro).length === 1 ? (avro.type as string) : avro;
  return { ...avro, logicalType: String(avro.logicalType).replace('local-', ''), 'adjust-to-utc': type.includes('tz') };
}
