// Parquet's mixture of run-length encoding and bit packing, for levels and dictionary indexes.

import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { writeVarint } from '../../base/bytes/varint.js';
import { bitsAt, Cursor, damaged } from './bytes.js';

type Numbers = Uint8Array | Int32Array;

/** Packed values come in groups of this many, and a shorter run is not worth its header. */
const GROUP = 8;

/** Fills `out` with numbers of `width` bits. */
export function readHybrid<Out extends Numbers>(bytes: Buffer, width: number, out: Out): Out {
  if (width > 32) throw damaged(`Packed numbers are ${width} bits wide.`);
  const cursor = new Cursor(bytes);
  for (let filled = 0; filled < out.length; ) {
    const header = cursor.varint();
    const isPacked = header % 2 === 1;
    // Writers pad the last group, or leave the padding out.
    const count = Math.min(Math.floor(header / 2) * (isPacked ? GROUP : 1), out.length - filled);
    const start = cursor.skip(Math.ceil(((isPacked ? count : 1) * width) / 8));
    if (isPacked) for (let i = 0; i < count; i++) out[filled + i] = bitsAt(bytes, start, i * width, width);
    else out.fill(bitsAt(bytes, start, 0, width), filled, filled + count);
    filled += count;
  }
  return out;
}

/** `width` is at most 24. */
export function writeHybrid(out: ByteWriter, values: Numbers, width: number): void {
  let packedFrom = 0;
  for (let at = 0; at < values.length; ) {
    const value = values[at];
    let end = at + 1;
    while (end < values.length && values[end] === value) end++;
    if (end - at < GROUP) {
      at += GROUP;
      continue;
    }
    writePacked(out, values, packedFrom, at, width);
    writeVarint(out, (end - at) * 2);
    for (let shift = 0; shift < width; shift += 8) out.byte(value >>> shift);
    at = packedFrom = end;
  }
  writePacked(out, values, packedFrom, values.length, width);
}

function writePacked(out: ByteWriter, values: Numbers, from: number, to: number, width: number): void {
  if (from === to) return;
  writeVarint(out, Math.ceil((to - from) / GROUP) * 2 + 1);
  packBits(out, values, from, to, width);
}

/** Packs values into whole groups, padded with zeros. */
export function packBits(out: ByteWriter, values: Numbers, from: number, to: number, width: number): void {
  const groups = Math.ceil((to - from) / GROUP);
  let at = out.claim(groups * width);
  const { buffer } = out;
  let pending = 0;
  let bits = 0;
  for (let i = from; i < from + groups * GROUP; i++) {
    if (i < to) pending |= values[i] << bits;
    for (bits += width; bits >= 8; bits -= 8) {
      buffer[at++] = pending;
      pending >>>= 8;
    }
  }
}
