import { SEQUENCE_LAYOUT, SEQUENCE_MAGIC } from '../../containers/sequence/options.js';
import { LONGS } from '../../datasets/common-options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import type { ObjectReadOptions, ObjectWriteOptions } from './options.js';

export const objectFile: FormatDescriptor = {
  name: 'object',
  summary: "Spark's object files, which hold any value.",
  records: 'any',
  extensions: ['.object', '.obj'],
  magic: SEQUENCE_MAGIC,
  async confirm(file, io) {
    const { holdsJavaObjects, SequenceFile } = await import('../../containers/sequence/sequence-file.js');
    return holdsJavaObjects(await SequenceFile.open(file, { ...io, options: {} }));
  },
  read: {
    format: async () => new (await import('./input.js')).ObjectInputFormat(),
    options: {
      longs: LONGS,
      pickled: { type: 'boolean', summary: "Give the records inside the pickles of PySpark's `saveAsPickleFile`." },
    } satisfies Describing<ObjectReadOptions, FileReadOptions>,
  },
  write: {
    format: async () => new (await import('./output.js')).ObjectOutputFormat(),
    options: {
      ...SEQUENCE_LAYOUT,
      scalaVersion: {
        type: 'string',
        choices: ['2.12', '2.13'],
        summary: 'The Scala of the Spark that will read the files.',
      },
      doubles: { type: 'boolean', summary: 'Store every number as a Double.' },
    } satisfies Describing<ObjectWriteOptions, FileWriteOptions>,
  },
};
