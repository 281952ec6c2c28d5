import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RowAssembler } from '../../../connectors/tables/hbase/cell-block.js';
import { columnName, parseColumn } from '../../../connectors/tables/hbase/column-names.js';
import { TransientError } from '../../../connectors/tables/hbase/errors.js';
import { RegionInfo } from '../../../connectors/tables/hbase/messages.js';
import { PutEncoder } from '../../../connectors/tables/hbase/puts.js';
import { regionsOf } from '../../../connectors/tables/hbase/regions.js';

const bytes = (text: string) => Buffer.from(text);
const cellsOf = (key: string, cells: object) => new PutEncoder('utf8').encode({ key, cells }).cells;

test('every qualifier has a name of its own', () => {
  const pieces = fc.constantFrom(
    ...['\\', 'x', '4', '1', 'F', ':', 'é', '\0'].map(bytes),
    Buffer.of(255),
    Buffer.of(0xc3),
  );
  fc.assert(
    fc.property(
      fc.array(pieces).map((list) => Buffer.concat(list)),
      (qualifier) => parseColumn(columnName(bytes('f'), qualifier)).qualifier.equals(qualifier),
    ),
    { seed: 1, numRuns: 5000 },
  );
  expect(columnName(bytes('f'), Buffer.of(0, 0x41, 0xff))).toBe('f:\\x00A\\xFF');
});

test('a row is held back until it is known to be whole', () => {
  const rows = new RowAssembler();
  const row = (key, ...names) => ({
    key: bytes(key),
    cells: Object.fromEntries(names.map((name) => [name, bytes('v')])),
  });
  expect(rows.add(cellsOf('a', { 'f:1': 'v' }), [1], [true])).toEqual([]);
  expect(rows.add(Buffer.of(), [], [])).toEqual([]);
  expect(rows.add(cellsOf('a', { 'f:2': 'v' }), [1], [true])).toEqual([]);
  expect(rows.add(cellsOf('b', { 'f:1': 'v' }), [1], [true])).toEqual([row('a', 'f:1', 'f:2')]);
  expect(rows.finish()).toEqual([row('b', 'f:1')]);
});

describe('the regions of a table', () => {
  const metaRow = (start: string, end: string, flags = {}) => ({
    key: bytes(`t,${start},1.${'0'.repeat(32)}.`),
    cells: {
      'info:server': bytes('node:16020'),
      'info:regioninfo': Buffer.concat([
        bytes('PBUF'),
        RegionInfo.encode({ startKey: bytes(start), endKey: bytes(end), ...flags }),
      ]),
    },
  });

  test('leave out a parent that has split', () => {
    const regions = regionsOf(
      [metaRow('', '', { split: true, offline: true }), metaRow('', 'm'), metaRow('m', '')],
      't',
    );
    expect(regions.map(({ start, end }) => `${start}-${end}`)).toEqual(['-m', 'm-']);
  });

  test.each(['a-', '-m', '-f m-', '-m f-', '- -', '- -m m-'])(
    'are not %s, which has a hole or an overlap',
    (bounds) => {
      const rows = bounds.split(' ').map((region) => metaRow(...region.split('-')));
      expect(() => regionsOf(rows, 't')).toThrow(TransientError);
    },
  );
});

test.each([
  'text',
  { key: 'k' },
  { key: 'k', cells: { 'f:a': 'v' }, extra: 1 },
  { key: '', cells: { 'f:a': 'v' } },
  { key: Buffer.alloc(40_000), cells: { 'f:a': 'v' } },
  { key: 1, cells: { 'f:a': 'v' } },
  { key: 'k', cells: { 'f:a': 1 } },
  { key: 'k', cells: { 'f:a': '\ud800' } },
  { key: 'k', cells: { a: 'v' } },
  { key: 'k', cells: { 'f:a': null } },
])('record %# cannot be saved', (record) => {
  expect(() => new PutEncoder('utf8').encode(record)).toThrow(expect.objectContaining({ code: 'TYPE_MISMATCH' }));
});
