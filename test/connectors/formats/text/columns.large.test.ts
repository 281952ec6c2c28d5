// Columns and records give the same values, bytes and errors.
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { stringifyJson } from '../../../../connectors/base/json/stringify.js';
import { inputFormats, ioContext, loadFormat, outputFormats } from '../../../../connectors/index.js';
import { BatchBuilder, constantColumn } from '../../../../connectors/schema/columns/builders.js';
import { recordsOf } from '../../../../connectors/schema/columns/records.js';
import { sliceBatch } from '../../../../connectors/schema/columns/select.js';
import { Conformer } from '../../../../connectors/schema/conform.js';
import { widerOf } from '../../../../connectors/schema/misfit.js';
import { parseSchema } from '../../../../connectors/schema/parse.js';
import { MARK, typeLabel } from '../../../../connectors/schema/types.js';
import { fileOf } from '../../../support/scratch.js';
import { toArray } from '../../../support/text-samples.js';
import { expectRecords, record } from '../../schema/support.js';
import { runs, tables } from '../../schema/tables.js';

const io = { ...ioContext(), warn() {} };
const limits = limitsOf(io.conf);

function batchOf(type, records, leniency = 'given') {
  const builder = new BatchBuilder(type);
  const conformer = new Conformer(type, leniency, limits);
  for (const each of records) builder.add(conformer.conform(each));
  return builder.finish();
}

async function printed(format, options, write) {
  const chunks = [];
  const sink = { write: async (chunk) => chunks.push(chunk), close: async () => {} };
  const writer = await (await loadFormat(outputFormats, format)).openSink(sink, { ...io, path: '-', options }, []);
  await write(writer);
  await writer.close();
  return Buffer.concat(chunks);
}

/** Reads the content by columns and by records. Each gives its records and how many it skipped, or its error. */
async function readBoth(format, content, options, given?) {
  const input = await loadFormat(inputFormats, format);
  const path = fileOf(content, `data.${format}`);
  async function attempt(read) {
    const job = { ...io, metrics: { ...io.metrics }, path, options };
    try {
      const type = given ?? (await input.schemaOf(job))?.type;
      const records = [];
      for (const split of type ? await input.getSplits(job) : [])
        records.push(...(await read(split, job, type)).flat());
      return { records, skipped: job.metrics.skippedRecords };
    } catch (error) {
      if (error.name !== 'HowdahError' || error.code === 'READER_BUG') throw error;
      return { error };
    }
  }
  return {
    columns: await attempt(async (...args) =>
      (await toArray(input.readColumns(...args))).map((batch) => recordsOf(batch)),
    ),
    records: await attempt(async (split, job, type) =>
      (await toArray(input.read(split, job))).map((batch) => recordsOf(batchOf(type, batch))),
    ),
  };
}

const asGiven = (schema) =>
  parseSchema({ ...schema, fields: schema.fields.map((field) => ({ ...field, [MARK]: 'given' })) }, 'parquet');

const awkward = fc.string({ unit: fc.constantFrom(...'a,;\t"\\\n\r \x01\x1aé\u00a0\u3000\ufeffあ😀N'), maxLength: 4 });
const strings = fc.record({
  schema: fc.constant(record({ a: ['null', 'string'], b: ['null', 'string'], c: ['null', 'boolean'] })),
  records: fc.array(
    fc.record({
      a: fc.option(awkward, { freq: 2 }),
      b: fc.option(awkward, { freq: 2 }),
      c: fc.constantFrom(null, true),
    }),
  ),
});

describe('printing', () => {
  const styles = fc.constantFrom(
    ['jsonl', {}],
    ['csv', {}],
    ['csv', { nullValue: '\\N', delimiter: '\\x01' }],
    ['csv', { nullValue: 'true', header: false }],
    ['tsv', { escapeFormulas: true, encoding: 'utf-16le' }],
  );

  it('gives the bytes of the records', async () => {
    const property = fc.asyncProperty(
      fc.oneof(tables, strings),
      styles,
      async ({ schema, records }, [format, style]) => {
        const batch = batchOf(parseSchema(schema, 'parquet'), records);
        const options = { ...style, columns: schema.fields.map(({ name }) => name).reverse() };
        const found = await printed(format, options, async (writer) => {
          for (const [from, to] of [
            [0, 1],
            [1, 99],
          ])
            if (from < batch.length) await writer.writeColumns(sliceBatch(batch, from, to));
        });
        expect(`${found}`).toBe(`${await printed(format, options, (writer) => writer.write(records))}`);
      },
    );
    await fc.assert(property, runs(120));
  });

  it('spells out dictionaries, fills in what a batch lacks, and refuses what the header lacks', async () => {
    const type = parseSchema(record({ a: 'string', b: 'double' }), 'parquet');
    const batch = {
      type,
      length: 2,
      columns: [constantColumn(type.fields[0].type, 'x"', 2), constantColumn(type.fields[1].type, 0.5, 2)],
    };
    const print = (format, options) => printed(format, options, (writer) => writer.writeColumns(batch));
    expect(`${gunzipSync(await print('jsonl', { codec: 'gzip' }))}`).toBe('{"a":"x\\"","b":0.5}\n'.repeat(2));
    expect(`${await print('csv', { columns: ['b', 'c', 'a'] })}`).toBe(`b,c,a\n${'0.5,,"x"""\n'.repeat(2)}`);
    await expect(print('csv', { columns: ['a', 'c'] })).rejects.toThrow(/has the field 'b'/);
  });
});

describe('parsing', () => {
  it('reads tables of any type from the text of their records', async () => {
    const property = fc.asyncProperty(tables, fc.constantFrom('jsonl', 'csv'), async ({ schema, records }, format) => {
      const options = format === 'csv' ? { columns: schema.fields.map(({ name }) => name), nullValue: 'NULL' } : {};
      const content = await printed(format, options, (writer) => writer.write(records));
      const type = asGiven(schema);
      const read = await readBoth(format, content, { nullValue: options.nullValue, splitSize: 300 }, type);
      // In CSV, an empty field of a column that is not text is null.
      fc.pre(format === 'jsonl' || !/"type":(\["null",)?"bytes"/.test(JSON.stringify(schema)));
      expectRecords(read.columns, read.records);
      expect(read.columns.records).toHaveLength(records.length);
    });
    await fc.assert(property, runs(40));
  });

  const SAMPLES = {
    csv: 'id,ok,price,note\r\n1,true,2.5,"a ""b""\nc"\r\n-20,FALSE,,é😀\r\n3000000000,,0.15310000000000001,""\r\n4,true,NaN,NA\n',
    jsonl: [
      '{"id":1,"ok":true,"n":{"x":2.5,"l":[1,null]},"s":"a\\n\\u00e9\\ud83d\\ude00","u":1}',
      '{ "s" : "é", "id": 9007199254740993, "n": {"l": [], "x": 1e-7}, "m": [{"k":"v"}], "u": "x" }',
      '{"ok":null,"\\u0069d":-0,"n":null}{"id":1,"id":2}',
      '',
      '{}\n',
    ].join('\n'),
  };
  const edits = fc.array(fc.tuple(fc.nat(250), fc.nat(1), fc.constantFrom('', '\xff', ...'"\\,:{}[]\n\r 01.-eut')), {
    maxLength: 2,
  });

  it.each(['csv', 'jsonl'])('gives the values and errors of the records, in damaged %s', async (format) => {
    const outcomes = new Set();
    const settings = fc.record({
      skipBad: fc.constantFrom(undefined, 'records'),
      columns: fc.constantFrom(undefined, undefined, ['ok', 'id']),
      nullValue: fc.constantFrom(undefined, 'NA'),
      splitSize: fc.constantFrom(40, 1000),
    });
    const property = fc.asyncProperty(edits, settings, async (changes, options) => {
      let text = Buffer.from(SAMPLES[format]).toString('latin1');
      for (const [at, cut, added] of changes)
        text = text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut);
      const read = await readBoth(format, Buffer.from(text, 'latin1'), { ...options, inferTypes: true });
      outcomes.add(read.records.error ? 'error' : read.records.skipped > 0 ? 'skipped' : 'read');
      if (read.records.error) expect(read.columns.error?.message).toBe(read.records.error.message);
      else expectRecords(read.columns, read.records);
    });
    await fc.assert(property, runs(60));
    expect(outcomes.size).toBe(3);
  });

  const widened = ({ error }) => widerOf(error).fields.map(({ name, type }) => `${name}: ${typeLabel(type)}`);

  it('asks for a wider type where an inferred one is too narrow', async () => {
    const type = parseSchema(record({ a: ['null', 'long'], b: ['null', 'long'] }), 'parquet');
    const csv = await readBoth('csv', 'a,b\n1,2\n1.5,007\n', { inferTypes: true }, type);
    expect(widened(csv.columns)).toEqual(['a: null or double', 'b: null or string']);
    expect(csv.columns.error.message).toMatch(/1\.5.*'a'.*line 3/);
    const json = await readBoth('jsonl', '{"a":1}\n{"a":1.5,"c":true}\n', {}, type);
    expect(widened(json.columns)).toEqual(['a: null or double', 'b: null or long', 'c: null or boolean']);
  });

  it.each([
    ['csv', 'a,d\n1,2026-01-31\nx,2026-02-01\n3,2026-02-30\n4,\n', /'x'.*line 3/],
    [
      'jsonl',
      [
        [1, '2026-01-31'],
        ['x', null],
        [3, '2026-02-30'],
        [4, null],
      ]
        .map(([a, d]) => stringifyJson({ a, d }))
        .join('\n'),
      /'x'/,
    ],
  ])('takes a value of %s that a given type cannot hold for a bad record', async (format, content, message) => {
    const types = { a: 'int', d: 'date' };
    const strict = await readBoth(format, content, { types });
    expect(strict.columns.error).toMatchObject({ code: 'TYPE_MISMATCH', message: expect.stringMatching(message) });
    expect(widerOf(strict.columns.error)).toBeUndefined();
    const expected = {
      records: [
        { a: 1, d: '2026-01-31' },
        { a: 4, d: null },
      ],
      skipped: 2,
    };
    expect(await readBoth(format, content, { types, skipBad: 'records' })).toEqual({
      columns: expected,
      records: expected,
    });
  });
});
