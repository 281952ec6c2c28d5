import { type Limits, limitExceeded } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import { append, isPair } from '../base/lists.js';
import { parseSchema } from './parse.js';
import { nameMaker } from './serialize.js';
import { formOfValue, isDecimalObject, isRecord, MARK, type RecordType, type Schema } from './types.js';

/** The widest decimal that Spark, Hive and DuckDB have. */
const HUGE_INTEGER = { type: 'bytes', logicalType: 'decimal', precision: 38, scale: 0 };

/** The type of a column in which a sample had only nulls. */
export const UNSEEN = { type: 'string', [MARK]: 'unseen' };

/**
 * A record type that fits every record of the sample. Every field is nullable, whole numbers are longs, and values
 * of different kinds make a union. Pairs get the fields `key` and `value`, and other values the field `value`.
 */
export function inferType(sample: unknown[], limits: Limits): RecordType {
  const newName = nameMaker();

  function record(name: string, objects: Record<string, unknown>[], depth: number): object {
    const columns = new Map<string, unknown[]>();
    for (const object of objects) {
      for (const key in object) append(columns, key, object[key]);
    }
    const declared = newName(name);
    const fields = [...columns].map(([name, values]) => ({ name, type: nullable(name, values, depth), default: null }));
    return { type: 'record', name: declared, fields };
  }

  function nullable(name: string, values: unknown[], depth: number): Schema[] {
    return ['null', ...branches(name, values, depth + 1)];
  }

  function branches(name: string, values: unknown[], depth: number): Schema[] {
    if (depth > limits.depth) throw limitExceeded(limits, 'depth', `The nesting of the field '${name}'`);
    const ofForm = <T>(form: string) => values.filter((value) => formOfValue(value) === form) as T[];
    const types = numberTypes(ofForm('number'), ofForm('bigint'));
    for (const form of ['boolean', 'string', 'bytes']) if (ofForm(form).length > 0) types.push(form);
    if (values.some((value) => value instanceof Date)) types.push({ type: 'long', logicalType: 'timestamp-millis' });
    if (values.some(isDecimalObject)) types.push({ ...HUGE_INTEGER, scale: 18 });

    const lists = ofForm<Iterable<unknown>>('array');
    const items = lists.flatMap((list) => [...list]);
    if (lists.length > 0) types.push({ type: 'array', items: nullable(name, items, depth) });

    const objects = ofForm<Record<string, unknown>>('object');
    const maps = ofForm<Map<unknown, unknown>>('map');
    // Parquet has no group without fields, so objects that were always empty are taken for maps.
    const hasFields = objects.some((object) => Object.keys(object).length > 0);
    if (hasFields) types.push(record(name, objects, depth));
    if (maps.length > 0 || (objects.length > 0 && !hasFields)) types.push(map(name, maps, depth));
    return types.length > 0 ? withoutClashes(types) : [UNSEEN];
  }

  function map(name: string, maps: Map<unknown, unknown>[], depth: number): Schema {
    const keys = maps.flatMap((map) => [...map.keys()]);
    const entries = maps.flatMap((map) => [...map.values()]);
    const values = nullable(name, entries, depth);
    if (maps.length === 0) return { type: 'map', values, [MARK]: 'unseen' };
    if (keys.every((key) => typeof key === 'string')) return { type: 'map', values };
    const keyTypes = branches(name, keys, depth + 1);
    const fields = [
      { name: 'key', type: keyTypes.length === 1 ? keyTypes[0] : keyTypes },
      { name: 'value', type: values },
    ];
    return { type: 'array', logicalType: 'map', items: { type: 'record', name: newName(`${name}_entry`), fields } };
  }

  return parseSchema(record('Row', asObjects(sample), 0), 'avro') as RecordType;
}

/** The records as a schema has them, with pairs and other values in fields. */
export function asObjects(sample: unknown[]): Record<string, unknown>[] {
  if (sample.length === 0) return [{ value: null }];
  if (sample.every(isRecord)) return sample;
  if (sample.some(isRecord)) {
    const advice = 'Map them all to objects, or set the schema option.';
    throw new HowdahError(
      'TYPE_MISMATCH',
      `Some records are objects and some are not, so no schema is inferred. ${advice}`,
    );
  }
  const arePairs = sample.every(isPair);
  return arePairs
    ? (sample as unknown[][]).map(([key, value]) => ({ key, value }))
    : sample.map((value) => ({ value }));
}

function numberTypes(numbers: number[], bigints: bigint[]): Schema[] {
  const long = bigints.every((value) => Number.isSafeInteger(Number(value))) ? 'long' : { type: 'long', [MARK]: 'big' };
  const integer = bigints.every((value) => BigInt.asIntN(64, value) === value) ? long : HUGE_INTEGER;
  if (!numbers.every(Number.isSafeInteger)) return bigints.length > 0 ? [integer, 'double'] : ['double'];
  if (bigints.length > 0 || numbers.some((value) => (value | 0) !== value)) return [integer];
  return numbers.length > 0 ? [{ type: 'long', readAs: 'number' }] : [];
}

/** A union holds each underlying type once. A value of the branch that gives way is reported when it is written. */
function withoutClashes(types: Schema[]): Schema[] {
  const underlying = types.map((type) => (isRecord(type) ? type.type : type));
  return types.filter((_, index) => underlying.indexOf(underlying[index]) === index);
}
