// Our own codec, because hysnappy took up to twice as long (test/bench/snappy.mjs).
import { ByteWriter } from '../base/bytes/byte-writer.js';
import { Kernels } from '../base/bytes/kernels.js';
import { writeVarint } from '../base/bytes/varint.js';
import { damaged } from './damage.js';
import type { RawCodec } from './hadoop-blocks.js';
import code from './snappy.wat';

/** The format's distances reach no further in the forms that we write. */
const FRAGMENT = 64 * 1024;
/** Memory before this is the compressor's table. */
const INPUT = 32 * 1024;
const SLACK = 128;
/** Three bytes can stand for 64 at most. */
const MAX_RATIO = 22;

const snappy = new Kernels<'compress' | 'decompress'>(code);
const header = new ByteWriter(8);

/** Copies the input in, and returns where there is room for `room` bytes of output. */
function load(input: Uint8Array, room: number): number {
  const output = INPUT + input.length + SLACK;
  snappy.reserve(output + room + SLACK).set(input, INPUT);
  return output;
}

/** The decompressed length with which a raw block starts, and where the rest follows. */
export function readLength(data: Buffer): { length: number; at: number } {
  let length = 0;
  for (let at = 0; at < 5 && at < data.length; at++) {
    length += (data[at] & 127) * 2 ** (7 * at);
    if (data[at] < 128) return { length, at: at + 1 };
  }
  throw damaged('snappy', 'a block has no length');
}

/** Its results are views of the codec's memory, which the next call overwrites. */
export const transientSnappy: RawCodec = {
  name: 'snappy',
  compress(data) {
    const start = load(data, 32 + Math.ceil(data.length * 1.2));
    header.length = 0;
    writeVarint(header, data.length);
    let end = start + header.peek().copy(snappy.memory, start);
    for (let at = 0; at < data.length; at += FRAGMENT) {
      end = snappy.call.compress(INPUT + at, INPUT + Math.min(at + FRAGMENT, data.length), end);
    }
    return snappy.memory.subarray(start, end);
  },
  decompress(data, most) {
    const { length, at } = readLength(data);
    if (length > most || length > data.length * MAX_RATIO) throw damaged('snappy', 'a block has the wrong length');
    const start = load(data, length);
    if (!snappy.call.decompress(INPUT + at, INPUT + data.length, start, start + length)) {
      throw damaged('snappy', 'a block does not decode');
    }
    return snappy.memory.subarray(start, start + length);
  },
};

export const rawSnappy: RawCodec = {
  name: 'snappy',
  compress: (data) => Buffer.from(transientSnappy.compress(data)),
  decompress: (data, most) => Buffer.from(transientSnappy.decompress(data, most)),
};
