import type { FormatDescriptor } from '../../datasets/descriptor.js';

export const zip: FormatDescriptor = {
  name: 'zip',
  summary: 'The entries of ZIP archives, each as its name and its bytes.',
  records: 'pair',
  extensions: ['.zip'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell the magic number from text that starts alike
  magic: /^PK(\x03\x04|\x05\x06)/,
  read: { format: async () => new (await import('./input.js')).ZipInputFormat() },
  write: { format: async () => new (await import('./output.js')).ZipOutputFormat() },
};
