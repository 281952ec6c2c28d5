// The descriptions of the options that many formats have.
import type { Describing, FormatDescriptor, OptionDescriptor, OptionDescriptors } from './descriptor.js';
import type { ReadOptions, WriteOptions } from './format.js';
import type { FileReadOptions, FileWriteOptions } from './options.js';

const READ = {
  minPartitions: { type: 'count', summary: 'Cut at least this many splits, where the files allow it.' },
  splitSize: { type: 'size', summary: "Bytes in a split, in place of the store's block size." },
  recursive: {
    type: 'boolean',
    summary: 'Also read the files in subfolders.',
    flags: { '-r, --recursive': 'also read subfolders' },
  },
} satisfies Describing<ReadOptions>;

const LOOSE_FILES = { '--loose-files': "treat a table's folder as plain files" };

export const FILE_READ = {
  ...READ,
  literal: {
    type: 'boolean',
    summary: 'Take each path as one name, with no commas or wildcards.',
    flags: { '--literal': 'take each path as one name: no commas or wildcards' },
  },
  combine: { type: 'boolean', summary: 'Pack small files together, so that one task reads many.' },
  partitionFields: { type: 'boolean', summary: 'Add the values of `day=2026-01-31/` folders to each record.' },
  basePath: {
    type: 'string',
    summary: 'The folder below which partition folders count.',
    flags: { '--base-path <folder>': 'where partition folders start' },
  },
  looseFiles: {
    type: 'boolean',
    summary: "Read every file in a table's folder, with no regard to its log.",
    flags: LOOSE_FILES,
  },
  skipBad: {
    type: 'string',
    choices: ['records', 'files'],
    summary: 'Go on past damaged records, or also past the rest of a damaged file.',
    flags: { '--skip-bad <what>': 'go on past damage, and count it' },
  },
  badRecordsPath: {
    type: 'string',
    summary: 'A folder for what `skipBad` skips.',
    flags: { '--bad-records-path <folder>': 'save what is skipped, with its file and place' },
  },
} satisfies Describing<FileReadOptions>;

const WRITE = {
  codec: {
    type: 'string',
    choices: ['gzip', 'deflate', 'bzip2', 'snappy', 'lz4', 'zstd', 'brotli', 'zlib', 'none'],
    summary: 'How to compress.',
    flags: { '--codec <name>': 'how to compress' },
  },
  mode: {
    type: 'string',
    choices: ['error', 'overwrite', 'overwritePartitions', 'append', 'ignore'],
    summary: 'What to do when the target exists.',
    flags: { '--mode <mode>': 'what to do if DST exists' },
  },
  singleFile: { type: 'boolean', summary: 'Write the path as one file, not as a folder of parts.' },
} satisfies Describing<WriteOptions>;

export const FILE_WRITE = {
  ...WRITE,
  partitionBy: {
    type: ['list', 'string'],
    summary: 'Fields whose values name the folders, such as `day=2026-01-31/`.',
    flags: { '--partition-by <a,b>': 'a folder for each value of these fields' },
  },
  looseFiles: { type: 'boolean', summary: "Write to a table's folder with no regard to its log.", flags: LOOSE_FILES },
} satisfies Describing<FileWriteOptions>;

export const LONGS = {
  type: 'string',
  choices: ['bigint', 'number'],
  summary: 'The JavaScript type of 64-bit integers.',
} satisfies OptionDescriptor;

export const FILE_CODEC = {
  type: 'string',
  summary: "The files' codec, or `none`. By default it is detected.",
} satisfies OptionDescriptor;

export type Side = 'read' | 'write';

/** Every option of a format's reader or writer. */
export function optionsOf(descriptor: FormatDescriptor, side: Side): OptionDescriptors {
  const common = descriptor.scheme ? { read: READ, write: WRITE } : { read: FILE_READ, write: FILE_WRITE };
  return { ...common[side], ...descriptor[side]?.options };
}

/** The name under which a flag's value is known: `outHeader` for `--no-out-header`. */
export function nameOfFlag(flag: string): string {
  const long = /--(?:no-)?([\w-]+)/.exec(flag)?.[1] ?? flag;
  return long.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
}
