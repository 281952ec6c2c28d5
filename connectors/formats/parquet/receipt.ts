// What a writer reports of a file, for the log of a table that it belongs to.
import { compareKeys, type Key } from '../../schema/ordering.js';
import type { Stored } from '../../schema/types.js';
import { assemblerOf } from './assemble.js';
import { type Chunk, RowGroup, type WrittenGroups } from './metadata.js';
import type { FilePlan } from './row-group-writer.js';
import { statisticsOf } from './statistics.js';

export interface ParquetReceipt {
  rows: number;
  /** The size of the file. */
  bytes: number;
  columns: ColumnSummary[];
}

/** One leaf of the schema, over all row groups. */
export interface ColumnSummary {
  /** As in the file, with the `list` and `key_value` groups. */
  path: string[];
  fieldId?: number;
  /** With the nulls. */
  values: number;
  nulls?: number;
  /** Stored values, with text as its bytes. Absent where a value is NaN or very long, or the type has no order. */
  min?: Stored;
  max?: Stored;
}

export function receiptOf(
  { type, layout }: FilePlan,
  { rows, rowGroups }: WrittenGroups,
  bytes: number,
): ParquetReceipt {
  const groups = rowGroups.map((group) => RowGroup.decode(group));
  const columns = assemblerOf(type, layout).leaves.map(({ leaf: { index, path, element }, type }): ColumnSummary => {
    const chunks = groups.map((group) => group.columns[index].chunk as Chunk);
    const parts = chunks.map(({ statistics = {}, values }) => statisticsOf(statistics, values, element, type));
    const filled = parts.filter(({ nulls, count }) => nulls !== count);
    const bound = (name: 'min' | 'max') => {
      const keys = filled.map((part) => part[name] as Key | undefined);
      return keys.includes(undefined) ? undefined : (keys as Key[]).sort(compareKeys).at(name === 'min' ? 0 : -1);
    };
    const nulls = parts.reduce((sum, part) => sum + (part.nulls ?? NaN), 0);
    const values = chunks.reduce((sum, chunk) => sum + chunk.values, 0);
    return {
      path,
      fieldId: element.fieldId,
      values,
      nulls: Number.isNaN(nulls) ? undefined : nulls,
      min: bound('min'),
      max: bound('max'),
    };
  });
  return { rows, bytes, columns };
}
