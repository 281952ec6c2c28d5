import { SEQUENCE_LAYOUT, SEQUENCE_MAGIC } from '../../containers/sequence/options.js';
import { LONGS } from '../../datasets/common-options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { dataOfMapFile } from './map-folder.js';
import type { SequenceReadOptions, SequenceWriteOptions } from './options.js';

const read: FormatDescriptor['read'] = {
  format: async () => new (await import('./input.js')).SequenceInputFormat(),
  options: {
    longs: LONGS,
    textAsBytes: { type: 'boolean', summary: 'Give each Text as a Buffer, for text that is not UTF-8.' },
  } satisfies Describing<SequenceReadOptions, FileReadOptions>,
  asText: 'keyvalue',
};

const options = {
  ...SEQUENCE_LAYOUT,
  keyClass: {
    type: 'string',
    summary: 'The Writable class of the keys. By default it is inferred.',
    flags: { '--key-class <name>': "the Writable of a SequenceFile's keys" },
  },
  valueClass: {
    type: 'string',
    summary: 'The Writable class of the values. By default it is inferred.',
    flags: { '--value-class <name>': 'the Writable of its values' },
  },
} satisfies Describing<SequenceWriteOptions, FileWriteOptions>;

const keeps = ['keyClass', 'valueClass'];

export const sequenceFile: FormatDescriptor = {
  name: 'seq',
  summary: "Hadoop's SequenceFiles.",
  records: 'pair',
  extensions: ['.seq'],
  magic: SEQUENCE_MAGIC,
  read,
  write: { format: async () => new (await import('./output.js')).SequenceOutputFormat(), options, keeps },
};

export const mapFile: FormatDescriptor = {
  name: 'map',
  summary: "Hadoop's MapFiles: folders with sorted pairs and an index.",
  records: 'pair',
  extensions: ['.map'],
  magic: SEQUENCE_MAGIC,
  fileOfFolder: (names) => (names.includes('index') ? dataOfMapFile(names) : undefined),
  read,
  write: { format: async () => new (await import('./map-output.js')).MapOutputFormat(), options, keeps, sorted: true },
};
