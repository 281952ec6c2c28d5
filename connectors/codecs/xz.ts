import { joined } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import { blockTooLarge, damaged } from './damage.js';
import { parsing } from './framing.js';
import { bytesAt, compile, wordsAt } from './wasm.js';

/** The values of xz_ret. */
const [OK, STREAM_END, UNSUPPORTED_CHECK, , MEMORY_LIMIT, , UNSUPPORTED_OPTIONS] = [0, 1, 2, 3, 4, 5, 6];
/** The words of a context. */
const [BUFFER_SIZE, INPUT, INPUT_TAKEN, , OUTPUT, OUTPUT_LENGTH] = [0, 1, 2, 3, 4, 5];

const instantiate = compile<'create_context' | 'supply_input' | 'get_next_output'>('xz-decompress');

export function decompress(input: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    const xz = instantiate({});
    const context = xz.create_context();
    const fields = () => wordsAt(xz, context, 6);
    for (let result = OK; result === OK; ) {
      // The library goes on from one stream to the next, and takes empty input for the end of the file.
      await reader.fill(1);
      const length = reader.buffer.copy(bytesAt(xz, fields()[INPUT], fields()[BUFFER_SIZE]), 0, reader.at);
      xz.supply_input(context, length);
      fields()[OUTPUT_LENGTH] = 0;
      result = xz.get_next_output(context);
      reader.at += fields()[INPUT_TAKEN];
      if (result !== OK && result !== STREAM_END) throw failure(result);
      if (fields()[OUTPUT_LENGTH] > 0) yield Buffer.from(bytesAt(xz, fields()[OUTPUT], fields()[OUTPUT_LENGTH]));
    }
  });
}

export async function decompressBuffer(data: Buffer, limits: Limits): Promise<Buffer> {
  async function* input(): AsyncGenerator<Buffer> {
    yield data;
  }
  const pieces: Buffer[] = [];
  let total = 0;
  for await (const piece of decompress(input())) {
    total += piece.length;
    if (total > limits.block) throw blockTooLarge(limits);
    pieces.push(piece);
  }
  return joined(pieces);
}

function failure(result: number): HowdahError {
  if (![UNSUPPORTED_CHECK, MEMORY_LIMIT, UNSUPPORTED_OPTIONS].includes(result)) {
    return damaged('xz', 'a header, a block or a checksum is wrong or missing');
  }
  const needs = 'a SHA-256 check, a filter other than LZMA2 or a dictionary of more than 64 MiB';
  return new HowdahError('UNSUPPORTED', `The xz data has ${needs}. Compress it again with xz's default settings.`);
}
