// The statistics by which readers skip our files and manifests.
import { compareKeys, type Key } from '../../schema/ordering.js';
import type { Stored } from '../../schema/types.js';
import type { DataFile } from '../lake/contract.js';
import { type ContentFile, DATA, type Entry, type FieldSummary } from './manifests.js';
import { isStruct, type Metadata, type Struct, schemaOf } from './metadata.js';
import type { BoundField } from './partition-spec.js';
import { bytesOfValue, shortBound } from './values.js';

/** Version 1 requires it, and nothing reads it. */
const BLOCK_SIZE = 64n * 1024n * 1024n;

/** The primitive columns outside lists and maps, with the mode of their metrics. */
function* columnsOf(
  { fields }: Struct,
  properties: Metadata['properties'],
  prefix = '',
): Generator<[number, { type: string; mode: string }]> {
  for (const { id, name, type } of fields) {
    if (isStruct(type)) yield* columnsOf(type, properties, `${prefix}${name}.`);
    if (typeof type !== 'string') continue;
    const mode =
      properties[`write.metadata.metrics.column.${prefix}${name}`] ?? properties['write.metadata.metrics.default'];
    yield [id, { type, mode: mode?.toLowerCase() ?? 'truncate(16)' }];
  }
}

export function contentFilesOf(files: DataFile[], metadata: Metadata): ContentFile[] {
  const known = new Map(columnsOf(schemaOf(metadata), metadata.properties));
  return files.map(({ uri, size, rows, partitionValues, columns }) => {
    const file = {
      content: DATA,
      file_path: uri,
      file_format: 'PARQUET',
      partition: partitionValues,
      record_count: BigInt(rows),
      file_size_in_bytes: BigInt(size),
      block_size_in_bytes: BLOCK_SIZE,
      value_counts: new Map(),
      null_value_counts: new Map(),
      nan_value_counts: new Map(),
      lower_bounds: new Map(),
      upper_bounds: new Map(),
    };
    for (const { fieldId: id, values, nulls, min, max } of columns) {
      const { type = '', mode = 'none' } = known.get(id as number) ?? {};
      if (mode === 'none' || nulls === undefined) continue;
      file.value_counts.set(id, BigInt(values));
      file.null_value_counts.set(id, BigInt(nulls));
      // Java orders UUIDs by signed halves, and would skip files by true bounds.
      if (min == null || max == null || type === 'uuid') continue;
      // A column with a NaN has no bounds.
      if (type === 'float' || type === 'double') file.nan_value_counts.set(id, 0n);
      const width = mode === 'full' ? Infinity : Number(/^truncate\((\d+)\)$/.exec(mode)?.[1]);
      if (!width) continue;
      const lower = shortBound(type, boundBytes(type, min, 'min'), width, 'min');
      const upper = shortBound(type, boundBytes(type, max, 'max'), width, 'max');
      if (lower) file.lower_bounds.set(id, lower);
      if (upper) file.upper_bounds.set(id, upper);
    }
    return file;
  });
}

/** Java takes a summary without bounds for one of only nulls, so a spec with a UUID gets none at all. */
export function summariesOf(spec: BoundField[], entries: Entry[]): FieldSummary[] | null {
  if (spec.some(({ bound }) => bound?.type === 'uuid')) return null;
  return spec.map(({ bound }, at) => {
    const all = entries.map((entry) => entry.data_file.partition[at]);
    const values = (all.filter((value) => value !== null && !Number.isNaN(value)) as Key[]).sort(compareKeys);
    return {
      contains_null: all.includes(null),
      contains_nan: all.includes(Number.NaN),
      lower_bound: values.length > 0 ? boundBytes(bound?.type as string, values[0], 'min') : null,
      upper_bound: values.length > 0 ? boundBytes(bound?.type as string, values[values.length - 1], 'max') : null,
    };
  });
}

/** In Iceberg, -0 is less than 0. */
function boundBytes(type: string, value: Stored, side: 'min' | 'max'): Buffer {
  return bytesOfValue(type, value === 0 ? (side === 'min' ? -0 : 0) : value);
}
