// flechette trusts every length in the metadata, so a damaged one would exhaust the memory. They are checked here first.
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { damaged } from './metadata.js';

/** By slot: a nested table, a vector of tables, or a vector of items with this many bytes. */
type Shape = Record<number, TableName | [TableName] | number>;
export type TableName = 'Footer' | 'Schema' | 'Field' | 'Union' | 'Pair' | 'RecordBatch' | 'DictionaryBatch';

const SHAPES: Record<TableName, Shape> = {
  Footer: { 1: 'Schema', 2: 24, 3: 24 },
  Schema: { 1: ['Field'], 2: ['Pair'] },
  Field: { 5: ['Field'], 6: ['Pair'] },
  Union: { 1: 4 },
  Pair: {},
  RecordBatch: { 1: 16, 2: 16, 4: 8 },
  DictionaryBatch: { 1: 'RecordBatch' },
};
const UNION_TYPE = 14;

/** A flatbuffer. A table is named by the position of the offset that points to it: 0 for the root. */
export class Flatbuffer {
  /** Tables may share their parts, so a small buffer could stand for a huge tree. */
  #itemsLeft: number;

  constructor(
    readonly bytes: Buffer,
    readonly limits: Limits,
  ) {
    this.#itemsLeft = bytes.length;
  }

  /** The position of a table's field, or 0 if it is absent. */
  field(table: number, slot: number): number {
    const start = this.#follow(table);
    const slots = start - this.integer(start, 4);
    const offset = 4 + 2 * slot < this.integer(slots, 2) ? this.integer(slots + 4 + 2 * slot, 2) : 0;
    return offset && start + offset;
  }

  /** A whole number of `size` bytes in a table, 0 by default. Of eight bytes, the low six are enough. */
  scalar(table: number, slot: number, size: number): number {
    const at = this.field(table, slot);
    return at && this.integer(at, Math.min(size, 6));
  }

  integer(at: number, size: number): number {
    if (at < 0 || at + size > this.bytes.length) throw damaged('Its metadata points outside itself.');
    return this.bytes.readIntLE(at, size);
  }

  verify(table: number, name: TableName, depth = 0): void {
    if (depth > this.limits.depth) throw limitExceeded(this.limits, 'depth', 'The nesting of an Arrow schema');
    if (name === 'Field' && this.scalar(table, 2, 1) === UNION_TYPE) this.verify(this.field(table, 3), 'Union');
    for (const [slot, shape] of Object.entries(SHAPES[name])) {
      const at = this.field(table, Number(slot));
      if (at === 0) continue;
      if (typeof shape === 'string') {
        this.verify(at, shape, depth);
        continue;
      }
      const start = this.#follow(at);
      const count = this.integer(start, 4);
      this.#itemsLeft -= count;
      const end = start + 4 + count * (typeof shape === 'number' ? shape : 4);
      if (count < 0 || end > this.bytes.length || this.#itemsLeft < 0)
        throw damaged('A list in its metadata is too long.');
      if (typeof shape !== 'number')
        for (let item = start + 4; item < end; item += 4) this.verify(item, shape[0], depth + 1);
    }
  }

  #follow(at: number): number {
    return at + this.integer(at, 4);
  }
}
