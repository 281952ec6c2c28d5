import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { inputFormats, ioContext, loadFormat, outputFormats } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { rangesOf } from '../../../../connectors/formats/parquet/splits.js';
import { columnOf } from '../../../../connectors/schema/columns/builders.js';
import { recordsOf } from '../../../../connectors/schema/columns/records.js';
import { sliceBatch } from '../../../../connectors/schema/columns/select.js';
import { parseSchema } from '../../../../connectors/schema/parse.js';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { toArray } from '../../../support/text-samples.js';
import { COMMON, decimal, events, expectRecords, logical, record, table, write } from '../../schema/support.js';
import { runs, tables } from '../../schema/tables.js';

const input = await loadFormat(inputFormats, 'parquet');
const output = await loadFormat(outputFormats, 'parquet');
const jobOf = (path: string, options = {}) => ({ ...ioContext(), warn() {}, path, options, jobId: 'test' });

async function batchesOf(path: string, options = {}) {
  const job = jobOf(path, options);
  const { type } = await input.schemaOf(job);
  const splits = await input.getSplits(job);
  return (await Promise.all(splits.map((split) => toArray(input.readColumns(split, job, type))))).flat();
}

/** Writes one file with `fill`, and gives it with the writer's receipt. */
async function written(options, fill) {
  const chunks = [];
  const sink = { write: async (chunk) => void chunks.push(Buffer.from(chunk)), close: async () => {} };
  const writer = await output.openSink(sink, jobOf('', options), []);
  await fill(writer);
  const receipt = await writer.close();
  return { path: fileOf(Buffer.concat(chunks)), receipt };
}

const writeColumns = (batches, options) =>
  written(options, async (writer) => {
    for (const batch of batches) await writer.writeColumns(batch);
  });

describe('Parquet by columns', () => {
  it('gives and takes the same values as by records, for any schema', async () => {
    const sizes = fc.constantFrom(200, '1m');
    const property = fc.asyncProperty(tables, sizes, fc.nat(9), async ({ schema, records }, rowGroupSize, cut) => {
      const { path } = await written({ schema, rowGroupSize }, (writer) => writer.write(records));
      expectRecords(await readAll('parquet', path), records);
      const batches = await batchesOf(path);
      expectRecords(
        batches.flatMap((batch) => recordsOf(batch)),
        records,
      );
      const pieces = batches.flatMap((batch) =>
        cut < batch.length ? [sliceBatch(batch, 0, cut), sliceBatch(batch, cut, batch.length)] : batch,
      );
      expectRecords(await readAll('parquet', (await writeColumns(pieces, { schema })).path), records);
    });
    await fc.assert(property, runs(25));
  });

  it('keeps dictionaries, and numbers the rows', async () => {
    const batches = await batchesOf(await write('parquet', [events(9000)]), { columns: ['kind'] });
    expect(batches.map(({ firstRow, length }) => [firstRow, length])).toEqual([
      [0, 8192],
      [8192, 808],
    ]);
    expect(batches[0].columns[0].dictionary).toHaveLength(2);
    expect(batches[1].columns[0].dictionary).toBe(batches[0].columns[0].dictionary);
  });

  it('fills one page from batches with different dictionaries, and with none', async () => {
    const schema = record({ word: 'string', size: 'int', flag: 'boolean' });
    const type = parseSchema(schema, 'parquet');
    const batchOf = (tag: number, hasDictionary: boolean) => {
      const values = [
        [`a${tag}`, `象${tag}`],
        [tag, -tag],
        [true, false],
      ];
      const indices = Int32Array.of(9, 1, 0, 1).subarray(1);
      const columns = type.fields.map((field, at) =>
        hasDictionary
          ? { layout: 'dictionary', length: 3, indices, dictionary: columnOf(field.type, values[at]) }
          : columnOf(field.type, [values[at][1], ...values[at]]),
      );
      return { type, length: 3, columns };
    };
    const [one, two, plain] = [batchOf(1, true), batchOf(2, true), batchOf(3, false)];
    for (const batches of [
      [one, one],
      [one, one, two, one],
      [one, plain, two],
      [plain, one],
    ]) {
      const { path } = await writeColumns(batches, { schema });
      expect(await readAll('parquet', path)).toEqual(batches.flatMap((batch) => recordsOf(batch)));
    }
  });

  it('makes batches short where a dictionary has long values', async () => {
    const { path } = await written({ schema: record({ text: 'string' }) }, async (writer) => {
      await writer.write(new Array(400).fill({ text: 'x'.repeat(1 << 16) }));
    });
    expect((await batchesOf(path)).map(({ length }) => length)).toEqual([256, 144]);
  });

  it('refuses a value that the file would change', async () => {
    const schema = record({ amount: decimal(5, 0) });
    const [batch] = await batchesOf(await write('parquet', [[{ amount: '1' }]], { schema }));
    const holding = (value) => [{ ...batch, columns: [columnOf(batch.type.fields[0].type, [value])] }];
    await expect(writeColumns(holding(2n ** 31n), { schema })).rejects.toThrow("'amount' has more digits");
    await expect(writeColumns(holding(null), { schema })).rejects.toThrow("'amount' has a null");
    const half = record({ h: { type: 'float', parquetType: 'FLOAT16' } });
    await expect(write('parquet', [[{ h: 2049 }]], { schema: half })).rejects.toThrow('FLOAT16 cannot hold');
  });

  it('fails as records do on a value that its type cannot have', async () => {
    for (const [type, value, message] of [
      ['string', Buffer.of(0xc3), "not UTF-8. The column is 'a'"],
      [logical('int', 'time-millis'), -1, "-1 millis after midnight. The column is 'a'"],
    ]) {
      const schema = record({ a: type });
      const rowType = parseSchema(schema, 'parquet');
      const batch = { type: rowType, length: 1, columns: [columnOf(rowType.fields[0].type, [value])] };
      const { path } = await writeColumns([batch], { schema });
      const error = { code: 'CORRUPT_DATA', offset: 4, message: expect.stringContaining(message) };
      await expect(readAll('parquet', path)).rejects.toMatchObject(error);
      await expect(batchesOf(path)).rejects.toMatchObject(error);
    }
  });

  it('reports the rows, size and bounds of a file', async () => {
    const { schema, records } = table(COMMON, 90);
    schema.fields[1]['field-id'] = 7;
    const { path, receipt } = await written({ schema, rowGroupSize: '2k' }, (writer) => writer.write(records));
    const summary = (name: string) => receipt.columns.find(({ path }) => path.join('.') === name);
    expect(receipt).toMatchObject({ rows: 90, bytes: statSync(path).size });
    expect(summary('int')).toEqual({
      path: ['int'],
      fieldId: 7,
      values: 90,
      nulls: 0,
      min: -(2 ** 31),
      max: 2 ** 31 - 1,
    });
    expect(summary('medium')).toMatchObject({ nulls: 30, min: -1n, max: 10n ** 18n - 1n });
    expect(summary('large').min).toBe(1n - 10n ** 38n);
    expect(summary('text').max).toEqual(Buffer.from('\ufffd\ufffd!'));
    expect(summary('double')).toMatchObject({ min: undefined, max: undefined });
  });

  it('copies pages to another codec with no decoding', async () => {
    const records = events(12_000).map((event) => ({ ...event, note: `${event.id}`.repeat(20) }));
    const source = await write('parquet', [records], { codec: 'none' });
    const { schema } = (await describeInput('parquet', source)).types;
    const batches = await batchesOf(source, { keepEncoded: true });
    expect(batches.map(({ columns }) => columns)).toEqual([[]]);
    const { path } = await writeColumns(batches, { schema, codec: 'snappy' });
    expect(statSync(path).size).toBeLessThan(statSync(source).size / 3);
    expectRecords(await readAll('parquet', path), records);
    expect(await input.getSplits(jobOf(source, { where: { id: 20_000 } }))).toEqual([]);

    const wider = { ...schema, fields: [...schema.fields, { name: 'more', type: ['null', 'int'] }] };
    const [first] = await readAll('parquet', (await writeColumns(batches, { schema: wider })).path);
    expect(first).toEqual({ ...records[0], more: null });
  });

  it('joins pieces into one file', async () => {
    const records = events(300);
    const path = join(scratch(), 'out.parquet');
    const job = jobOf(path, { singleFile: true });
    const state = await output.setUp(job, { partitions: 1, inputs: [], sample: async () => records });
    const pieces = output.pieces(job, state);
    async function* encoded() {
      for (const [index, part] of [[], records.slice(0, 100), [], records.slice(100)].entries()) {
        const bytes = [];
        const writer = await pieces.open({ write: async (chunk) => bytes.push(chunk), close() {} }, index);
        await writer.write(part);
        yield { receipt: structuredClone(await writer.close()), bytes };
      }
    }
    await output.commit(job, [await pieces.join(encoded())], state);
    expectRecords(await readAll('parquet', path), records);
  });
});

describe('the splits of a Parquet file', () => {
  it('leave out the row groups that cannot match, and count from the footer', async () => {
    const records = events(6000);
    const path = await write('parquet', [records], { codec: 'none', rowGroupSize: '16k' });
    const where = { id: { gte: 3000, lt: 3010 } };
    const { splits, bytesRead } = await readSplits('parquet', path, { where, minPartitions: 8 });
    expect(splits).toEqual([records.slice(3100, 3110)]);
    expect(bytesRead).toBeLessThan(statSync(path).size / 4);

    const job = jobOf(path, { minPartitions: 4 });
    const counts = await Promise.all((await input.getSplits(job)).map((split) => input.count(split, job)));
    expect(counts.reduce((sum, count) => sum + count)).toBe(6000);
    expect(counts.filter((count) => count > 1000)).toHaveLength(4);
  });

  it('lose no row to the statistics of any type', async () => {
    const { list, grid, map, nested, ...scalars } = COMMON;
    const { schema, records } = table(scalars, 9);
    const parquet = await write('parquet', [records], { schema, rowGroupSize: 1 });
    const avro = await write('avro', [records], { schema });
    for (const [name, [, [first, second = first]]] of Object.entries(scalars)) {
      for (const comparison of [null, first, { ne: second }, { gt: first }, { lte: second ?? first }]) {
        const options = { where: { [name]: comparison }, columns: ['int'] };
        expect(await readAll('parquet', parquet, options)).toEqual(await readAll('avro', avro, options));
      }
    }
  });

  it('give each thread as much, and share a row group only where there are too few', () => {
    const MiB = 1 << 20;
    const sizesOf = (count: number, size: number, splitSize: number, threads: number, pageBytes = MiB) => {
      const groups = Array.from({ length: count }, (_, at) => ({
        start: at * size * MiB,
        end: (at + 1) * size * MiB,
        pageBytes,
      }));
      return rangesOf(groups, splitSize * MiB, threads).map(({ start, end }) => (end - start) / MiB);
    };
    expect(sizesOf(24, 4, 32, 2)).toEqual([24, 24, 24, 24]);
    expect(sizesOf(1, 100, 25, 4)).toEqual([25, 25, 25, 25]);
    expect(sizesOf(2, 100, 32, 2)).toEqual([100, 100]);
    expect(sizesOf(1, 100, 25, 4, 100 * MiB)).toEqual([100]);
    expect(sizesOf(1, 2, 1, 2)).toEqual([2]);
  });

  it('are found in a footer that is too large to keep decoded', async () => {
    const records = Array.from({ length: 600 }, (_, id) => ({ id, half: id / 2 }));
    const path = await write('parquet', [records], { rowGroupSize: 1 });
    expect((await describeInput('parquet', path)).details.rowGroups).toBe(600);
    expect(await readAll('parquet', path, { where: { id: { gte: 598 } } })).toEqual(records.slice(598));
  });

  it('may cut a row group anywhere', async () => {
    const records = Array.from({ length: 50_000 }, (_, i) => ({
      i,
      list: i % 3 ? [i, null] : [],
      sparse: i % 7 === 0 || (i > 19_000 && i < 41_000) ? `${i}` : null,
      inner: i % 5 ? { n: i } : null,
    }));
    const list = { type: 'array', items: ['null', 'int'] };
    const schema = record({
      i: 'int',
      list,
      sparse: ['null', 'string'],
      inner: ['null', record({ n: 'int' }, 'Inner')],
    });
    const job = jobOf(await write('parquet', [records], { schema }));
    const [{ ranges }] = await input.getSplits(job);
    const cuts = [0, 0.001, 0.52, 0.9, 1].map((share) => Math.round(ranges[0].size * share));
    const found = [];
    for (const [at, end] of cuts.slice(1).entries()) {
      found.push((await toArray(input.read({ ranges: [{ ...ranges[0], start: cuts[at], end }] }, job))).flat());
    }
    expect(found.filter((part) => part.length > 0)).toHaveLength(4);
    expectRecords(found.flat(), records);
  });
});
