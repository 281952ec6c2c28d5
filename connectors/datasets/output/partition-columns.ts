import type { ColumnBatch } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { takeBatch } from '../../schema/columns/select.js';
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
      const values = at < 0 ? new Array(length) : valuesOf(type.fields[at].type, batch.columns[at]);
      folders = refine(groups, folders, values, (value) => this.folderOf(name, value));
    }
    if (folders.length === 1) return new Map([[folders[0], rest]]);
    return new Map(rowsOfEach(groups, folders.length).map((rows, group) => [folders[group], takeBatch(rest, rows)]));
  }
}

/** Splits each group of rows by one more field. `groups` is renumbered, and the new groups' folders are returned. */
function refine(
  groups: Int32Array,
  parents: string[],
  values: unknown[],
  folderOf: (value: unknown) => string,
): string[] {
  const byValue = parents.map(() => new Map<unknown, number>());
  // Different values, such as null and '', can share a folder.
  const byFolder = new Map<string, number>();
  for (let row = 0; row < groups.length; row++) {
    const parent = groups[row];
    let group = byValue[parent].get(values[row]);
    if (group === undefined) {
      const folder = `${parents[parent]}${parents[parent] && '/'}${folderOf(values[row])}`;
      group = byFolder.get(folder) ?? byFolder.size;
      byFolder.set(folder, group);
      byValue[parent].set(values[row], group);
    }
    groups[row] = group;
  }
  return [...byFolder.keys()];
}

function rowsOfEach(groups: Int32Array, count: number): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let row = 0; row < groups.length; row++) sizes[groups[row]]++;
  const rows = Array.from(sizes, (size) => new Int32Array(size));
  sizes.fill(0);
  for (let row = 0; row < groups.length; row++) rows[groups[row]][sizes[groups[row]]++] = row;
  return rows;
}
