import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { corpus, lacksCorpus, publicFiles } from '../../support/corpus.js';
import { readAll } from '../../support/reading.js';
import { convert, expectRecords, FORMATS } from './support.js';

const text = (file: string) => readFileSync(join(corpus, 'public', file), 'utf8');

/** A value as the manifest shows it: longs as numbers, bytes as Latin-1, and maps as objects or else as pairs. */
function shown(value) {
  if (typeof value === 'bigint') return Number(value);
  if (Buffer.isBuffer(value)) return value.toString('latin1');
  if (value instanceof Map) {
    return shown([...value.keys()].every((key) => typeof key === 'string') ? Object.fromEntries(value) : [...value]);
  }
  if (Array.isArray(value)) return value.map(shown);
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, shown(item)]));
}

const asRows = (value) => (value && typeof value === 'object' ? Object.values(value).map(asRows) : value);
const firstColumn = (records) => records.map((record) => Object.values(record)[0]);

async function checkValuesFile(records, file: string) {
  if (file.endsWith('.csv')) {
    const rows = (await readAll('csv', join(corpus, 'public', file), { header: true })).map(Object.values);
    expect(records.map((record) => Object.values(record).map((value) => String(value ?? '')))).toEqual(rows);
    return;
  }
  // Avro's JSON encoding names the branch of every union, and we only those that are ambiguous.
  const expected = JSON.parse(`[${text(file).replace(/}\s*\n{/g, '},{')}]`, (key, value) => {
    if (key === 'float') return Math.fround(value);
    return /^union_.*_null$/.test(key) && value ? Object.values(value)[0] : value;
  });
  expect(shown(records)).toEqual(expected);
}

const RULES = {
  'byte_stream_split_extended.gzip.parquet': (records) => {
    const plain = Object.keys(records[0]).filter((name) => name.endsWith('_plain'));
    expect(plain).toHaveLength(7);
    for (const name of plain) {
      const twin = name.replace('plain', 'byte_stream_split');
      expect(records.map((record) => record[twin])).toEqual(records.map((record) => record[name]));
    }
  },
  'dec-in-i32.parquet': (records) => expect(firstColumn(records)).toEqual(records.map((_, i) => `${i % 10}.00`)),
};

/** A check for each kind of expectation in the manifest. */
const CHECKS = {
  by: () => {},
  records: (records, count) => expect(records).toHaveLength(count),
  values: (records, values) => expect(shown(records)).toEqual(values),
  valuesInAnyOrder: (records, values) => expect(new Set(records)).toEqual(new Set(values)),
  valuesFile: checkValuesFile,
  rows: (records, rows) => expect(asRows(records)).toEqual(rows),
  column: (records, column) => expect(firstColumn(records)).toEqual(column.map((value) => value && Number(value))),
  columns: (records, columns) => {
    for (const name in columns) expect(shown(records.map((record) => record[name]))).toEqual(columns[name]);
  },
  min: (records, min) => expect(firstColumn(records).sort()[0]).toBe(min),
  max: (records, max) => expect(firstColumn(records).sort().at(-1)).toBe(max),
  rule: (records, _, path) => RULES[basename(path)](records),
  async microsSinceEpoch(records, expected, path) {
    const schema = { type: 'record', name: 'Row', fields: [{ name: 'a', type: ['null', 'long'] }] };
    const micros = await readAll('avro', await convert('parquet', path, 'avro'), { schema });
    expect(micros.map(({ a }) => a && String(a))).toEqual(expected);
    expect(records[0].a).toBe('2024-01-01T20:34:56.123456000Z');
  },
};

describe.skipIf(lacksCorpus()).each(FORMATS)('the public %s files', (format) => {
  for (const { file, path, about, expect: expected = {} } of publicFiles(format)) {
    if (!file.endsWith(format)) continue;
    it(`${file} gives its values at every split size, and keeps them in a copy`, async () => {
      const records = await readAll(format, path);
      const count = /counts total (\d+)|Footer: (\d+) row/.exec(about);
      if (count) expect(records).toHaveLength(Number(count[1] ?? count[2]));
      for (const kind in expected) await CHECKS[kind](records, expected[kind], path);
      for (const parts of [2, 7, 23]) {
        const splitSize = Math.ceil(statSync(path).size / parts);
        expectRecords(await readAll(format, path, { splitSize }), records);
      }
      expectRecords(await readAll(format, await convert(format, path, format)), records);
    });
  }
});
