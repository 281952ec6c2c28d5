import type { Limits } from '../../base/conf/limits.js';
import { hasCode } from '../../base/errors.js';
import { BatchBuilder } from '../../schema/columns/builders.js';
import { type ColumnBatch, layoutOf, sizeOf } from '../../schema/columns/column.js';
import { recordsOf } from '../../schema/columns/records.js';
import type { Longs } from '../../schema/present.js';
import { isScalar, partsOf, type RecordType, type Type, withoutNull } from '../../schema/types.js';
import { Tap } from './avsc-internals.js';
import { damaged } from './binary.js';
import { type Builder, ValueBuilder } from './builders.js';
import { Parser } from './parse.js';

const BATCH_BYTES = 64 * 1024;
const BATCH_RECORDS = 4096;
/** With fewer records in a batch, what each column costs outweighs what it saves. */
const MIN_ROWS = 256;
/** A null costs more in a column than in a record: 70 sparse columns took 1.4 times as long, and 7 full ones 0.8. */
const MAX_COLUMNS = 32;

/** Decodes blocks written with one schema into the columns or the records of another. */
export class Decoder {
  readonly #writer: Type;
  readonly #reader: Type;
  readonly #limits: Limits;
  readonly #values: { builder: ValueBuilder; parser: Parser };
  #columns?: { builder: BatchBuilder; parser: Parser };
  #suitsColumns: boolean;

  /** Fails with TYPE_MISMATCH when no value of `writer` could be read as `reader`. */
  constructor(writer: Type, reader: Type, limits: Limits, longs?: Longs) {
    const builder = new ValueBuilder(reader, longs);
    this.#values = { builder, parser: new Parser(writer, reader, builder, limits) };
    this.#writer = writer;
    this.#reader = reader;
    this.#limits = limits;
    this.#suitsColumns = reader.kind === 'record' && suitsColumns(reader);
  }

  columns(block: Buffer, count: number): Iterable<ColumnBatch> {
    return batchesOf(block, count, this.#columnsOf(block));
  }

  /** They are made from columns where that is faster, and otherwise one by one. */
  records(block: Buffer, count: number): Iterable<unknown[]> {
    const { builder, parser } = this.#values;
    const hasRows = count >= MIN_ROWS * Math.max(1, block.length / BATCH_BYTES);
    const columnsOf = this.#suitsColumns && hasRows && this.#columnsOf(block);
    parser.startBlock(block.length);
    return batchesOf(block, count, (tap, most, end) => {
      const start = tap.pos;
      try {
        if (columnsOf && this.#suitsColumns) return recordsOf(columnsOf(tap, most, end), builder.longs);
      } catch (error) {
        // A record can hold what a column cannot, such as a decimal with more digits than its type.
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
        this.#suitsColumns = false;
        tap.pos = start;
      }
      parser.parse(tap, most, end);
      return builder.stack.splice(0);
    });
  }

  #columnsOf(block: Buffer): NextBatch<ColumnBatch> {
    if (!this.#columns) {
      const builder = new BatchBuilder(this.#reader as RecordType);
      const parser = new Parser(this.#writer, this.#reader, builder as unknown as Builder, this.#limits);
      this.#columns = { builder, parser };
    }
    const { builder, parser } = this.#columns;
    parser.startBlock(block.length);
    return (tap, most, end) => {
      parser.parse(tap, most, end);
      return builder.finish();
    };
  }
}

type NextBatch<Batch> = (tap: Tap, most: number, end: number) => Batch;

function* batchesOf<Batch extends { length: number }>(block: Buffer, count: number, next: NextBatch<Batch>) {
  const tap = new Tap(block);
  for (let left = count; left > 0; ) {
    const batch = next(tap, Math.min(left, BATCH_RECORDS), tap.pos + BATCH_BYTES);
    left -= batch.length;
    if (left === 0 && tap.pos < block.length) break;
    yield batch;
  }
  if (tap.pos < block.length) throw damaged('A block holds more than its records.');
}

/** Whether it has few and narrow columns. A record that contains itself has them without end. */
function suitsColumns(root: RecordType): boolean {
  let left = MAX_COLUMNS;
  function suits(declared: Type): boolean {
    const type = withoutNull(declared);
    if (--left < 0) return false;
    if (!isScalar(type)) return partsOf(type).every(suits);
    return !['wide', 'fixed'].includes(layoutOf(type)) || sizeOf(type) <= 64;
  }
  return partsOf(root).every(suits);
}
