import { joined } from '../base/bytes/chunks.js';
import type { ByteSink, FileSystem } from './file-system.js';

/** Writes every chunk and closes the sink; aborts it if either side fails. */
export async function writeAll(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  sink: ByteSink,
): Promise<void> {
  try {
    for await (const chunk of chunks) await sink.write(chunk);
    await sink.close();
  } catch (error) {
    await sink.abort();
    throw error;
  }
}

export async function gather(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return joined(all);
}

/** Creates or replaces a small file. */
export async function writeText(fs: FileSystem, path: string, text: string): Promise<void> {
  await writeAll([Buffer.from(text)], await fs.create(path, { overwrite: true }));
}
