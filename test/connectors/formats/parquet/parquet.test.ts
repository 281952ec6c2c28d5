import { statSync } from 'node:fs';
import fc from 'fast-check';
import { inputFormats, ioContext, loadFormat } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { describeInput, readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { bytesOf, convert, events, expectRecords, logical, record, roundTrip, write } from '../../schema/support.js';

const rows = events(1500);

describe('Parquet files', () => {
  it.each(['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli'])(
    'are split by row group with the codec %s',
    async (codec) => {
      const path = await write('parquet', [rows], { codec, rowGroupSize: '32k' });
      const { codec: found = 'none', details } = await describeInput('parquet', path);
      expect([found, details.rows, details.rowGroups > 5]).toEqual([codec, 1500, true]);
      for (const minPartitions of [3, 20]) expectRecords(await readAll('parquet', path, { minPartitions }), rows);
    },
  );

  it('are read only where the chosen columns are', async () => {
    const path = await write('parquet', [events(30_000)], { codec: 'none', rowGroupSize: '1m' });
    const format = await loadFormat(inputFormats, 'parquet');
    const job = { ...ioContext(), path, options: { columns: ['kind'] } };
    let count = 0;
    for (const split of await format.getSplits(job))
      for await (const batch of format.read(split, job)) count += batch.length;
    expect(count).toBe(30_000);
    expect(job.metrics.bytesRead).toBeLessThan(statSync(path).size / 10);
  });

  it('hold lists and values that are larger than a page, in row groups of bounded size', async () => {
    const list = (length: number) => Array.from({ length }, (_, i) => (i % 1000 === 0 ? null : `${i}`));
    const records = [45_000, 0, 1, 25_000, 3, 2].map((length) => ({
      list: list(length),
      text: 'é'.repeat(1 << 20) + length,
    }));
    const path = await write('parquet', [records], { codec: 'none', rowGroupSize: '3m' });
    expect((await describeInput('parquet', path)).details.rowGroups).toBe(3);
    expectRecords(await readAll('parquet', path), records);
  });

  it('hold any nesting of records, lists, maps and unions', async () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { depthSize: 'medium', maxDepth: 5 },
        fc.constantFrom(null, true, 1.5, 'text'),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.record({ a: tie('value'), b: tie('value') }),
        fc.array(fc.tuple(fc.constantFrom('x', 'y'), tie('value')), { maxLength: 2 }).map((pairs) => new Map(pairs)),
      ),
    }));
    const property = fc.asyncProperty(fc.array(fc.record({ value }), { maxLength: 6 }), async (records) => {
      expect(await roundTrip('parquet', records)).toEqual(records);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it('keep the types that Avro lacks through Avro', async () => {
    const noted = (type: string, parquetType: string) => ({ type, parquetType });
    const at = logical('long', 'timestamp-micros', { parquetType: 'INT96' });
    const schema = record({
      byte: noted('int', 'INT_8'),
      count: noted('long', 'UINT_32'),
      big: noted('long', 'UINT_64'),
      at,
    });
    const row = { byte: -128, count: 2n ** 32n - 1n, big: 1n, at: '1969-12-31T23:59:59.999999000Z' };
    const path = await convert(
      'avro',
      await convert('parquet', await write('parquet', [[row]], { schema }), 'avro'),
      'parquet',
    );
    expect([await readAll('parquet', path), (await describeInput('parquet', path)).types]).toEqual([[row], { schema }]);

    for (const beyondAvro of [
      { ...row, big: 2n ** 64n - 1n },
      { ...row, at: '0001-01-01T00:00:00.000000001Z' },
    ]) {
      expect(await roundTrip('parquet', [beyondAvro], { schema })).toEqual([beyondAvro]);
      await expect(write('avro', [[beyondAvro]], { schema })).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
    }
    await expect(write('parquet', [[{ ...row, byte: 128 }]], { schema })).rejects.toThrow("'byte' is 128");
  });

  it('put a schema that is no record into one column', async () => {
    expect(await roundTrip('parquet', [{ a: 1 }], { schema: { type: 'map', values: 'int' } })).toEqual([
      { value: new Map([['a', 1]]) },
    ]);
  });

  it('go by their own schema when the copy in the metadata disagrees', async () => {
    const bytes = await bytesOf('parquet', [{ first: 'x' }]);
    bytes.write('other', bytes.lastIndexOf('first'));
    expect(await readAll('parquet', fileOf(bytes))).toEqual([{ first: 'x' }]);
  });

  it.each([
    [{ codec: 'bzip2' }, /'bzip2'.*snappy, gzip/],
    [{ schema: record({ next: ['null', 'Row'] }) }, /contains itself/],
    [{ schema: record({ inner: record({}, 'Inner') }) }, /no fields/],
  ])('are not written with %j', async (options, message) => {
    await expect(write('parquet', [[]], options)).rejects.toThrow(message);
  });
});

describe('a damaged Parquet file', () => {
  it('names the file and offset wherever it is cut', async () => {
    const bytes = await bytesOf('parquet', rows.slice(0, 5));
    for (let size = 1; size < bytes.length; size += 13) {
      const path = fileOf(bytes.subarray(0, size));
      const error = { code: 'CORRUPT_DATA', uri: `file://${path}`, offset: expect.any(Number) };
      await expect(readAll('parquet', path)).rejects.toMatchObject(error);
    }
  });

  it('fails on a flipped bit in a page, naming its column', async () => {
    const bytes = await bytesOf('parquet', [{ name: 'pear' }], { codec: 'none' });
    bytes[bytes.indexOf('pear')] ^= 1;
    await expect(readAll('parquet', fileOf(bytes))).rejects.toMatchObject({
      offset: 4,
      message: expect.stringMatching(/checksum.*'name'/),
    });
  });

  it('is refused past the block limit', async () => {
    const path = await write('parquet', [['x'.repeat(50_000)]]);
    await expect(readAll('parquet', path, { conf: { 'howdah.limit.block': '10k' } })).rejects.toThrow(
      'howdah.limit.block',
    );
  });

  it('says when it is something else', async () => {
    await expect(readAll('parquet', fileOf(Buffer.from('id,name\n1,pear\n')))).rejects.toThrow('not a Parquet file');
  });
});
