import { readFileSync, statSync } from 'node:fs';
import avsc from 'avsc';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeInput, readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import {
  bytesOf,
  COMMON,
  convert,
  decimal,
  events,
  expectRecords,
  logical,
  RARE,
  record,
  roundTrip,
  write,
} from '../../schema/support.js';
import { runs, tablesOf } from '../../schema/tables.js';

const SYNC = Buffer.from('0123456789abcdef');
const long = (value: number) => avsc.Type.forSchema('long').toBuffer(value);

/** A file put together by hand, from blocks of a record count and hexadecimal bytes. */
function container(schema: unknown, blocks: [number, string][], metadata = {}) {
  const entries = { 'avro.schema': Buffer.from(JSON.stringify(schema)), ...metadata };
  const header = avsc.Type.forSchema({ type: 'map', values: 'bytes' }).toBuffer(entries);
  const body = blocks.flatMap(([count, hex]) => [long(count), long(hex.length / 2), Buffer.from(hex, 'hex'), SYNC]);
  return fileOf(Buffer.concat([Buffer.from('Obj\x01'), header, SYNC, ...body]));
}

describe('Avro files', () => {
  it('give each block to one split, at every split size', async () => {
    const path = container(
      'int',
      [
        [2, '0204'],
        [0, ''],
        [1, '06'],
        [2, '080a'],
      ],
      { copy: SYNC },
    );
    for (let splitSize = 1; splitSize < statSync(path).size; splitSize++) {
      expect(await readAll('avro', path, { splitSize })).toEqual([1, 2, 3, 4, 5]);
    }
  });

  it.each(['none', 'deflate', 'snappy', 'zstd', 'bzip2'])('are split with the codec %s', async (codec) => {
    const records = events(1500);
    const path = await write('avro', [records], { codec });
    expect((await describeInput('avro', path)).codec ?? 'none').toBe(codec);
    expectRecords(await readAll('avro', path, { minPartitions: 7 }), records);
  });

  it('are not written with a codec or a schema that others cannot read', async () => {
    await expect(write('avro', [[1]], { codec: 'lz4' })).rejects.toThrow(/'lz4'.*snappy, zstd/);
    const schema = { type: 'enum', name: 'Size', symbols: ['extra large'] };
    await expect(write('avro', [[]], { schema })).rejects.toThrow(/not valid for Avro.*extra large/);
  });

  it('hold a record that is larger than a block, and a schema that is no record', async () => {
    const records = ['a', 'é'.repeat(200_000), 'b'];
    expect(await roundTrip('avro', records, { schema: 'string' })).toEqual(records);
  });

  it('keep a decimal through CSV', async () => {
    const schema = record({ price: decimal(4, 2) });
    const csv = await write('csv', [await readAll('avro', container(schema, [[1, '04fb2e']]))]);
    expect(readFileSync(csv, 'utf8')).toMatch(/^price\r?\n-12\.34\r?\n$/);
    const bytes = await bytesOf('avro', await readAll('csv', csv, { header: true }), { schema });
    expect(bytes.subarray(-19, -16).toString('hex')).toBe('04fb2e');
  });

  it.each([
    [['null', 'long', 'double'], '00' + '0206' + '040000000000000840' + '040000000000000c40', [null, 3n, 3, 3.5]],
    [['int', 'double'], '0006' + '020000000000000840', [{ int: 3 }, { double: 3 }]],
    [[record({ n: 'int' }, 'a.Same'), record({ n: 'int' }, 'b.Same')], '0202', [{ 'b.Same': { n: 1 } }]],
  ])('keep the branch of the union %j in a copy', async (type, hex, values) => {
    const path = container(type, [[values.length, hex]]);
    expect(await readAll('avro', path)).toEqual(values);
    const copy = readFileSync(await convert('avro', path, 'avro'));
    expect(copy.subarray(-16 - hex.length / 2, -16).toString('hex')).toBe(hex);
  });

  it('have lists in several blocks, with or without a size', async () => {
    expect(await readAll('avro', container({ type: 'array', items: 'int' }, [[1, '03040204020600']]))).toEqual([
      [1, 2, 3],
    ]);
  });

  it('never run the names in a schema', async () => {
    const name = 'a; globalThis.ranSchema = true; this.b';
    const path = container(record({ [name]: 'int' }, 'x(){globalThis.ranSchema=true}'), [[1, '02']]);
    expect(await readAll('avro', path)).toEqual([{ [name]: 1 }]);
    await expect(convert('avro', path, 'avro')).rejects.toThrow('not valid for Avro');
    expect('ranSchema' in globalThis).toBe(false);
  });
});

describe('a damaged Avro file', () => {
  it('names the file and offset wherever it is cut', async () => {
    const bytes = await bytesOf('avro', ['one', 'two'], { schema: 'string' });
    const headerSize = bytes.indexOf(bytes.subarray(-16)) + 16;
    for (let size = 1; size < bytes.length; size++) {
      if (size === headerSize) continue;
      const path = fileOf(bytes.subarray(0, size));
      const error = {
        code: 'CORRUPT_DATA',
        uri: `file://${path}`,
        offset: size > headerSize ? headerSize : expect.any(Number),
      };
      for (const splitSize of [20, 1000])
        await expect(readAll('avro', path, { splitSize })).rejects.toMatchObject(error);
    }
  });

  it('fails on a flipped bit in a snappy checksum', async () => {
    const bytes = await bytesOf('avro', events(10), { codec: 'snappy' });
    bytes[bytes.length - 17] ^= 1;
    await expect(readAll('avro', fileOf(bytes))).rejects.toThrow('checksum');
  });

  it('fails on a damaged sync marker at every split size', async () => {
    const bytes = readFileSync(
      container('int', [
        [1, '02'],
        [1, '04'],
        [1, '06'],
      ]),
    );
    bytes[bytes.length - 25] ^= 1;
    const path = fileOf(bytes);
    for (let splitSize = 1; splitSize < bytes.length; splitSize += 3) {
      await expect(readAll('avro', path, { splitSize })).rejects.toThrow('sync marker');
    }
  });

  const doubling = Array.from({ length: 60 }).reduce(
    (inner, _, level) => record({ a: inner, b: `R${level}` }, `R${level + 1}`),
    record({}, 'R0'),
  );
  const huge = long(2 ** 40).toString('hex');

  it.each([
    ['too few records', 'int', [2, '02'], 'CORRUPT_DATA'],
    ['too many records', 'int', [1, '0202'], 'CORRUPT_DATA'],
    ['a string that is not UTF-8', 'string', [1, '02ff'], 'CORRUPT_DATA'],
    ['a huge string', 'string', [1, huge], 'CORRUPT_DATA'],
    ['an int of 35 bits', 'int', [1, 'feffffff7f'], 'CORRUPT_DATA'],
    ['a long of 70 bits', 'long', [1, 'ffffffffffffffffff7f'], 'CORRUPT_DATA'],
    ['an unknown branch', ['null', 'int'], [1, '04'], 'CORRUPT_DATA'],
    ['a huge list of nulls', { type: 'array', items: 'null' }, [1, `${huge}00`], 'LIMIT_EXCEEDED'],
    ['endless empty records', 'null', [2 ** 40, ''], 'LIMIT_EXCEEDED'],
    ['records that double in no bytes', doubling, [1, ''], 'LIMIT_EXCEEDED'],
    ['a record that always contains itself', record({ next: 'Row' }), [1, ''], 'LIMIT_EXCEEDED'],
  ])('is refused for %s', async (_, schema, block, code) => {
    const conf = { 'howdah.limit.record': '1m' };
    await expect(readAll('avro', container(schema, [block]), { conf })).rejects.toMatchObject({ code });
  });

  it.each(['none', 'deflate', 'snappy'])('is refused past the block limit, with the codec %s', async (codec) => {
    const path = await write('avro', [['x'.repeat(50_000)]], { codec });
    await expect(readAll('avro', path, { conf: { 'howdah.limit.block': '10k' } })).rejects.toThrow(
      'howdah.limit.block',
    );
  });
});

describe("a reader's schema", () => {
  const resolve = async (writer: unknown, values: unknown[], schema: unknown) =>
    readAll('avro', await write('avro', [values], { schema: writer }), { schema });
  const suit = (symbols: string[], more = {}) => ({ type: 'enum', name: 'Suit', symbols, ...more });

  it('drops, renames, reorders and adds fields', async () => {
    const writer = record({ gone: { type: 'map', values: 'string' }, old: 'int', kept: 'string' });
    const fields = [
      { name: 'kept', type: 'string' },
      { name: 'renamed', type: ['null', 'long'], aliases: ['old'] },
      { name: 'tags', type: { type: 'array', items: 'bytes' }, default: ['ÿ'] },
      { name: 'since', type: logical('int', 'date'), default: 1 },
    ];
    const row = { gone: { a: 'b' }, old: 1, kept: 'x' };
    const [first, second] = await resolve(writer, [row, row], { ...writer, fields });
    expect(Object.entries(first)).toEqual([
      ['kept', 'x'],
      ['renamed', 1n],
      ['tags', [Buffer.from([255])]],
      ['since', '1970-01-02'],
    ]);
    expect(first.tags).not.toBe(second.tags);
  });

  it.each([
    ['long', [3], 'double', [3]],
    ['string', ['é'], 'bytes', [Buffer.from('é')]],
    [['null', 'int'], [1], 'long', [1n]],
    ['int', [1], ['double', 'int'], [{ int: 1 }]],
    [suit(['A', 'B']), ['A', 'B'], suit(['B', 'C'], { default: 'C' }), ['C', 'B']],
    [logical('long', 'timestamp-millis'), [new Date(7)], 'long', [7n]],
  ])('reads %j %o as %j', async (writer, values, reader, expected) => {
    expect(await resolve(writer, values, reader)).toEqual(expected);
  });

  it.each([
    ['long', [1], 'int'],
    ['long', [2n ** 53n + 1n], 'double'],
    [['null', 'int'], [null], 'int'],
    [suit(['A', 'B']), ['A'], suit(['B'])],
    [decimal(5, 2), ['1.00'], decimal(5, 1)],
    [logical('long', 'timestamp-millis'), [1], logical('long', 'timestamp-micros')],
    [record({ a: 'int' }), [{ a: 1 }], record({ b: 'int' })],
  ])('refuses %j %o as %j', async (writer, values, reader) => {
    await expect(resolve(writer, values, reader)).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });
});

it('reads the xz blocks that fastavro wrote', async () => {
  const records = await readAll('avro', `${import.meta.dirname}/../../../../fixtures/avro/xz.avro`);
  expect(records).toEqual(Array.from({ length: 100 }, (_, id) => ({ id })));
});

describe('records are the same from columns, which a block of many gives', () => {
  const many = (hex: string, last = hex): [number, string][] => [[300, hex.repeat(299) + last]];

  it('for tables of any type', async () => {
    const property = fc.asyncProperty(tablesOf(COMMON, RARE), async ({ schema, records }) => {
      const repeated = Array.from({ length: 300 }, () => records.slice(0, 3)).flat();
      const found = await roundTrip('avro', repeated, { schema });
      expectRecords(found.slice(-3), repeated.slice(-3));
      expectRecords(await roundTrip('avro', records, { schema }), records);
    });
    await fc.assert(property, runs(15));
  });

  it('for a decimal with more digits than its type', async () => {
    const records = await readAll('avro', container(record({ d: decimal(2, 1) }), many('0205', '043039')));
    expect([records.length, records[0], records[299]]).toEqual([300, { d: '0.5' }, { d: '1234.5' }]);
  });

  it('for a record that contains itself', async () => {
    const schema = record({ n: 'int', kids: { type: 'array', items: 'Row' }, s: ['null', 'string'] });
    const records = await readAll('avro', container(schema, many('02' + '04' + '040000' + '0600020261' + '00' + '00')));
    const kids = [
      { n: 2, kids: [], s: null },
      { n: 3, kids: [], s: 'a' },
    ];
    expect(records).toEqual(Array(300).fill({ n: 1, kids, s: null }));
  });

  it("for a reader's defaults and promotions", async () => {
    const fields = [
      { name: 'b', type: 'bytes', default: 'ÿ' },
      { name: 'n', type: ['null', 'double'] },
    ];
    const path = container(record({ gone: ['null', 'string'], n: ['int', 'null'] }), many('000002', '02026102'));
    const records = await readAll('avro', path, { schema: { ...record({}), fields } });
    expect([records[0], records[299]]).toEqual([1, null].map((n) => ({ b: Buffer.of(255), n })));
  });

  it('and so is the error for a character that is cut between two strings', async () => {
    const path = container(record({ s: 'string' }), [[300, `${'0261'.repeat(298)}02c302a9`]]);
    await expect(readAll('avro', path)).rejects.toMatchObject({
      code: 'CORRUPT_DATA',
      message: expect.stringContaining('not UTF-8'),
    });
  });
});
