import type { Limits } from '../base/conf/limits.js';
import { Registry } from '../base/registry.js';
import type { BufferCodec, Codec } from './codec.js';

type Reader = Pick<Codec, 'decompress'>;
type Writer = Required<Pick<Codec, 'compress'>> & { buffers(limits: Limits): BufferCodec | Promise<BufferCodec> };

/** `magic` matches a file's first bytes in hexadecimal. */
function readable(extensions: string[], magic: RegExp, load: () => Promise<Reader>): Codec {
  return {
    extensions,
    recognises: (head) => magic.test(head.toString('hex')),
    async *decompress(input, limits) {
      yield* (await load()).decompress(input, limits);
    },
  };
}

function writable(
  hadoopName: string,
  extensions: string[],
  magic: RegExp,
  load: () => Promise<Reader & Writer>,
): Codec {
  return {
    ...readable(extensions, magic, load),
    hadoopClass: `org.apache.hadoop.io.compress.${hadoopName}`,
    compress: async (output) => (await load()).compress(output),
    buffers: async (limits) => (await load()).buffers(limits),
  };
}

const bzip2 = () => import('./bzip2.js');
const lzo = () => import('./lzo.js');

/**
 * Codecs by the name that the option `codec` takes.
 *
 * @example
 * codecs.register('svgz', { ...codecs.get('gzip'), extensions: ['.svgz'] });
 */
export const codecs = new Registry<Codec>('codec', {
  gzip: writable('GzipCodec', ['.gz', '.gzip'], /^1f8b08/, async () => (await import('./zlib.js')).gzip),
  // Of zlib's headers only the usual one, as the others can also begin a text.
  deflate: writable('DefaultCodec', ['.deflate', '.zz'], /^789c/, async () => (await import('./zlib.js')).deflate),
  bzip2: {
    ...writable('BZip2Codec', ['.bz2', '.bzip2'], /^425a683[1-9](314159265359|177245385090)/, bzip2),
    async *decompressFrom(input, start, limits) {
      yield* (await bzip2()).decompressFrom(input, start, limits);
    },
  },
  // Hadoop's framing has no magic bytes: these are the standard framing's.
  snappy: writable('SnappyCodec', ['.snappy', '.sz'], /^ff060000734e61507059/, () => import('./snappy.js')),
  lz4: writable('Lz4Codec', ['.lz4'], /^04224d18/, () => import('./lz4.js')),
  zstd: writable('ZStandardCodec', ['.zst', '.zstd'], /^28b52ffd/, () => import('./zstd.js')),
  xz: readable(['.xz'], /^fd377a585a00/, () => import('./xz.js')),
  lzo: {
    ...readable(['.lzo', '.lzo_deflate'], /^894c5a4f000d0a1a0a/, lzo),
    hadoopClass: 'com.hadoop.compression.lzo.LzoCodec',
    buffers: async (limits) => (await lzo()).buffers(limits),
  },
});
