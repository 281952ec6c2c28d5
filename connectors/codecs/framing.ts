import { ChunkReader } from '../base/bytes/chunk-reader.js';
import { asBuffer, joined } from '../base/bytes/chunks.js';
import type { ByteSink } from '../stores/file-system.js';
import { failedAt } from './damage.js';

/** Runs a codec's parser over a stream: gives its failure an offset, and always ends the stream. */
export async function* parsing<T>(
  input: AsyncIterable<Buffer>,
  parse: (reader: ChunkReader) => AsyncIterable<T>,
  start = 0,
): AsyncGenerator<T> {
  const reader = new ChunkReader(input, start);
  try {
    yield* parse(reader);
  } catch (error) {
    throw failedAt(reader.offset, error);
  } finally {
    await reader.close();
  }
}

/** Compresses blocks of `blockSize` bytes, each on its own. An empty file is one empty block. */
export function blockSink(
  output: ByteSink,
  blockSize: number,
  compress: (block: Buffer) => Buffer,
  trailer?: () => Buffer,
): ByteSink {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let empty = true;
  function flush(): Promise<void> {
    const block = joined(held);
    [held, heldBytes, empty] = [[], 0, false];
    return output.write(compress(block));
  }
  return {
    async write(chunk) {
      for (let at = 0; at < chunk.length; ) {
        const piece = asBuffer(chunk.subarray(at, at + blockSize - heldBytes));
        held.push(piece);
        heldBytes += piece.length;
        at += piece.length;
        if (heldBytes === blockSize) await flush();
      }
    },
    async close() {
      if (heldBytes > 0 || empty) await flush();
      if (trailer) await output.write(trailer());
      await output.close();
    },
    abort: () => output.abort(),
  };
}
