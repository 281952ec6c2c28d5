// Cells travel beside the protobuf message, in the layout of HBase's KeyValueCodec:
// size(4) keySize(4) valueSize(4) | rowSize(2) row familySize(1) family qualifier timestamp(8) type(1) | value

import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { viewOf } from '../../base/bytes/chunks.js';
import { malformed } from '../../net/protobuf.js';
import { columnName } from './column-names.js';
import type { HBaseRow } from './options.js';

/** A key's bytes other than its row, family and qualifier. */
const KEY_OVERHEAD = 12;
const PUT = 4;
/** Asks the server to use its own clock. */
const LATEST_TIMESTAMP = 2n ** 63n - 1n;
/** Columns at the start of a row whose names are remembered. */
const REMEMBERED = 1024;

export function writeCell(out: ByteWriter, row: Buffer, family: Buffer, qualifier: Buffer, value: Buffer): void {
  const keySize = KEY_OVERHEAD + row.length + family.length + qualifier.length;
  let at = out.claim(12 + keySize + value.length);
  const { buffer, view } = out;
  view.setUint32(at, 8 + keySize + value.length);
  view.setUint32(at + 4, keySize);
  view.setUint32(at + 8, value.length);
  view.setUint16(at + 12, row.length);
  buffer.set(row, at + 14);
  at += 14 + row.length;
  buffer[at++] = family.length;
  buffer.set(family, at);
  buffer.set(qualifier, at + family.length);
  at += family.length + qualifier.length;
  view.setBigInt64(at, LATEST_TIMESTAMP);
  buffer[at + 8] = PUT;
  buffer.set(value, at + 9);
}

/** Turns one scanner's replies into whole rows. Keys and values are views of the replies, not copies. */
export class RowAssembler {
  /** A row of which the server may have more. */
  #unfinished?: HBaseRow;
  /** Rows mostly repeat their columns, and comparing a name is far cheaper than making it again. */
  readonly #names: { bytes: Buffer; name: string }[] = [];

  /** `counts` has the number of cells in each result, and `partial` says which results stop inside their row. */
  add(block: Buffer, counts: number[], partial: boolean[]): HBaseRow[] {
    const view = viewOf(block);
    const rows: HBaseRow[] = [];
    let row = this.#unfinished;
    let at = 0;
    for (let result = 0; result < counts.length; result++) {
      for (let cell = 0; cell < counts[result]; cell++) {
        if (at + 14 > block.length) throw damaged();
        const next = at + 4 + view.getUint32(at);
        const valueStart = at + 12 + view.getUint32(at + 4);
        const valueEnd = valueStart + view.getUint32(at + 8);
        const rowEnd = at + 14 + view.getUint16(at + 12);
        const nameEnd = valueStart - 9;
        if (next > block.length || valueEnd > next || !(rowEnd + 1 + block[rowEnd] <= nameEnd)) throw damaged();
        // A result can be flagged as partial although nothing of its row is left.
        if (cell === 0 && row && !matches(row.key, block, at + 14, rowEnd)) {
          rows.push(row);
          row = undefined;
        }
        row ??= { key: block.subarray(at + 14, rowEnd), cells: {} };
        row.cells[this.#nameOf(cell, block, rowEnd, nameEnd)] = block.subarray(valueStart, valueEnd);
        at = next;
      }
      if (row && !partial[result]) {
        rows.push(row);
        row = undefined;
      }
    }
    if (at !== block.length) throw damaged();
    this.#unfinished = row;
    return rows;
  }

  /** The row that was held back, if any, once the region has ended. */
  finish(): HBaseRow[] {
    return this.#unfinished ? [this.#unfinished] : [];
  }

  #nameOf(index: number, block: Buffer, start: number, end: number): string {
    const known = this.#names[index];
    if (known && matches(known.bytes, block, start, end)) return known.name;
    const familyEnd = start + 1 + block[start];
    const name = columnName(block.subarray(start + 1, familyEnd), block.subarray(familyEnd, end));
    if (index < REMEMBERED) this.#names[index] = { bytes: Buffer.from(block.subarray(start, end)), name };
    return name;
  }
}

/** For a few bytes, a loop beats the call into Buffer.compare. */
function matches(expected: Buffer, block: Buffer, start: number, end: number): boolean {
  if (expected.length !== end - start) return false;
  for (let i = 0; i < expected.length; i++) if (expected[i] !== block[start + i]) return false;
  return true;
}

function damaged(): Error {
  return malformed('its cells do not fit their declared sizes');
}
