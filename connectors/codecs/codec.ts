import type { Limits } from '../base/conf/limits.js';
import type { ByteSink } from '../stores/file-system.js';

/** A compression format. The object is cheap to import: its methods load what they need. */
export interface Codec {
  /** Lower case and with the dot. The first is given to files that we write. */
  extensions: string[];
  /** The Java class that names this codec in a SequenceFile's header. */
  hadoopClass?: string;
  /** Whether a file that starts with these bytes (16, unless it is shorter) is certainly in this format. */
  recognises?(head: Buffer): boolean;
  /** Streams a whole file. Input that is cut or damaged is an error, never a short result. */
  decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncIterable<Buffer>;
  /**
   * Makes the codec splittable. `input` is a file from byte `start` to its end, and `start` may be anywhere. Yields, in
   * order, each block whose offset is `start` or more. The caller leaves the loop when it has enough.
   */
  decompressFrom?(input: AsyncIterable<Buffer>, start: number, limits: Limits): AsyncIterable<CodecBlock>;
  /** Absent when the codec is read-only. */
  compress?(output: ByteSink): ByteSink | Promise<ByteSink>;
  /** The same format for small, whole buffers, with no promise for each: a SequenceFile needs it for every record. */
  buffers?(limits: Limits): Promise<BufferCodec>;
}

/** A part of a file that can be decompressed without what comes before it. */
export interface CodecBlock {
  /** Where it starts in the compressed file: the same, wherever the reading began. */
  offset: number;
  data: Buffer;
}

/** Results belong to the caller and are never reused. */
export interface BufferCodec {
  compress(data: Buffer): Buffer;
  decompress(data: Buffer): Buffer;
}
