import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { ArrowReadOptions, ArrowWriteOptions } from './options.js';

export const arrow: FormatDescriptor = {
  name: 'arrow',
  summary: 'Arrow IPC files, also known as Feather, and Arrow streams.',
  records: 'fields',
  extensions: ['.arrow', '.arrows', '.feather', '.ipc'],
  // A stream starts with a mark, the length of its schema and a short offset into that.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell the magic number from text that starts alike
  magic: /^(ARROW1\x00\x00|\xff{4}.{3}\x00.\x00{3})/s,
  compressesInside: true,
  read: {
    format: async () => new (await import('./input.js')).ArrowInputFormat(),
    options: SCHEMA_READ satisfies Describing<ArrowReadOptions, FileReadOptions>,
    projection: 'columns',
    sequential: true,
  },
  write: {
    format: async () => new (await import('./output.js')).ArrowOutputFormat(),
    options: {
      ...SCHEMA_WRITE,
      stream: { type: 'boolean', summary: 'Write the streaming format, which has no footer.' },
    } satisfies Describing<ArrowWriteOptions, FileWriteOptions>,
    keeps: ['schema'],
  },
};
