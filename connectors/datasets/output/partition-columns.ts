import { bitAt } from '../../schema/columns/bitmap.js';
import { type Column, type ColumnBatch, halvesOf, nullColumn } from '../../schema/columns/column.js';
import { DistinctValues } from '../../schema/columns/distinct.js';
import { valuesOf } from '../../schema/columns/records.js';
import { slice, takeBatch } from '../../schema/columns/select.js';
import type { RecordType } from '../../schema/types.js';

/** Sorts the rows of column batches by their partition folders. */
export class ColumnPartitioner {
  #type?: RecordType;
  #rest?: RecordType;

  /** `folderOf` names the folder for one value of a field. */
  constructor(
    readonly names: string[],
    readonly folderOf: (name: string, value: unknown) => string,
  ) {}

  /** By folder, its rows without the partition fields. */
  group(batch: ColumnBatch): Map<string, ColumnBatch> {
    const { type, length } = batch;
    if (type !== this.#type)
      [this.#type, this.#rest] = [
        type,
        { ...type, fields: type.fields.filter(({ name }) => !this.names.includes(name)) },
      ];
    const columns = batch.columns.filter((_, at) => !this.names.includes(type.fields[at].name));
    const rest = { type: this.#rest as RecordType, length, columns };

    let folders = [''];
    const groups = new Int32Array(length);
    for (const name of this.names) {
      const at = type.fields.findIndex((field) => field.name === name);
      const column = at < 0 ? nullColumn(length) : batch.columns[at];
      const valueAt = (row: number) =>
        at < 0 ? undefined : valuesOf(type.fields[at].type, slice(column, row, row + 1))[0];
      folders = refine(groups, folders, codesOf(column), (row) => this.folderOf(name, valueAt(row)));
    }
    if (folders.length === 1) return new Map([[folders[0], rest]]);
    return new Map(rowsOfEach(groups, folders.length).map((rows, group) => [folders[group], takeBatch(rest, rows)]));
  }
}

/** A number for each row, the same only where the values are. No string is made, as there are few distinct ones. */
function codesOf(column: Column): Int32Array {
  const { length, validity } = column;
  let codes: Int32Array;
  if (column.layout === 'null') return new Int32Array(length);
  if (column.layout === 'dictionary') codes = column.indices.slice();
  else if (column.layout === 'boolean') codes = new Int32Array(length).map((_, row) => bitAt(column.values, row));
  else if ('data' in column || ('values' in column && column.layout !== 'map'))
    codes = new DistinctValues().indicesOf(column);
  else codes = new Int32Array(length).map((_, row) => row);
  if (validity) for (let row = 0; row < length; row++) if (bitAt(validity, row) === 0) codes[row] = -1;
  return codes;
}

/** Splits each group of rows by one more field. `groups` is renumbered, and the new groups' folders are returned. */
function refine(groups: Int32Array, parents: string[], codes: Int32Array, folderAt: (row: number) => string): string[] {
  const pairs = parents.length === 1 && isInOrderOfUse(codes) ? codes : pairsOf(groups, codes);
  // Different values, such as null and '', can share a folder.
  const byFolder = new Map<string, number>();
  const groupOf: number[] = [];
  for (let row = pairs.indexOf(0); row >= 0; row = pairs.indexOf(groupOf.length, row)) {
    const parent = parents[groups[row]];
    const folder = `${parent}${parent && '/'}${folderAt(row)}`;
    if (!byFolder.has(folder)) byFolder.set(folder, byFolder.size);
    groupOf.push(byFolder.get(folder) as number);
  }
  groups.set(groupOf.length === byFolder.size ? pairs : pairs.map((pair) => groupOf[pair]));
  return [...byFolder.keys()];
}

/** Whether the codes count up from 0 as they first appear. */
function isInOrderOfUse(codes: Int32Array): boolean {
  for (let row = 0, next = 0; row < codes.length; row++) {
    if (codes[row] >>> 0 > next) return false;
    if (codes[row] === next) next++;
  }
  return true;
}

/** Such codes for the pairs of a group and a code. */
function pairsOf(groups: Int32Array, codes: Int32Array): Int32Array {
  const { length } = groups;
  const values = new BigInt64Array(length);
  interleave(groups, codes, halvesOf(values));
  return new DistinctValues().indicesOf({ layout: 'int64', length, validity: undefined, values });
}

function interleave(even: Int32Array, odd: Int32Array, both: Int32Array): void {
  for (let i = 0; i < even.length; i++) {
    both[2 * i] = even[i];
    both[2 * i + 1] = odd[i];
  }
}

function rowsOfEach(groups: Int32Array, count: number): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let row = 0; row < groups.length; row++) sizes[groups[row]]++;
  // Each size becomes the group's start in one array, and then moves on to its end.
  for (let group = 0, start = 0; group < count; group++) [sizes[group], start] = [start, start + sizes[group]];
  const rows = new Int32Array(groups.length);
  for (let row = 0; row < groups.length; row++) rows[sizes[groups[row]]++] = row;
  return Array.from(sizes, (end, group) => rows.subarray(sizes[group - 1] ?? 0, end));
}
