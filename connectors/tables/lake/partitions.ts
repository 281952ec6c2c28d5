import { shortHash } from '../../base/short-hash.js';
import { partitionFolder } from '../../datasets/partition-folders.js';
import type { Column, ColumnBatch } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { storedAt } from '../../schema/columns/stored.js';
import { identityOf, type Key } from '../../schema/ordering.js';
import { valuePresenter } from '../../schema/present.js';
import { isScalar, type RecordType, type Stored, type Type, withoutNull } from '../../schema/types.js';
import type { PartitionField, Transform } from './contract.js';

/** Most stores take names of 255 bytes. The log has the values, so a folder's name need not. */
const MAX_FOLDER_BYTES = 200;

/** Equal values give the same result, for a Map. */
const identity = (value: Stored) => (Object.is(value, -0) ? '-0' : value === null ? null : identityOf(value as Key));

/** Equal for equal lists of scalars. */
export function keyOfValues(values: Stored[]): string {
  return JSON.stringify(values.map((value) => (value === null ? null : String(identity(value)))));
}

interface Node {
  children: Map<unknown, Node>;
  values: Stored[];
  number?: number;
}

/** Numbers the partitions that a task's rows fall into. */
export class Partitions {
  /** The values of each, by its number. */
  readonly values: Stored[][] = [];
  readonly #root: Node = { children: new Map(), values: [] };

  constructor(readonly fields: (PartitionField & { apply?: Transform })[]) {}

  numbersOf(batch: ColumnBatch): Int32Array {
    const columns = this.fields.map(({ source, apply }) => {
      const values = storedValues(batch, source);
      return apply ? values.map((value) => (value === null ? null : apply(value))) : values;
    });
    const numbers = new Int32Array(batch.length);
    for (let row = 0; row < numbers.length; row++) {
      let node = this.#root;
      for (const column of columns) node = node.children.get(identity(column[row])) ?? childOf(node, column[row]);
      node.number ??= this.values.push(node.values) - 1;
      numbers[row] = node.number;
    }
    return numbers;
  }

  foldersOf(number: number): string[] {
    return this.fields.map(({ name, type }, at) => {
      const value = valuePresenter(type)(this.values[number][at]);
      const text = value === null ? null : Buffer.isBuffer(value) ? value.toString('hex') : String(value);
      const folder = partitionFolder(name, text);
      return Buffer.byteLength(folder) > MAX_FOLDER_BYTES ? partitionFolder(name, shortHash(folder)) : folder;
    });
  }
}

function childOf(node: Node, value: Stored): Node {
  // Bytes would keep their whole batch alive.
  const child = { children: new Map(), values: [...node.values, Buffer.isBuffer(value) ? Buffer.from(value) : value] };
  node.children.set(identity(value), child);
  return child;
}

function storedValues({ type: root, length, columns }: ColumnBatch, path: string[]): Stored[] {
  let type: Type = root;
  let column: Column = { layout: 'struct', length, fields: columns };
  for (const name of path) {
    if (column.layout !== 'struct') break;
    const { fields } = type as RecordType;
    const at = fields.findIndex((field) => field.name === name);
    [type, column] = [withoutNull(fields[at].type), column.fields[at]] as [Type, Column];
  }
  if (isScalar(type) && !type.logical && type.kind !== 'long') return valuesOf(type, column) as Stored[];
  const values: Stored[] = [];
  for (let row = 0; row < length; row++) values.push(storedAt(type, column, row));
  return values;
}
