// An archive's central directory is the only sound list of its entries: a walk from the front is misled by an archive
// that is stored inside it, and cannot tell a cut archive from a whole one.

import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { corrupt } from '../../base/errors.js';
import { encodingNamed, utf8 } from '../../base/text/encodings.js';
import type { InputFile } from '../../stores/input-file.js';
import { failedAt } from '../damage.js';
import { parsing } from '../framing.js';

const END = Buffer.from('PK\x05\x06');
const END_SIZE = 22;
const LOCATOR = 0x07064b50;
const LOCATOR_SIZE = 20;
const END_64 = 0x06064b50;
const END_64_SIZE = 56;
const HEADER = 0x02014b50;
const HEADER_SIZE = 46;
const MAX_COMMENT = 0xffff;
/** In a field of 32 bits, it says that the value is in the ZIP64 extra field. */
const OVERFLOW = 0xffffffff;
const DIRECTORY = "a ZIP archive's directory";

export interface Entry {
  name: string;
  encrypted: boolean;
  method: number;
  crc: number;
  size: number;
  compressedSize: number;
  /** Where its local header starts. */
  offset: number;
  /** Where whatever follows it starts. */
  end: number;
}

export function damagedArchive(reason: string, offset: number): unknown {
  return failedAt(offset, corrupt(`The ZIP archive is damaged or cut short: ${reason}.`));
}

/** Every entry, folders included, in the order in which they are stored. */
export async function readDirectory(archive: InputFile): Promise<Entry[]> {
  const { start, size, count } = await findDirectory(archive);
  const entries: Entry[] = [];
  for await (const entry of parsing(archive.read(start, start + size), readHeaders, start)) entries.push(entry);
  // Writers without ZIP64 let the count wrap around, or stop at its largest value.
  if (entries.length % 0x10000 !== count % 0x10000 && !(count === 0xffff && entries.length > count)) {
    throw damagedArchive(`its directory lists ${entries.length} entries, not ${count}`, start);
  }
  entries.sort((a, b) => a.offset - b.offset);
  entries.forEach((entry, index) => {
    entry.end = entries[index + 1]?.offset ?? start;
    // Entries that share their bytes let a small archive stand for any amount of data.
    if (entry.offset + entry.compressedSize >= entry.end) throw damagedArchive('entries overlap', entry.offset);
  });
  return entries;
}

async function findDirectory(archive: InputFile): Promise<{ start: number; size: number; count: number }> {
  const tailStart = Math.max(0, archive.size - LOCATOR_SIZE - END_SIZE - MAX_COMMENT);
  const tail = await archive.bytes(tailStart, archive.size);
  const at = tail.length < END_SIZE ? -1 : tail.lastIndexOf(END, tail.length - END_SIZE);
  if (at < 0) throw damagedArchive('it does not end with a directory', archive.size);
  let end = tailStart + at;
  let found = {
    count: tail.readUInt16LE(at + 10),
    size: tail.readUInt32LE(at + 12),
    start: tail.readUInt32LE(at + 16),
  };
  if (at >= LOCATOR_SIZE && tail.readUInt32LE(at - LOCATOR_SIZE) === LOCATOR) {
    end = Math.min(read64(tail, at - LOCATOR_SIZE + 8), archive.size);
    const record = await archive.bytes(end, Math.min(end + END_64_SIZE, archive.size));
    if (record.length < END_64_SIZE || record.readUInt32LE() !== END_64) throw damagedArchive('no ZIP64 record', end);
    found = { count: read64(record, 32), size: read64(record, 40), start: read64(record, 48) };
  }
  // This also stops a cut archive from passing for one that is stored inside it.
  if (found.start + found.size !== end) throw damagedArchive('its directory is not where it should be', end);
  return found;
}

async function* readHeaders(reader: ChunkReader): AsyncGenerator<Entry> {
  while (await reader.fill(1)) {
    const { offset } = reader;
    const header = await reader.take(HEADER_SIZE, DIRECTORY);
    if (header.readUInt32LE() !== HEADER) throw damagedArchive('its directory has a bad header', offset);
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((at) => header.readUInt16LE(at));
    const rest = await reader.take(nameLength + extraLength + commentLength, DIRECTORY);
    const name = rest.subarray(0, nameLength);
    const wide = zip64Values(rest.subarray(nameLength, nameLength + extraLength));
    const field = (at: number) =>
      header.readUInt32LE(at) === OVERFLOW ? (wide.shift() ?? OVERFLOW) : header.readUInt32LE(at);
    yield {
      // Many writers use UTF-8 without setting the flag for it.
      name: (utf8.decode(name) ?? (await encodingNamed('cp437')).decode(name) ?? '').replaceAll('\\', '/'),
      encrypted: (header.readUInt16LE(8) & 1) === 1,
      method: header.readUInt16LE(10),
      crc: header.readUInt32LE(16),
      size: field(24),
      compressedSize: field(20),
      offset: field(42),
      end: 0,
    };
  }
}

/** Those of the size, the compressed size and the offset that overflowed, in that order. */
function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const values = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: values.length >> 3 }, (_, index) => read64(values, index * 8));
  }
  return [];
}

const read64 = (bytes: Buffer, at: number) => Number(bytes.readBigUInt64LE(at));
