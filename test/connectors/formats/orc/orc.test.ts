import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeInput, readAll, readContent, readSplits } from '../../../support/reading.js';
import { hex } from '../../../support/text-samples.js';
import { decimal, expectRecords, logical, record, roundTrip, table, write } from '../../schema/support.js';
import { ALL, patched } from './support.js';

const { schema, records } = table(ALL);

it.each(['none', 'snappy', 'zlib', 'zstd', 'lz4'])('keeps every type, with the codec %s', async (codec) => {
  const path = await write('orc', [records], { schema, codec });
  expectRecords(await readAll('orc', path), records);
  const description = await describeInput('orc', path);
  expect([description.codec ?? 'none', description.details.rows]).toEqual([codec, records.length]);
});

it('infers a schema, and holds lone values and no records', async () => {
  const people = [{ name: 'Ada', age: 36, tags: ['a'] }];
  expect(await roundTrip('orc', people)).toEqual(people);
  expect(await roundTrip('orc', ['a', 'b'])).toEqual([{ value: 'a' }, { value: 'b' }]);
  expect(await roundTrip('orc', [], { schema })).toEqual([]);
});

it('gives the values of Parquet for a file that has no schema of ours', async () => {
  const { tiny, large, date, micros, list, map, byNumber } = ALL;
  const plain = table({ tiny, large, date, micros, list, map, byNumber });
  const path = await write('orc', [plain.records], { schema: plain.schema, codec: 'none' });
  const found = await readContent('orc', patched(path, Buffer.from('howdah.schema'), Buffer.from('x')));
  const inNanos = plain.records.map((row) => ({ ...row, micros: row.micros?.replace('Z', '000Z') ?? null }));
  expect(found.records).toEqual(inNanos);
});

it('reads only the columns that are asked for, also inside a struct', async () => {
  const rows = Array.from({ length: 3000 }, (_, i) => ({ id: i, a: { text: `${i} `.repeat(30), n: i % 2 } }));
  const path = await write('orc', [rows], { codec: 'none' });
  const { records, bytesRead } = await readSplits('orc', path, { columns: ['a.n', 'id'] });
  expect(records[5]).toEqual({ a: { n: 1 }, id: 5 });
  expect(bytesRead).toBeLessThan(readFileSync(path).length / 10);
});

it("names the columns of old Hive's files by their places", async () => {
  const path = await write('orc', [[{ _col0: 'a', _col1: 'b', _col2: 'c' }]], { codec: 'none' });
  const bytes = patched(path, Buffer.from('howdah.schema'), Buffer.from('x'));
  const { records } = await readContent('orc', bytes, { columnNames: ['x', 'y'], where: { y: 'b' } });
  expect(records).toEqual([{ x: 'a', y: 'b', _col2: 'c' }]);
});

it('makes short batches of large rows, and refuses a row that is over the limit', async () => {
  const rows = Array.from({ length: 300 }, (_, i) => ({ blobs: [Buffer.alloc(i < 288 ? 1 : 1 << 20, i)] }));
  const path = await write('orc', [rows]);
  expectRecords(await readAll('orc', path), rows);
  const huge = await write('orc', [[{ blob: Buffer.alloc(2 << 20) }, { blob: Buffer.alloc(1) }]]);
  await expect(readSplits('orc', huge, { conf: { 'howdah.limit.record': '1m' } })).rejects.toThrow('limit.record');
});

describe('a timestamp just before 1970', () => {
  const options = { schema: record({ at: logical('long', 'timestamp-millis') }) };
  const rowsOf = (...times: string[]) => times.map((time) => ({ at: `1969-12-31T${time}Z` }));

  it.each([[['23:59:59.999', '23:00:00.001', '22:59:58.500', '23:59:59.000']], [['23:59:58.500', '22:59:59.500']]])(
    'is kept: %s',
    async (times) => {
      const path = await write('orc', [rowsOf(...times)], options);
      expect(await readAll('orc', path)).toEqual(rowsOf(...times));
      expect(await readAll('orc', path, { timestamps: 'instant' })).toEqual(rowsOf(...times));
    },
  );

  it('is refused where no time zone can hold it', () =>
    expect(write('orc', [rowsOf('22:59:59.500', '23:59:59.500')], options)).rejects.toThrow('ORC cannot store'));
});

it.each([
  [{ schema: record({ big: decimal(39, 0) }) }, 'more than 38 digits'],
  [{ schema: record({ next: ['null', 'Row'] }) }, 'contains itself'],
  [{ codec: 'bzip2' }, "cannot be written with the codec 'bzip2'"],
  [{ stripeSize: 'much' }, 'stripeSize'],
])('refuses to write with %j', (options, message) =>
  expect(write('orc', [[{ a: 1 }]], options)).rejects.toThrow(message),
);

it('says what is wrong with a file that it cannot read', async () => {
  const path = await write('orc', [[{ text: 'abc' }, { text: 'xyz' }]], { codec: 'none' });
  const fails = (bytes: Buffer | string, code: string, text: string) =>
    expect(readContent('orc', bytes)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
  await fails('a,b\n1,2\n', 'CORRUPT_DATA', 'not an ORC file');
  await fails(readFileSync(path).subarray(0, -9), 'CORRUPT_DATA', 'cut short');
  await fails(patched(path, Buffer.from('abcxyz'), hex('61c3a9c3')), 'CORRUPT_DATA', 'not UTF-8');
  await fails(patched(path, hex('2202000c'), hex('22020200')), 'UNSUPPORTED', 'version 2.0');
});
