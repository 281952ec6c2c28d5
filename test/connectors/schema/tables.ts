// Random tables: a schema of any nesting, and records that fit it.
import fc from 'fast-check';
import { COMMON, logical, RARE, record } from './support.js';

const OWN_TO_PARQUET = {
  tiny: [{ type: 'int', parquetType: 'INT_8' }, [-128, 127]],
  unsigned: [{ type: 'long', parquetType: 'UINT_32' }, [0n, 2n ** 32n - 1n]],
  hash: [{ type: 'long', parquetType: 'UINT_64' }, [1n, 2n ** 64n - 1n, 2n ** 63n]],
  half: [{ type: 'float', parquetType: 'FLOAT16' }, [1.5, -65504, 2 ** -24, -0, Infinity, 1023 * 2 ** -24]],
  int96: [
    logical('long', 'timestamp-micros', { parquetType: 'INT96' }),
    ['0001-01-01T00:00:00.000000001Z', '1969-12-31T23:59:59.999999999Z', '+200000-01-01T12:00:00.000001000Z'],
  ],
};

const text = { type: 'string', value: fc.string({ unit: 'binary' }) };

function structOf(fields) {
  const named = (part: string) => Object.fromEntries(fields.map((field, at) => [`f${at}`, field[part]]));
  return { type: record(named('type')), value: fc.record(named('value'), { noNullPrototype: true }) };
}

function optional({ type, value }) {
  if (Array.isArray(type) || type === 'null') return { type, value };
  return { type: ['null', type], value: fc.option(value, { freq: 3 }) };
}

const shapesOf = (leaves) =>
  fc.letrec((tie) => ({
    shape: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...leaves),
      fc.constant(text),
      tie('shape').map(optional),
      tie('shape').map(({ type, value }) => ({
        type: { type: 'array', items: type },
        value: fc.array(value, { maxLength: 3 }),
      })),
      tie('shape').map(({ type, value }) => ({
        type: { type: 'map', values: type },
        value: fc
          .array(fc.tuple(fc.constantFrom('a', 'é', ''), value), { maxLength: 2 })
          .map((pairs) => new Map(pairs)),
      })),
      fc.array(tie('shape'), { minLength: 1, maxLength: 3 }).map(structOf),
    ),
  })).shape;

/** A schema may define each name only once. */
function withOwnNames(schema) {
  let count = 0;
  const text = JSON.stringify(schema);
  return JSON.parse(text.replace(/"name":"([A-Z]\w*)"/g, (_, name) => `"name":"${name}${count++}"`));
}

/** Tables whose leaves are these columns, or random text. */
export function tablesOf(...columns: Record<string, unknown[]>[]) {
  const leaves = columns.flatMap(Object.values).map(([type, values]) => ({ type, value: fc.constantFrom(...values) }));
  return fc
    .array(shapesOf(leaves), { minLength: 1, maxLength: 5 })
    .map(structOf)
    .chain(({ type, value }) =>
      fc.record({ schema: fc.constant(withOwnNames(type)), records: fc.array(value, { maxLength: 40, size: 'max' }) }),
    );
}

export const tables = tablesOf(COMMON, RARE, OWN_TO_PARQUET);

/** More with HOWDAH_TABLES. */
export const runs = (usual: number) => ({ seed: 1, numRuns: Number(process.env.HOWDAH_TABLES ?? usual) });
