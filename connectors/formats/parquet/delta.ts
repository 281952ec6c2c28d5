import { viewOf } from '../../base/bytes/chunks.js';
import { bitsAt, type Cursor, damaged } from './bytes.js';

/** Decodes `count` DELTA_BINARY_PACKED integers into the plain encoding, `size` (4 or 8) bytes each. */
export function readDeltas(cursor: Cursor, count: number, size: number): Buffer {
  const blockSize = cursor.varint();
  const miniblocks = cursor.varint();
  const perMiniblock = blockSize / miniblocks;
  if (!(perMiniblock > 0 && perMiniblock % 8 === 0)) throw damaged('Delta-packed blocks have an impossible size.');
  if (cursor.varint() !== count) throw damaged('A page has another number of values than its header says.');

  const out = Buffer.alloc(count * size);
  const view = viewOf(out);
  // The sum is kept as two halves, which wrap as the writer's integers did, so that no bigint is made for each value.
  let [low, high] = halves(cursor.bigZigzag());
  let filled = 0;
  function emit(): void {
    view.setInt32(filled * size, low, true);
    if (size === 8) view.setInt32(filled * size + 4, high, true);
    filled++;
  }

  if (count > 0) emit();
  while (filled < count) {
    const [leastLow, leastHigh] = halves(cursor.bigZigzag());
    for (const width of cursor.take(miniblocks)) {
      if (filled === count) break;
      if (width > 64) throw damaged(`Deltas are ${width} bits wide.`);
      const wanted = Math.min(perMiniblock, count - filled);
      const start = cursor.skip(Math.ceil((wanted * width) / 8));
      for (let i = 0; i < wanted; i++) {
        const sum = low + leastLow + (bitsAt(cursor.buffer, start, i * width, Math.min(width, 32)) >>> 0);
        const upper = width > 32 ? bitsAt(cursor.buffer, start, i * width + 32, width - 32) : 0;
        high = (high + leastHigh + upper + Math.floor(sum / 2 ** 32)) | 0;
        low = sum >>> 0;
        emit();
      }
      // The last miniblock is padded, unless the page ends there.
      cursor.at = Math.min(start + (perMiniblock * width) / 8, cursor.buffer.length);
    }
  }
  return out;
}

function halves(value: bigint): [low: number, high: number] {
  return [Number(BigInt.asUintN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}
