// The numbers of a file's deleted rows, as Roaring bitmaps. Delta and Iceberg store them alike.
import { crc32 } from 'node:zlib';
import { corrupt, located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { bitAt, setBit } from '../../schema/columns/bitmap.js';
import { openStore } from '../../stores/registry.js';
import { gather } from '../../stores/whole-file.js';

const PORTABLE = 1681511377;
/** Delta's first layout, in which the bitmaps have no keys. */
const NATIVE = 1681511376;
const NO_RUNS = 12346;
const WITH_RUNS = 12347;
const MAX_ARRAY = 4096;
const CONTAINER_ROWS = 65_536;

/** Whether a row, by its number in its file, is deleted. */
export type DeletionVector = (row: number) => boolean;

/** Bytes of a file: a big-endian length, that many bytes for `parseDeletionVector`, and their CRC-32. */
export interface StoredVector {
  uri: string;
  start: number;
  end: number;
  /** How many rows the table says that it has. */
  rows: number;
}

export async function readDeletionVector(
  { uri, start, end, rows }: StoredVector,
  { conf }: IoContext,
): Promise<DeletionVector> {
  const { fs, path } = await openStore(uri, conf);
  try {
    const framed = await gather(fs.read(path, { start, end }));
    if (framed.length < 8 || framed.readUInt32BE(0) !== framed.length - 8) throw damaged('has the wrong length');
    const bytes = framed.subarray(4, -4);
    if (crc32(bytes) !== framed.readUInt32BE(framed.length - 4)) throw damaged('fails its checksum');
    return parseDeletionVector(bytes, rows);
  } catch (error) {
    throw located(error, { uri, offset: start });
  }
}

/** From a magic number and the bitmaps, which must have `stated` rows. */
export function parseDeletionVector(bytes: Buffer, stated: number): DeletionVector {
  const containers = new Map<number, { layout: Layout; data: Buffer }>();
  let size = 0;
  let at = 0;
  function take(length: number): Buffer {
    if (length > bytes.length - at) throw damaged('is cut short');
    at += length;
    return bytes.subarray(at - length, at);
  }

  function bitmap(high: number): void {
    const cookie = take(4).readUInt32LE();
    const hasRuns = (cookie & 0xffff) === WITH_RUNS;
    if (!hasRuns && cookie !== NO_RUNS) throw damaged('holds no Roaring bitmap');
    const count = hasRuns ? (cookie >>> 16) + 1 : take(4).readUInt32LE();
    const runFlags = hasRuns ? take((count + 7) >> 3) : undefined;
    const headers = take(count * 4);
    if (!hasRuns || count >= 4) take(count * 4);
    for (let index = 0; index < count; index++) {
      const rows = headers.readUInt16LE(index * 4 + 2) + 1;
      const layout = runFlags && bitAt(runFlags, index) ? 'runs' : rows > MAX_ARRAY ? 'bits' : 'array';
      const length = layout === 'runs' ? take(2).readUInt16LE() * 4 : layout === 'bits' ? CONTAINER_ROWS / 8 : rows * 2;
      containers.set(high * CONTAINER_ROWS + headers.readUInt16LE(index * 4), { layout, data: take(length) });
      size += rows;
    }
  }

  const magic = take(4);
  if (magic.readUInt32LE() === PORTABLE) {
    for (let left = take(8).readBigUInt64LE(); left > 0; left--) bitmap(take(4).readUInt32LE());
  } else if (magic.readUInt32BE() === NATIVE) {
    for (let high = 0, count = take(4).readUInt32BE(); high < count; high++) {
      take(4);
      bitmap(high);
    }
  } else throw damaged('has an unknown magic number');
  if (size !== stated) throw damaged(`has ${size} rows, and not ${stated}`);

  // Rows are asked for in order, so one container at a time is spread out as bits.
  let current = -1;
  let bits: Uint8Array | undefined;
  return (row) => {
    const key = Math.floor(row / CONTAINER_ROWS);
    if (key !== current) {
      const container = containers.get(key);
      [current, bits] = [key, container && bitsOf(container.layout, container.data)];
    }
    return bits !== undefined && bitAt(bits, row & 0xffff) === 1;
  };
}

type Layout = 'array' | 'bits' | 'runs';

function bitsOf(layout: Layout, data: Buffer): Uint8Array {
  if (layout === 'bits') return data;
  const bits = new Uint8Array(CONTAINER_ROWS / 8);
  for (let at = 0; at < data.length; at += layout === 'runs' ? 4 : 2) {
    const first = data.readUInt16LE(at);
    const last = layout === 'runs' ? first + data.readUInt16LE(at + 2) : first;
    for (let row = first; row <= last; row++) setBit(bits, row);
  }
  return bits;
}

const damaged = (problem: string) => corrupt(`A deletion vector ${problem}.`);
