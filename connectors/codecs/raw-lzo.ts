// LZO1X, from the description of its instructions in the Linux kernel's documentation. The npm package needs a compiler.
import { HowdahError } from '../base/errors.js';
import { damaged } from './damage.js';
import type { RawCodec } from './hadoop-blocks.js';

/** One byte can lengthen a match by 255 at most. */
const MAX_RATIO = 256;
/** The distance that ends a block. */
const END = 16384;
/** From this length on, a native copy is quicker than a loop. */
const LONG_COPY = 48;

export const rawLzo: RawCodec = {
  name: 'lzo',
  compress() {
    throw new HowdahError('UNSUPPORTED', "The codec 'lzo' can only be read.");
  },
  decompress(data, most) {
    const output = Buffer.allocUnsafe(Math.min(most, data.length * MAX_RATIO));
    return data.length === 0 ? output : output.subarray(0, decode(data, output));
  },
};

/** Returns the length of the output. Each turn copies some literals, and then reads one instruction. */
function decode(input: Buffer, output: Buffer): number {
  let at = 0;
  let written = 0;
  let literals = input[0] > 17 ? input[at++] - 17 : 0;
  for (;;) {
    // Every instruction, with those that must follow it, has at least the three bytes of the last one.
    if (at + literals + 3 > input.length || written + literals > output.length) throw undecodable();
    if (literals >= LONG_COPY) input.copy(output, written, at, at + literals);
    else for (let i = 0; i < literals; i++) output[written + i] = input[at + i];
    at += literals;
    written += literals;

    const code = input[at++];
    let length: number;
    let distance: number;
    if (code >= 64) {
      length = (code >> 5) + 1;
      distance = (input[at++] << 3) + ((code >> 2) & 7) + 1;
      literals = code & 3;
    } else if (code < 16 && literals > 0) {
      // These codes mean a short match after literals, and more literals otherwise.
      length = literals < 4 ? 2 : 3;
      distance = (input[at++] << 2) + (code >> 2) + (literals < 4 ? 1 : 2049);
      literals = code & 3;
    } else {
      const mask = code >= 32 ? 31 : code >= 16 ? 7 : 15;
      length = code & mask;
      if (length === 0) {
        for (length = mask; input[at] === 0; at++) length += 255;
        if (at + 3 > input.length) throw undecodable();
        length += input[at++];
      }
      if (code < 16) {
        literals = length + 3;
        continue;
      }
      const word = input[at] | (input[at + 1] << 8);
      at += 2;
      length += 2;
      distance = (word >> 2) + (code >= 32 ? 1 : END + ((code & 8) << 11));
      literals = word & 3;
      if (code < 32 && distance === END) break;
    }

    const from = written - distance;
    if (from < 0 || written + length > output.length) throw undecodable();
    if (length >= LONG_COPY && distance >= length) output.copyWithin(written, from, from + length);
    else for (let i = 0; i < length; i++) output[written + i] = output[from + i];
    written += length;
  }
  if (at !== input.length) throw undecodable();
  return written;
}

const undecodable = () => damaged('lzo', 'a block does not decode');
