import type { ChunkReader } from './chunk-reader.js';

/** The next `count` bytes of a reader, or all that it has left, in the chunks in which they arrive. */
export async function* chunksOf(reader: ChunkReader, count = Infinity): AsyncGenerator<Buffer> {
  for (let left = count; left > 0 && (await reader.fill(1)); ) {
    const chunk = reader.buffer.subarray(reader.at, reader.at + Math.min(left, reader.available));
    reader.at += chunk.length;
    left -= chunk.length;
    yield chunk;
  }
}

/** Passes over `count` bytes without holding them. */
export async function skip(reader: ChunkReader, count: number, what: string): Promise<void> {
  let left = count;
  for await (const chunk of chunksOf(reader, count)) left -= chunk.length;
  await reader.need(left, what);
}

/** Up to `count` bytes, which stay unread. From a pipe that has gone quiet, only those that have come. */
export async function peek(reader: ChunkReader, count: number): Promise<Buffer> {
  await reader.fill(count, true);
  return reader.buffer.subarray(reader.at, reader.at + count);
}

/** Like `Buffer.concat`, but a lone piece is not copied. */
export const joined = (pieces: Buffer[]): Buffer => (pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));

/** The same memory as a Buffer. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A stream whose first bytes have been read. Call `return` unless it is read to its end. */
export type Peeked = AsyncIterableIterator<Buffer> & { head: Buffer; return(): Promise<IteratorResult<Buffer>> };

/**
 * Reads ahead until `head` has `count` bytes, or all there are, or an empty chunk says that a pipe has gone quiet.
 * Later chunks pass straight through, at no cost.
 */
export async function peeked(chunks: AsyncIterable<Buffer>, count: number): Promise<Peeked> {
  const source = chunks[Symbol.asyncIterator]();
  const ahead: Buffer[] = [];
  let length = 0;
  while (length < count) {
    const next = await source.next();
    if (next.done) break;
    length += next.value.length;
    // The next read may reuse the memory.
    ahead.push(length < count ? Buffer.from(next.value) : next.value);
    if (next.value.length === 0 && length > 0) break;
  }
  const stream: Peeked = {
    head: Buffer.concat(ahead, Math.min(length, count)),
    next: () => (ahead.length > 0 ? Promise.resolve({ value: ahead.shift() as Buffer }) : source.next()),
    return: async () => (await source.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]: () => stream,
  };
  return stream;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
