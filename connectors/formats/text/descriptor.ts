import { DELIMITER_FLAG, OUTPUT_ENCODING, TEXT_READ } from '../../containers/text/options.js';
import { FILE_CODEC } from '../../datasets/common-options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import type {
  FixedLengthReadOptions,
  KeyValueReadOptions,
  KeyValueWriteOptions,
  NLineReadOptions,
  TextReadOptions,
  TextWriteOptions,
} from './options.js';

const LINES_READ = {
  ...TEXT_READ,
  delimiter: { type: 'string', summary: 'What ends a record. By default LF, CR and CRLF all do.' },
} satisfies Describing<TextReadOptions, FileReadOptions>;

const LINES_WRITE = {
  delimiter: { type: 'string', summary: 'What follows each record. The default is LF.' },
  encoding: OUTPUT_ENCODING,
} satisfies Describing<TextWriteOptions, FileWriteOptions>;

const separator = {
  type: 'string',
  summary: 'What stands between the key and the value. The default is a tab.',
} as const;

export const text: FormatDescriptor = {
  name: 'text',
  summary: 'Lines of text.',
  records: 'text',
  extensions: ['.txt', '.text', '.log'],
  textual: true,
  read: {
    format: async () => new (await import('./input.js')).TextInputFormat(),
    options: { ...LINES_READ, delimiter: { ...LINES_READ.delimiter, flags: DELIMITER_FLAG, escapes: true } },
    sequential: true,
  },
  write: {
    format: async () => new (await import('./output.js')).TextOutputFormat(),
    options: LINES_WRITE,
    schemaless: true,
  },
};

export const keyValue: FormatDescriptor = {
  name: 'keyvalue',
  summary: 'Lines that hold a key, a tab and a value.',
  records: 'pair',
  textual: true,
  read: {
    format: async () => new (await import('./key-value.js')).KeyValueInputFormat(),
    options: { ...LINES_READ, separator } satisfies Describing<KeyValueReadOptions, FileReadOptions>,
    asText: 'keyvalue',
    sequential: true,
  },
  write: {
    format: async () => new (await import('./key-value.js')).KeyValueOutputFormat(),
    options: { ...LINES_WRITE, separator } satisfies Describing<KeyValueWriteOptions, FileWriteOptions>,
    schemaless: true,
  },
};

export const nLine: FormatDescriptor = {
  name: 'nline',
  summary: 'Lines of text, with a set number of them in each partition.',
  records: 'text',
  textual: true,
  read: {
    format: async () => new (await import('./nline-input.js')).NLineInputFormat(),
    options: {
      ...LINES_READ,
      linesPerSplit: { type: 'count', summary: 'Lines in each partition. The default is 1.' },
    } satisfies Describing<NLineReadOptions, FileReadOptions>,
  },
};

export const wholeText: FormatDescriptor = {
  name: 'whole',
  summary: 'Each file as its URI and its text.',
  records: 'pair',
  read: { format: async () => new (await import('./whole-input.js')).WholeTextInputFormat(), options: TEXT_READ },
};

export const binary: FormatDescriptor = {
  name: 'binary',
  summary: 'Each file as its URI and its bytes.',
  records: 'pair',
  read: { format: async () => new (await import('./whole-input.js')).BinaryInputFormat() },
};

export const fixedLength: FormatDescriptor = {
  name: 'fixed',
  summary: 'Records of a fixed number of bytes.',
  records: 'bytes',
  read: {
    format: async () => new (await import('./fixed-input.js')).FixedLengthInputFormat(),
    options: {
      codec: FILE_CODEC,
      recordLength: { type: 'count', summary: 'Bytes in a record.' },
    } satisfies Describing<FixedLengthReadOptions, FileReadOptions>,
  },
};
