import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { BufferCodec } from '../../codecs/codec.js';
import { codecs } from '../../codecs/registry.js';
import { DEFAULT_CODEC } from './header.js';

/** Hadoop's second name for its default codec. */
const DEFLATE_CODEC = 'org.apache.hadoop.io.compress.DeflateCodec';

/** The name under which the codec of a header is registered. */
export function codecName(codecClass: string): string | undefined {
  const wanted = codecClass === DEFLATE_CODEC ? DEFAULT_CODEC : codecClass;
  const registered = codecs.entries().findLast(([, codec]) => codec.hadoopClass === wanted)?.[0];
  // LZO is not part of Hadoop, so each library that adds it has its own classes.
  return registered ?? (/\.Lzop?Codec$/.test(codecClass) ? 'lzo' : undefined);
}

/** The Java class to put in a header, for a codec's name. */
export function codecClassOf(name: string): string {
  const { hadoopClass, buffers, compress } = codecs.get(name);
  if (hadoopClass && buffers && compress) return hadoopClass;
  throw new HowdahError('INVALID_ARGUMENT', `Hadoop's formats cannot be written with ${name}. Choose another codec.`);
}

export async function loadCodec(codecClass: string | undefined, limits: Limits): Promise<BufferCodec | undefined> {
  if (codecClass === undefined) return undefined;
  const codec = codecs.find(codecName(codecClass) ?? '');
  if (codec?.buffers) return codec.buffers(limits);
  const advice = 'Register a codec that has this hadoopClass and a buffers method.';
  throw new HowdahError('UNSUPPORTED', `The SequenceFile is compressed with ${codecClass}. ${advice}`);
}
