import { crc32 } from 'node:zlib';
import { viewOf } from '../../../base/bytes/chunks.js';
import { crc32c } from '../../../base/bytes/crc32c.js';
import { HowdahError } from '../../../base/errors.js';
import type { Checksum } from './transfer-messages.js';

/** By their numbers in the protocol. */
export const CHECKSUM_TYPES = ['NULL', 'CRC32', 'CRC32C'];

/** How many bytes of checksums go with `dataLength` bytes. */
export function checksumsLength({ type, chunkSize }: Checksum, dataLength: number): number {
  if (!(type in CHECKSUM_TYPES) || chunkSize === 0) {
    throw new HowdahError('UNSUPPORTED', `The checksums are of an unknown kind (${type}, over ${chunkSize} bytes).`);
  }
  return CHECKSUM_TYPES[type] === 'NULL' ? 0 : 4 * Math.ceil(dataLength / chunkSize);
}

/** The CRC of each chunk, one after another. */
export function checksumsOf(checksum: Checksum, data: Uint8Array): Buffer {
  const sums = Buffer.allocUnsafe(checksumsLength(checksum, data.length));
  const castagnoli = CHECKSUM_TYPES[checksum.type] === 'CRC32C';
  const view = viewOf(data);
  for (let at = 0, start = 0; at < sums.length; at += 4, start += checksum.chunkSize) {
    const end = Math.min(start + checksum.chunkSize, data.length);
    sums.writeUInt32BE(castagnoli ? crc32c(view, start, end) : crc32(data.subarray(start, end)), at);
  }
  return sums;
}
