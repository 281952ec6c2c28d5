import { viewOf } from './chunks.js';

/** Row `n` gives a byte's effect when `n` more follow it, so that the loop takes sixteen bytes at a step. */
const TABLE = new Int32Array(16 * 256);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  TABLE[byte] = crc;
}
for (let i = 256; i < TABLE.length; i++) TABLE[i] = (TABLE[i - 256] >>> 8) ^ TABLE[TABLE[i - 256] & 255];

/** The CRC-32C (Castagnoli) of a range, unsigned. For many short ranges of the same bytes, pass a view of them. */
export function crc32c(data: Uint8Array | DataView, start = 0, end = data.byteLength): number {
  const view = data instanceof DataView ? data : viewOf(data);
  const t = TABLE;
  let crc = -1;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    const a = view.getInt32(at, true) ^ crc;
    const b = view.getInt32(at + 4, true);
    const c = view.getInt32(at + 8, true);
    const d = view.getInt32(at + 12, true);
    // biome-ignore format: one word a line
    crc =
      t[0x300 + (d & 255)] ^ t[0x200 + ((d >>> 8) & 255)] ^ t[0x100 + ((d >>> 16) & 255)] ^ t[d >>> 24] ^
      t[0x700 + (c & 255)] ^ t[0x600 + ((c >>> 8) & 255)] ^ t[0x500 + ((c >>> 16) & 255)] ^ t[0x400 + (c >>> 24)] ^
      t[0xb00 + (b & 255)] ^ t[0xa00 + ((b >>> 8) & 255)] ^ t[0x900 + ((b >>> 16) & 255)] ^ t[0x800 + (b >>> 24)] ^
      t[0xf00 + (a & 255)] ^ t[0xe00 + ((a >>> 8) & 255)] ^ t[0xd00 + ((a >>> 16) & 255)] ^ t[0xc00 + (a >>> 24)];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ t[(crc ^ view.getUint8(at)) & 255];
  return ~crc >>> 0;
}
