import { Conf } from '../../../connectors/base/conf/conf.js';
import { limitsOf } from '../../../connectors/base/conf/limits.js';
import { codecs } from '../../../connectors/codecs/registry.js';
import { inChunks, toArray } from '../../support/text-samples.js';

export const limits = limitsOf(new Conf());

export const WRITABLE = ['gzip', 'deflate', 'bzip2', 'snappy', 'lz4', 'zstd'];

export async function decompress(name: string, bytes: Buffer, chunkSize?: number, bounds = limits) {
  return Buffer.concat(await toArray(codecs.get(name).decompress(inChunks(bytes, chunkSize), bounds)));
}

export async function compress(name: string, bytes: Buffer, chunkSize?: number) {
  const written = [];
  const sink = await codecs.get(name).compress({ write: async (chunk) => void written.push(chunk), async close() {} });
  for await (const chunk of inChunks(bytes, chunkSize)) await sink.write(chunk);
  await sink.close();
  return Buffer.concat(written);
}

/** Snappy's standard framing, by cramjam 2 (the Rust `snap` crate), of `'standard framing\n'.repeat(8)`. */
export const STANDARD_SNAPPY =
  'ff060000734e61507059001e0000fb9fbf6c8801407374616e64617264206672616d696e670afe1100da1100';
