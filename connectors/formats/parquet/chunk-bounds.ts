import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { bitAt } from '../../schema/columns/bitmap.js';
import { extremesOf } from '../../schema/columns/bounds.js';
import type { FlatColumn } from '../../schema/columns/column.js';
import { concat } from '../../schema/columns/concat.js';
import { slice, take } from '../../schema/columns/select.js';
import { NULL_TYPE } from '../../schema/types.js';
import type { Leaf } from './layout.js';
import { writePlain } from './plain.js';
import { isOrdered } from './statistics.js';

/** Longer bounds would swell the footer, which every reader fetches. */
const MAX_BOUND_BYTES = 4096;

/** The least and greatest value of a column chunk, by which readers skip row groups. */
export class ChunkBounds {
  #isOrdered: boolean;
  /** The two so far. */
  #extremes?: FlatColumn;

  constructor(private readonly leaf: Leaf) {
    this.#isOrdered = isOrdered(leaf.element);
  }

  /** Takes values with no nulls among them into account. */
  add(values: FlatColumn): void {
    if (!this.#isOrdered || values.length === 0) return;
    const own = extremeValues(values);
    // Joining flat columns needs no type.
    this.#extremes =
      own && this.#extremes ? extremeValues(concat(NULL_TYPE, [this.#extremes, own]) as FlatColumn) : own;
    // Engines disagree on where NaN sorts, so any bounds could make one skip rows that match.
    this.#isOrdered = own !== undefined;
  }

  finish(): { min?: Buffer; max?: Buffer } {
    if (!this.#extremes) return {};
    const [min, max] = [0, 1].map((at) =>
      this.#encoded(slice(this.#extremes as FlatColumn, at, at + 1) as FlatColumn, at === 0),
    );
    return min.length > MAX_BOUND_BYTES || max.length > MAX_BOUND_BYTES ? {} : { min, max };
  }

  #encoded(value: FlatColumn, isLeast: boolean): Buffer {
    if (value.layout === 'boolean') return Buffer.of(bitAt(value.values, 0));
    // A bound of zero has to cover both -0 and +0.
    if ((value.layout === 'float32' || value.layout === 'float64') && value.values[0] === 0) {
      value.values[0] = isLeast ? -0 : 0;
    }
    const out = new ByteWriter(16);
    writePlain(out, value, this.leaf);
    return Buffer.from(out.peek().subarray(value.layout === 'binary' ? 4 : 0));
  }
}

function extremeValues(values: FlatColumn): FlatColumn | undefined {
  const extremes = extremesOf(values);
  return extremes && (take(values, Int32Array.from(extremes)) as FlatColumn);
}
