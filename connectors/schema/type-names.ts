// Types as Spark and Hive spell them, such as `decimal(10,2)` and `array<struct<a:int>>`.
import { HowdahError } from '../base/errors.js';
import { MAX_PRECISION, parseSchema } from './parse.js';
import { nameMaker } from './serialize.js';
import type { Schema, Type } from './types.js';

const SCALARS = new Map<string, Schema>(
  Object.entries({
    'boolean bool': 'boolean',
    'tinyint byte': { type: 'int', parquetType: 'INT_8' },
    'smallint short': { type: 'int', parquetType: 'INT_16' },
    'int integer': 'int',
    'bigint long': 'long',
    'float real': 'float',
    double: 'double',
    'string varchar char': 'string',
    binary: 'bytes',
    date: { type: 'int', logicalType: 'date' },
    time: { type: 'long', logicalType: 'time-micros' },
    'timestamp timestamp_ltz': { type: 'long', logicalType: 'timestamp-micros' },
    timestamp_ntz: { type: 'long', logicalType: 'local-timestamp-micros' },
    void: 'null',
  }).flatMap(([names, schema]) => names.split(' ').map((name) => [name, schema] as const)),
);
const MAX_DEPTH = 256;

/** The type is nullable at every depth, apart from the keys of maps. `name` is for the records in it. */
export function parseTypeName(text: string, name = 'struct'): Type {
  const tokens = text.match(/`(?:[^`]|``)*`|[<>(),:]|[^\s<>(),:]+/g) ?? [];
  const newName = nameMaker();
  let at = 0;

  function fail(): never {
    const known = 'string, int, bigint, double, boolean, decimal(10,2), date, timestamp, binary or array<string>';
    throw new HowdahError('INVALID_ARGUMENT', `'${text}' is not the name of a type. Use one such as ${known}.`);
  }
  const takes = (token: string) => tokens[at] === token && ++at > 0;
  const expect = (token: string) => takes(token) || fail();

  function listUntil<T>(end: string, item: () => T): T[] {
    const items = [item()];
    while (takes(',')) items.push(item());
    expect(end);
    return items;
  }

  function nullable(hint: string, depth: number): Schema {
    const type = present(hint, depth + 1);
    return type === 'null' ? type : ['null', ...[type].flat()];
  }

  function field(depth: number): object {
    const name = (tokens[at++] ?? fail()).replace(/^`(.*)`$/s, (_, quoted) => quoted.replaceAll('``', '`'));
    takes(':');
    return { name, type: nullable(name, depth), default: null };
  }

  function present(hint: string, depth: number): Schema {
    const word = (tokens[at++] ?? '').toLowerCase();
    if (depth > MAX_DEPTH) fail();
    if (takes('<')) return nested(word, hint, depth);
    const sizes = takes('(') ? listUntil(')', () => Number(tokens[at++])) : [];
    if (!/^(dec|decimal|numeric)$/.test(word)) {
      return sizes.length > (word.endsWith('char') ? 1 : 0) ? fail() : (SCALARS.get(word) ?? fail());
    }
    const [precision = 10, scale = 0] = sizes;
    const isValid = sizes.length <= 2 && sizes.every(Number.isInteger) && scale >= 0 && scale <= precision;
    if (!isValid || precision < 1 || precision > MAX_PRECISION) fail();
    return { type: 'bytes', logicalType: 'decimal', precision, scale };
  }

  function nested(word: string, hint: string, depth: number): Schema {
    if (word === 'struct') return { type: 'record', name: newName(hint), fields: listUntil('>', () => field(depth)) };
    if (word === 'uniontype') return listUntil('>', () => present(hint, depth + 1));
    const key = word === 'map' ? present(hint, depth + 1) : word === 'array' ? undefined : fail();
    if (key) expect(',');
    const value = nullable(hint, depth);
    expect('>');
    if (!key) return { type: 'array', items: value };
    if (key === 'string') return { type: 'map', values: value };
    const fields = [
      { name: 'key', type: key },
      { name: 'value', type: value },
    ];
    return { type: 'array', logicalType: 'map', items: { type: 'record', name: newName(`${hint}_entry`), fields } };
  }

  const schema = nullable(name, 0);
  if (at < tokens.length) fail();
  try {
    return parseSchema(schema, 'parquet');
  } catch {
    return fail();
  }
}
