import type { Describing } from '../../datasets/descriptor.js';
import type { FileWriteOptions } from '../../datasets/options.js';

/** How a SequenceFile is laid out, whatever it holds. */
export interface SequenceLayoutOptions extends FileWriteOptions {
  /** `block` when there is a codec, otherwise `none`. With no codec, `record` and `block` use deflate. */
  compressionType?: 'none' | 'record' | 'block';
  /** Stored in the header of each part. */
  metadata?: Record<string, string>;
  /** Bytes between the points where a reader can split a file that has no blocks. The default is 100 KiB. */
  syncInterval?: number;
}

export const SEQUENCE_LAYOUT = {
  compressionType: {
    type: 'string',
    choices: ['none', 'record', 'block'],
    summary: 'What is compressed as one piece.',
  },
  metadata: { type: 'object', summary: 'Text to store in the header of each part.' },
  syncInterval: { type: 'count', summary: 'Bytes between the points where a file with no blocks can be split.' },
} satisfies Describing<SequenceLayoutOptions, FileWriteOptions>;

// biome-ignore lint/suspicious/noControlCharactersInRegex: the version byte tells the magic number from text
export const SEQUENCE_MAGIC = /^SEQ[\x00-\x08]/;
