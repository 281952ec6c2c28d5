import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { withCodesResolved } from '../../containers/text/escapes.js';
import { parseSchemaOption } from '../../schema/parse.js';
import { parseTypeName } from '../../schema/type-names.js';
import { type RecordType, type Schema, type Type, withoutNull } from '../../schema/types.js';
import type { HiveRowOptions } from './options.js';

/** How the values of a row are set apart. */
export interface RowFormat {
  /** One for each level of nesting, the row's first. A map takes two levels. */
  separators: string[];
  nullValue: string;
  escape?: string;
}

/** Hive has eight levels, and the rest with `hive.serialization.extend.nesting.levels`. It leaves out common codes. */
const SEPARATORS = [
  ...'\x01\x02\x03\x04\x05\x06\x07\x08\x0b\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1c\x1d',
];
const NAMED = ['delimiter', 'collectionDelimiter', 'mapKeyDelimiter'] as const;

/** Checks the options, also against the levels that `type` needs. */
export function rowFormatOf(options: HiveRowOptions, type: Type): RowFormat {
  const { nullValue = '\\N' } = options;
  const all = SEPARATORS.map((usual, level) => (level < NAMED.length && characterOf(options, NAMED[level])) || usual);
  const separators = all.slice(0, Math.max(1, levelsOf(type, 0)));
  const escaper = characterOf(options, 'escape');
  if (new Set([...separators, escaper]).size <= separators.length) {
    throw new HowdahError('INVALID_ARGUMENT', 'The delimiters and the escape of Hive text must all differ.');
  }
  if (typeof nullValue !== 'string' || [...separators, '\n', '\r'].some((each) => nullValue.includes(each))) {
    throw invalidOption('nullValue', 'text with no delimiter or line break in it', nullValue);
  }
  return { separators, nullValue, escape: escaper };
}

function characterOf(options: HiveRowOptions, name: keyof HiveRowOptions): string | undefined {
  const given = options[name];
  const character = given === undefined ? undefined : withCodesResolved(given);
  if (character === undefined || (typeof character === 'string' && /^[^\n\r\ud800-\udfff]$/.test(character)))
    return character;
  throw invalidOption(name, 'one character, other than a line break', given);
}

function levelsOf(declared: Type, above: number): number {
  if (above > SEPARATORS.length) {
    throw new HowdahError(
      'UNSUPPORTED',
      `Hive text has only ${SEPARATORS.length} levels of nesting. Use ORC or Parquet.`,
    );
  }
  const type = withoutNull(declared);
  const deepest = (parts: Type[], levels = 1) =>
    parts.reduce((most, part) => Math.max(most, levelsOf(part, above + levels)), above + levels);
  if (type.kind === 'record') return deepest(type.fields.map((field) => field.type));
  if (type.kind === 'union') return deepest(type.members);
  if (type.kind === 'map') return deepest([type.keys, type.values], 2);
  return type.kind === 'array' ? deepest([type.items]) : above;
}

/** Whether the option `schema` is a list of columns, such as `id bigint, name string`. */
export const isColumnList = (schema: unknown): schema is string =>
  typeof schema === 'string' && /^\s*[^\s"[{]+[\s:]+\w|^\s*struct\s*</i.test(schema);

/** The type of the rows, from the option `schema`. */
export function rowTypeOf(schema: Schema, limits: Limits): RecordType {
  const type = isColumnList(schema)
    ? withoutNull(parseTypeName(/^\s*struct\s*</i.test(schema) ? schema : `struct<${schema}>`, 'Row'))
    : parseSchemaOption(schema, 'parquet', limits);
  if (type.kind === 'record') return type;
  throw invalidOption('schema', "columns such as 'id bigint, name string', or the schema of a record", schema);
}
