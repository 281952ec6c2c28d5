import { countBits, positionsOf } from '../../../schema/columns/bitmap.js';
import type { Column, FlatColumn } from '../../../schema/columns/column.js';
import { flatten, take } from '../../../schema/columns/select.js';
import type { Compression } from '../compression.js';
import { Encoding, type IndexEntry, StreamKind, type StripeFooter } from '../messages.js';
import type { Node } from '../tree.js';
import { emptySummary, merged, type Summary, statisticsOf } from './statistics.js';
import { BooleanEncoder, type OutputStream } from './streams.js';

/** What the writers of one stripe share. */
export interface StripeState {
  compression: Compression;
  warn(message: string): void;
  /** Set once a timestamp depends on it. */
  timeZone?: string;
}

export interface WrittenColumn {
  streams: OutputStream[];
  encoding: StripeFooter['encodings'][number];
  index: IndexEntry[];
  summary: Summary;
}

/** Writes one column of one stripe. */
export abstract class ColumnWriter {
  /** Other than that of the nulls, in the order of their positions in the index. */
  protected streams: OutputStream[] = [];
  protected encoding: WrittenColumn['encoding'] = { kind: Encoding.DIRECT };
  /** Of the current row group. */
  protected summary = emptySummary();
  readonly #present: BooleanEncoder;
  readonly #groups: { present: number[]; positions: number[]; summary: Summary }[] = [];

  constructor(
    readonly node: Node,
    protected readonly stripe: StripeState,
  ) {
    this.#present = new BooleanEncoder(StreamKind.PRESENT, stripe.compression);
  }

  /** `rows` are those that are not null, of which there is at least one. Without it, none is null. */
  protected abstract writeValues(column: Column, rows: Int32Array | undefined): void;

  /** The memory that it holds. */
  get size(): number {
    return this.streams.reduce((sum, stream) => sum + stream.size, this.#present.size);
  }

  startGroup(): void {
    const positions: number[] = [];
    this.summary = emptySummary();
    this.#groups.push({ present: this.#present.position(), positions, summary: this.summary });
    this.mark(positions);
  }

  write(column: Column): void {
    const { length, validity } = column;
    const count = column.layout === 'null' ? 0 : validity ? countBits(validity, length) : length;
    this.#present.addBits(length, validity, count > 0 ? 1 : 0);
    this.summary.values += count;
    this.summary.hasNull ||= count < length;
    if (count > 0) this.writeValues(column, validity && count < length ? positionsOf(validity, length) : undefined);
  }

  /** A column with no nulls in the stripe has no stream for them. */
  finish(): WrittenColumn {
    const summary = merged(this.#groups.map((group) => group.summary));
    const index = this.#groups.map((group) => ({
      positions: summary.hasNull ? [...group.present, ...group.positions] : group.positions,
      statistics: statisticsOf(group.summary, this.node),
    }));
    const streams = summary.hasNull ? [this.#present, ...this.streams] : this.streams;
    return { streams, encoding: this.encoding, index, summary };
  }

  /** Notes where a row group starts. */
  protected mark(positions: number[]): void {
    for (const stream of this.streams) positions.push(...stream.position());
  }
}

/** The values of some rows, one after another. */
export function dense(column: Column, rows: Int32Array | undefined): FlatColumn {
  if (rows && column.layout === 'binary') {
    return { layout: 'binary', length: rows.length, offsets: offsetsAt(column.offsets, rows), data: column.data };
  }
  const plain = { ...column, validity: undefined };
  const taken = rows ? take(plain, rows) : plain;
  return taken.layout === 'dictionary' ? flatten(taken) : (taken as FlatColumn);
}

/** The range of a null is empty, so those of the other rows still touch. */
export function offsetsAt(offsets: Int32Array, rows: Int32Array): Int32Array {
  const kept = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) kept[i] = offsets[rows[i]];
  kept[rows.length] = offsets[offsets.length - 1];
  return kept;
}
