import type { SettingDeclarations } from './declaration.js';

const MiB = 1024 * 1024;

export const FILE_SETTINGS = {
  'howdah.limit.record': {
    type: 'size',
    default: 208 * MiB,
    summary: 'The most bytes in one line, record or declared string.',
  },
  'howdah.limit.block': {
    type: 'size',
    default: 208 * MiB,
    summary: 'The most bytes in one block of a container or codec, before and after decompression.',
  },
  'howdah.limit.depth': { type: 'size', default: 256, summary: 'The most levels of nesting in one value.' },
  'howdah.limit.braces': {
    type: 'size',
    default: 100_000,
    summary: 'The most alternatives that the braces of one glob expand to.',
  },
  'howdah.partition.writers': {
    type: 'number',
    default: 32,
    summary: 'The files that one task keeps open for `partitionBy`.',
  },
  'howdah.local.fsync': {
    type: 'boolean',
    default: true,
    summary: 'Whether a save to the local disk is flushed before it is published.',
  },
  'fs.local.block.size': {
    type: 'size',
    default: 32 * MiB,
    summary: 'The block size of local files, which sets the size of a split.',
  },
  'mapreduce.input.fileinputformat.split.minsize': {
    type: 'size',
    summary: 'The fewest bytes in a split. `mapred.min.split.size` is its older name.',
  },
  'mapreduce.input.fileinputformat.split.maxsize': {
    type: 'size',
    summary: 'The most bytes in a split. `mapred.max.split.size` is its older name.',
  },
  'mapreduce.input.lineinputformat.linespermap': {
    type: 'number',
    default: 1,
    summary: 'The default of the option `linesPerSplit`.',
  },
  'mapreduce.input.keyvaluelinerecordreader.key.value.separator': {
    type: 'string',
    summary: 'The default `separator` for reading `keyvalue`.',
  },
  'mapreduce.output.textoutputformat.separator': {
    type: 'string',
    summary: 'The default `separator` for writing `keyvalue`.',
  },
  'textinputformat.record.delimiter': { type: 'string', summary: 'The default `delimiter` for reading text.' },
  'fixedlengthinputformat.record.length': { type: 'number', summary: 'The default of the option `recordLength`.' },
  'io.seqfile.compress.blocksize': {
    type: 'size',
    default: 1_000_000,
    summary: 'The bytes of keys and values in one block of a SequenceFile.',
  },
  'io.map.index.interval': {
    type: 'number',
    default: 128,
    summary: 'The pairs of a MapFile for each entry of its index.',
  },
} as const satisfies SettingDeclarations;
