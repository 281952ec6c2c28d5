// What a table's or a partition's Java classes and parameters say of its files.
import type { HiveReadOptions } from '../../formats/hive/options.js';
import type { MetastoreTable, Parameters, StorageDescriptor } from './messages.js';
import type { HiveTableWriteOptions } from './options.js';
import { unsupported } from './table-name.js';

export type StoredAs = NonNullable<HiveTableWriteOptions['format']>;

export interface Storage {
  format: StoredAs;
  /** For rows of text, the options of the format `hive`. */
  row?: HiveReadOptions;
}

const HIVE = 'org.apache.hadoop.hive.';
const IO = `${HIVE}ql.io.`;
const LAZY = `${HIVE}serde2.lazy.LazySimpleSerDe`;

export const CLASSES: Record<StoredAs, [serde: string, input: string, output: string]> = {
  parquet: [
    `${IO}parquet.serde.ParquetHiveSerDe`,
    `${IO}parquet.MapredParquetInputFormat`,
    `${IO}parquet.MapredParquetOutputFormat`,
  ],
  orc: [`${IO}orc.OrcSerde`, `${IO}orc.OrcInputFormat`, `${IO}orc.OrcOutputFormat`],
  avro: [`${HIVE}serde2.avro.AvroSerDe`, `${IO}avro.AvroContainerInputFormat`, `${IO}avro.AvroContainerOutputFormat`],
  text: [LAZY, 'org.apache.hadoop.mapred.TextInputFormat', `${IO}HiveIgnoreKeyTextOutputFormat`],
  sequence: [LAZY, 'org.apache.hadoop.mapred.SequenceFileInputFormat', `${IO}HiveSequenceFileOutputFormat`],
};

const ALIASES = new Map([
  ['parquet.hive.serde.ParquetHiveSerDe', CLASSES.parquet[0]],
  ['parquet.hive.DeprecatedParquetInputFormat', CLASSES.parquet[1]],
  ['com.hadoop.mapred.DeprecatedLzoTextInputFormat', CLASSES.text[1]],
]);

/** Parameters that change which rows or values the files stand for, each with the values that do not. */
const ROW_LIMITS = {
  'skip.footer.line.count': /^0$/,
  'line.delim': /^(\n|10)$/,
  'textinputformat.record.delimiter': /^\n$/,
  'serialization.last.column.takes.rest': /^false$/i,
  'timestamp.formats': /^$/,
  'hive.serialization.decode.binary.as.base64': /^true$/i,
};
const LIMITS: Record<StoredAs, Record<string, RegExp>> = {
  parquet: { 'parquet.column.index.access': /^false$/i },
  orc: { 'orc.force.positional.evolution': /^false$/i },
  avro: {},
  text: ROW_LIMITS,
  sequence: { ...ROW_LIMITS, 'skip.header.line.count': /^0$/, 'serialization.encoding': /^utf-?8$/i },
};

/** As in Hive, the table's parameters win over its SerDe's. */
export const parametersOf = (table: MetastoreTable, sd = table.sd): Parameters => ({
  ...sd.serdeInfo.parameters,
  ...table.parameters,
});

/** `sd` is the table's own, or a partition's. */
export function storageOf(table: MetastoreTable, sd: StorageDescriptor): Storage {
  const [serde, input] = [sd.serdeInfo.serializationLib, sd.inputFormat].map(
    (name = 'none') => ALIASES.get(name) ?? name,
  );
  const known = (Object.keys(CLASSES) as StoredAs[]).filter((format) => CLASSES[format][0] === serde);
  const format = known.find((format) => CLASSES[format][1] === input);
  if (!format) {
    const what = known.length > 0 ? `the input format ${input}` : `the SerDe ${serde}`;
    const formats = 'Howdah has only delimited text, SequenceFile, Avro, ORC and Parquet.';
    throw unsupported(table, `has ${what} for its files in ${sd.location}. ${formats}`);
  }
  const parameters = parametersOf(table, sd);
  const refuse = (key: string) =>
    unsupported(table, `has ${key} = ${JSON.stringify(parameters[key])}, which Howdah does not support.`);
  for (const [key, harmless] of Object.entries(LIMITS[format])) {
    if (parameters[key] !== undefined && !harmless.test(parameters[key])) throw refuse(key);
  }
  if (serde !== LAZY) return { format };

  /** Hive takes a byte's number, or else the first character. */
  function character(...keys: string[]): string | undefined {
    const key = keys.find((key) => parameters[key]);
    if (key === undefined) return undefined;
    const text = parameters[key];
    const isByte = /^[+-]?\d+$/.test(text) && Number(text) >= -128 && Number(text) <= 127;
    const code = isByte ? Number(text) : text.charCodeAt(0);
    if (code < 0 || code > 127) throw refuse(key);
    return String.fromCharCode(code);
  }
  const skipLines = Number(parameters['skip.header.line.count'] ?? 0);
  if (!Number.isSafeInteger(skipLines) || skipLines < 0) throw refuse('skip.header.line.count');
  const row = {
    delimiter: character('field.delim', 'serialization.format'),
    // Hive 2 spells it so.
    collectionDelimiter: character('collection.delim', 'colelction.delim'),
    mapKeyDelimiter: character('mapkey.delim'),
    escape: parameters['escape.delim'] === '' ? '\\' : character('escape.delim'),
    nullValue: parameters['serialization.null.format'],
    encoding: parameters['serialization.encoding'],
    skipLines: skipLines || undefined,
  };
  return { format, row };
}
