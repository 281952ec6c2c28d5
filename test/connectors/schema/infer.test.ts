import { describe, expect, it } from 'vitest';
import { describeInput, readAll } from '../../support/reading.js';
import { FORMATS, roundTrip, write } from './support.js';

describe.each(FORMATS)('%s with an inferred schema', (format) => {
  it('has room for ordinary records that come later', async () => {
    const sample = [
      { id: 1, price: 1, note: null },
      { id: 2, price: 2.5, tags: [] },
    ];
    const later = [{ id: 2n ** 62n, price: 7, note: 'x', tags: ['a', null] }, {}];
    expect(await readAll(format, await write(format, [sample, later]))).toStrictEqual([
      { id: 1, price: 1, note: null, tags: null },
      { id: 2, price: 2.5, note: null, tags: [] },
      later[0],
      { id: null, price: null, note: null, tags: null },
    ]);
  });

  it('gives small whole numbers back as numbers, and larger ones as bigints', async () => {
    const path = await write(format, [[{ small: 2 ** 31 - 1, large: 2 ** 31 }], [{ small: 2 ** 52, large: 1 }]]);
    expect(await readAll(format, path)).toEqual([
      { small: 2 ** 31 - 1, large: 2n ** 31n },
      { small: 2 ** 52, large: 1n },
    ]);
    expect((await readAll(format, path, { longs: 'bigint' }))[1]).toEqual({ small: 2n ** 52n, large: 1n });
  });

  it('keeps nested, mixed and binary values', async () => {
    const records = [
      { a: { b: [{ c: true }] }, mixed: 4n, map: new Map([[1n, 'x']]), bytes: Buffer.from('x'), list: ['a', 1.5] },
      { a: { b: [] }, mixed: '0042', map: new Map(), bytes: null, list: [[true]] },
      { a: null, mixed: 0.5, map: null, bytes: null, list: null },
    ];
    expect(await roundTrip(format, records)).toStrictEqual(records);
  });

  it('stores Dates as timestamps, and integers beyond 64 bits as decimals', async () => {
    expect(await roundTrip(format, [{ at: new Date(5), n: 2n ** 64n, extra: {} }])).toEqual([
      { at: '1970-01-01T00:00:00.005Z', n: '18446744073709551616', extra: new Map() },
    ]);
  });

  it('gives fields to records that are not objects', async () => {
    expect(await roundTrip(format, ['a', null])).toEqual([{ value: 'a' }, { value: null }]);
    expect(await roundTrip(format, [['a', { n: 1.5 }]])).toEqual([{ key: 'a', value: { n: 1.5 } }]);
    expect(await roundTrip(format, [['a', 'b', 'c'], []])).toEqual([{ value: ['a', 'b', 'c'] }, { value: [] }]);
    await expect(roundTrip(format, [{ a: 1 }, 'b'])).rejects.toThrow('Some records are objects');
  });

  it('writes a readable file of no records', async () => {
    const path = await write(format, []);
    expect(await readAll(format, path)).toEqual([]);
    expect((await describeInput(format, path)).types.schema.type).toBe('record');
  });

  it('names the record and the field that no type holds', async () => {
    const sample = Array(50_000).fill({ code: 4 });
    await expect(write(format, [sample, [{ code: /x/ }]])).rejects.toMatchObject({
      code: 'TYPE_MISMATCH',
      message: expect.stringMatching(/^Record 50001 .*'code' is \/x\/.*schema option/),
    });
  });

  it.each([
    [{ a: 4 }, { a: '42' }],
    [{ a: 4 }, { a: '0042' }],
    [{ a: 4 }, { a: '' }],
    [{ a: 4 }, { a: 4.5 }],
    [{ a: 'x' }, { a: 4n }],
    [{ a: 4 }, { a: 4, b: 1 }],
    [{ a: { b: 1 } }, { a: { c: 1 } }],
  ])('after %o is widened for %o, and alters neither', async (first, later) => {
    expect(await readAll(format, await write(format, [[first], [later]]))).toMatchObject([first, later]);
  });

  it.each([
    [{ a: new Date(0) }, { a: 4 }, "'a' is 4"],
    [{ a: 1, b: 2 }, [1, 2], 'it is [ 1, 2 ]'],
    [{ a: 'x' }, { a: /x/ }, "'a' is /x/"],
  ])('after %o refuses %o', async (first, later, problem) => {
    await expect(write(format, [[first], [later]])).rejects.toThrow(problem);
  });

  it('treats any field name as data', async () => {
    const names = ['__proto__', 'constructor', 'toString', 'unit price', 'unit_price', '7', '', '象', '"});throw 1//'];
    const row = Object.fromEntries(names.map((name) => [name, Object.fromEntries([[name, name]])]));
    const [found] = await roundTrip(format, [row]);
    expect(JSON.stringify(found)).toBe(JSON.stringify(row));
    expect(Object.getPrototypeOf(found)).toBe(Object.prototype);
  });

  it('refuses a record that contains itself', async () => {
    const loop: Record<string, unknown> = {};
    loop.next = loop;
    await expect(roundTrip(format, [loop])).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});
