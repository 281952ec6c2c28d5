import type { CodecReadOptions } from '../../codecs/files.js';
import { FILE_CODEC } from '../../datasets/common-options.js';
import type { Describing, OptionDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions } from '../../datasets/options.js';

export interface WholeTextReadOptions extends FileReadOptions, CodecReadOptions {
  /** For files with no byte-order mark, such as `windows-1252`, `gbk` or `utf-16le`. The default is UTF-8. */
  encoding?: string;
}

export const TEXT_READ = {
  codec: FILE_CODEC,
  encoding: {
    type: 'string',
    summary: 'The encoding of files with no byte-order mark. The default is UTF-8.',
    flags: { '--encoding <name>': 'of text that is not UTF-8, such as windows-1252' },
  },
} satisfies Describing<WholeTextReadOptions, FileReadOptions>;

export const OUTPUT_ENCODING = {
  type: 'string',
  summary: 'The encoding to write. The default is UTF-8.',
} satisfies OptionDescriptor;

export const DELIMITER_FLAG = { '--delimiter <text>': 'between CSV fields, or between text records' };
