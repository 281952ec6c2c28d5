import type { IoContext } from '../base/io-context.js';
import type { InputFile } from '../stores/input-file.js';
import type { InputFormat, Lazy, OutputFormat } from './format.js';

/**
 * All that is known of a format before its code is loaded. Detection, option checks, the command's flags and the rules
 * of conversion come from it.
 */
export interface FormatDescriptor {
  /** What `hadoopFile`, `--from` and `--to` call it. */
  name: string;
  /** One sentence. */
  summary: string;
  /**
   * What a record is: an object with named `fields`, a line of `text`, a `[key, value]` `pair`, a Buffer of `bytes`,
   * or `any` of those.
   */
  records: 'fields' | 'text' | 'pair' | 'bytes' | 'any';
  /** Such as `.csv`, in lower case. */
  extensions?: readonly string[];
  /** Matches the first 256 bytes of a file, read as Latin-1. */
  magic?: RegExp;
  /** Tells this format from another with the same `magic`, which is chosen if this gives false. */
  confirm?(file: InputFile, io: IoContext): boolean | Promise<boolean>;
  /** For a format whose files are folders: given the names in a folder, the one that holds the records, if any. */
  fileOfFolder?(names: string[]): string | undefined;
  /** For a server's tables, which have no files: the scheme of their URIs. */
  scheme?: string;
  /** @internal What the server has below such a URI, for `howdah ls`. */
  list?(uri: string, io: IoContext): Promise<{ uri: string; type: string }[]>;
  /** Its files are text, fit for a terminal. */
  textual?: boolean;
  /** It compresses inside its files, so a name has the codec first, as in `part-0.snappy.parquet`. */
  compressesInside?: boolean;
  read?: ReaderDescriptor;
  write?: WriterDescriptor;
}

export interface ReaderDescriptor {
  format: Lazy<InputFormat>;
  /** Its own options. Those of every reader need not be listed. */
  options?: OptionDescriptors;
  /** The option that makes it read only some fields. Without one, a conversion picks them from each record. */
  projection?: string;
  /** It can read a file once, in order, without knowing its size, so that a pipe needs no copy on disk. */
  sequential?: boolean;
  /** Its files say how many records they have, so that counting them is not worth a thread. */
  countsByFooter?: boolean;
  /** The format that stands in for `text` when these records are converted to it. */
  asText?: string;
}

export interface WriterDescriptor {
  format: Lazy<OutputFormat>;
  /** Its own options. Those of every writer need not be listed. */
  options?: OptionDescriptors;
  /** The options that a conversion takes from the source's description, such as `schema`. */
  keeps?: readonly string[];
  /** It needs pairs that are sorted by key. */
  sorted?: boolean;
  /** It infers nothing from a sample, so a stream can start with the first record. */
  schemaless?: boolean;
}

/** `count` is a whole number, `list` an array, and `size` a number of bytes or text such as `64m`. */
export type OptionType = 'string' | 'boolean' | 'count' | 'size' | 'list' | 'object';

export interface OptionDescriptor {
  /** With several types, the first is that of the flag's value. */
  type: OptionType | readonly OptionType[];
  /** One sentence. */
  summary: string;
  choices?: readonly string[];
  /** The command's flags for it, with their help, such as `{ '--skip-lines <n>': 'ignore the first lines' }`. */
  flags?: Record<string, string>;
  /** A flag's value may hold escapes such as `\t`, as shells make such characters hard to type. */
  escapes?: boolean;
  /** Makes the option's value from a flag's text. `earlier` is what it gave for the flag's last use. */
  parse?(text: string, earlier: unknown): unknown;
  /** For a writer: whether a conversion also gives it the reading option of this name, or only when no reader has it. */
  fromReader?: 'always' | 'if-unused';
}

export type OptionDescriptors = Record<string, OptionDescriptor>;

/** With `satisfies`, the compiler checks that exactly the options that `Options` adds to `Base` are described. */
export type Describing<Options, Base = object> = Record<Exclude<keyof Options, keyof Base>, OptionDescriptor>;

/** Whether a format's values have types of their own, so that a string is not the text of some other value. */
export function storesTypes(format?: FormatDescriptor): boolean {
  return format?.records === 'fields' && !format.textual;
}

/** Whether a conversion gives this option to the format's writer. */
export function writerKeeps(format: FormatDescriptor | undefined, option: 'schema' | 'columns' | 'metadata'): boolean {
  return format?.write?.keeps?.includes(option) ?? false;
}
