import { isAscii, isUtf8 } from 'node:buffer';
import type { BinaryColumn } from './column.js';

/** Whether each value is UTF-8: all of them together are, and none starts inside a character. */
export function holdsUtf8({ length, offsets, data }: BinaryColumn): boolean {
  const end = offsets[length];
  const bytes = data.subarray(offsets[0], end);
  if (isAscii(bytes)) return true;
  for (let i = 0; i < length && offsets[i] < end; i++) if ((data[offsets[i]] & 0xc0) === 0x80) return false;
  return isUtf8(bytes);
}
