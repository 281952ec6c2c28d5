// The values of partitions, which the metastore holds as text.
import { corrupt, HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { partitionFieldsOf } from '../../datasets/partition-folders.js';
import { scalarParser, scalarPrinter } from '../../formats/hive/scalars.js';
import { type Field, type ScalarType, type Stored, typeLabel, withoutNull } from '../../schema/types.js';

const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';
/** The width of the metastore's column for them. */
const MAX_VALUE_LENGTH = 256;

/** The values in a name such as `day=2026-01-31/country=NL`, as the metastore has them. */
export function textsOfName(name: string): string[] {
  return partitionFieldsOf(name.split('/')).map(([, text]) => text ?? NO_VALUE);
}

/** Gives a partition's values in their columns' types. As in Hive, text that is not of its type is null. */
export function partitionParser(fields: Field[], warn: (message: string) => void): (texts: string[]) => Stored[] {
  const types = fields.map(({ type }) => withoutNull(type) as ScalarType);
  const parsers = types.map(scalarParser);
  return (texts) => {
    if (texts.length !== fields.length) {
      throw corrupt(`A partition has ${texts.length} values, but its table has ${fields.length} partition columns.`);
    }
    return texts.map((text, at) => {
      const isBytes = types[at].kind === 'bytes' && !types[at].logical;
      const value = text === NO_VALUE ? null : isBytes ? Buffer.from(text) : parsers[at](text);
      if (value !== undefined) return value;
      const problem = `A partition has ${preview(text)} for '${fields[at].name}', which ${typeLabel(types[at])} cannot hold.`;
      warn(`${problem} As in Hive, it is read as null.`);
      return null;
    });
  };
}

/** Spells a value that is not null as Hive and Spark do. */
export function partitionPrinter({ name, type: declared }: Field): (value: Stored) => string {
  const type = withoutNull(declared) as ScalarType;
  const print = scalarPrinter(type, name);
  return (value) => {
    const text = print(value);
    if (type.logical?.name.endsWith('timestamp')) return text.replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
    if (type.kind === 'float' || type.kind === 'double') return /^-?\d+$/.test(text) ? `${text}.0` : text;
    if (text !== NO_VALUE && text.length <= MAX_VALUE_LENGTH && !text.includes('\0')) return text;
    const rule = `It may not be Hive's name for null, hold a NUL, or have more than ${MAX_VALUE_LENGTH} characters.`;
    throw new HowdahError('TYPE_MISMATCH', `The value ${preview(text)} of '${name}' cannot name a partition. ${rule}`);
  };
}
