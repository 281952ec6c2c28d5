// Parquet's mixture of run-length encoding and bit packing, for levels and dictionary indexes.

import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { writeVarint } from '../../base/bytes/varint.js';
import { bitWidth, Cursor, damaged } from './bytes.js';
import { pack, unpack } from './kernels.js';

/** Levels from 0 to `most`. Undefined where they are one run of `usual`, as in a column that has no nulls. */
export function readLevels(bytes: Buffer, count: number, most: number, usual: number): Uint8Array | undefined {
  const cursor = new Cursor(bytes);
  const header = cursor.varint();
  if (header % 2 === 0 && header / 2 >= count && cursor.byte() === usual) return undefined;
  const levels = unpack(bytes, bitWidth(most), count, 1, most + 1);
  if (!levels) throw damaged('A level is higher than the schema allows.');
  return new Uint8Array(levels);
}

/** Indices into a dictionary of `size` values. Their width in bits comes first. */
export function readIndices(bytes: Buffer, count: number, size: number): Int32Array {
  const indices = unpack(bytes.subarray(1), new Cursor(bytes).byte(), count, 4, size);
  if (!indices) throw damaged('A value is not in the dictionary.');
  return new Int32Array(indices);
}

/** Gathers the levels of a page, which go up to `most`. While all are the `usual` one, it only counts them. */
export class LevelWriter {
  readonly #levels = new ByteWriter(16);
  #count = 0;

  constructor(
    private readonly most: number,
    private readonly usual: number,
  ) {}

  add(levels: Uint8Array | undefined, count: number): void {
    if (levels) {
      this.#catchUp();
      this.#levels.bytes(levels);
    }
    this.#count += count;
  }

  /** Writes them after their length, and starts again. */
  writeTo(page: ByteWriter): void {
    if (this.most > 0) {
      const at = page.claim(4);
      if (this.#levels.length === 0) writeRun(page, this.usual, this.#count, bitWidth(this.most));
      else pack(page, this.#catchUp(), bitWidth(this.most));
      page.view.setInt32(at, page.length - at - 4, true);
    }
    this.#levels.length = this.#count = 0;
  }

  #catchUp(): Buffer {
    const from = this.#levels.claim(this.#count - this.#levels.length);
    return this.#levels.peek().fill(this.usual, from);
  }
}

function writeRun(out: ByteWriter, value: number, count: number, width: number): void {
  writeVarint(out, count * 2);
  for (let shift = 0; shift < width; shift += 8) out.byte(value >>> shift);
}
