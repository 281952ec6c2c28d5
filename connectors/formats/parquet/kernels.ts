// Calls into kernels.wat. Copying a page in and out costs far less than the same loops would in JavaScript.
import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { after, Kernels } from '../../base/bytes/kernels.js';
import type { BinaryColumn } from '../../schema/columns/column.js';
import { damaged } from './bytes.js';
import code from './kernels.wat';

const kernels = new Kernels<'unpack' | 'pack' | 'atLeast' | 'split' | 'join'>(code);

/** Decodes `count` numbers of the hybrid encoding, of `size` bytes each. Undefined if one is not below `bound`. */
export function unpack(
  bytes: Buffer,
  width: number,
  count: number,
  size: 1 | 4,
  bound: number,
): ArrayBuffer | undefined {
  if (width > 32) throw damaged(`Packed numbers are ${width} bits wide.`);
  const out = after(0, bytes.length);
  const memory = kernels.reserve(after(out, count * size));
  memory.set(bytes);
  const greatest = kernels.call.unpack(0, bytes.length, width, out, size, count);
  if (greatest === -1) throw damaged('A value runs past the end of its data.');
  return greatest >>> 0 < bound ? (memory.buffer as ArrayBuffer).slice(out, out + count * size) : undefined;
}

/** Appends numbers of at most 24 bits in the hybrid encoding. */
export function pack(out: ByteWriter, values: Uint8Array | Int32Array, width: number): void {
  const start = after(0, values.byteLength);
  const memory = kernels.reserve(after(start, values.length * 4 + 32));
  memory.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  out.bytes(memory.subarray(start, kernels.call.pack(0, values.byteLength, values.BYTES_PER_ELEMENT, width, start)));
}

/** How many levels are at least `least`, which is not 0. */
export function countAtLeast(levels: Uint8Array, least: number): number {
  const out = after(0, levels.length);
  const memory = kernels.reserve(after(out, levels.length >> 3));
  memory.set(levels);
  return kernels.call.atLeast(0, levels.length, least, out);
}

/** A bit for each of those, or undefined where that is every one. */
export function bitsAtLeast(levels: Uint8Array, least: number): Uint8Array | undefined {
  if (least === 0 || countAtLeast(levels, least) === levels.length) return undefined;
  const out = after(0, levels.length);
  return new Uint8Array(kernels.memory.subarray(out, out + ((levels.length + 7) >> 3)));
}

/** Decodes `length` byte arrays of the plain encoding. */
export function splitByteArrays(bytes: Buffer, length: number): BinaryColumn {
  if (length * 4 > bytes.length) throw damaged('A value runs past the end of its data.');
  // The values move down within the page's own room, starting further below it than the kernel can overrun.
  const start = after(0, length * 4);
  const page = after(start, 0);
  const memory = kernels.reserve(after(page, bytes.length));
  memory.set(bytes, page);
  if (!kernels.call.split(page, page + bytes.length, 0, length * 4, start)) {
    throw damaged('A value runs past the end of its data.');
  }
  const offsets = new Int32Array(memory.buffer, 0, length + 1).slice();
  const data = Buffer.from(memory.subarray(start, start + offsets[length]));
  return { layout: 'binary', length, validity: undefined, offsets, data };
}

export function joinByteArrays(out: ByteWriter, { length, offsets, data }: BinaryColumn): void {
  const size = offsets[length] - offsets[0];
  const start = after(0, length * 4);
  const joined = after(start, size);
  const memory = kernels.reserve(after(joined, size + length * 4));
  new Int32Array(memory.buffer, 0, length + 1).set(offsets);
  data.copy(memory, start, offsets[0], offsets[length]);
  kernels.call.join(0, length * 4, start, joined);
  out.bytes(memory.subarray(joined, joined + size + length * 4));
}
