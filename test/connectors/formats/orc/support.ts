import { readFileSync } from 'node:fs';
import { COMMON, decimal, logical, RARE, record } from '../../schema/support.js';

const { huge: _huge, farther: _farther, ...rare } = RARE;

/** Every type that ORC can hold, with its awkward values. */
export const ALL = {
  ...COMMON,
  ...rare,
  tiny: [{ type: 'int', parquetType: 'INT_8' }, [-128, 127, 0, 0, 0, 0]],
  short: [{ type: 'int', parquetType: 'INT_16' }, [-32768, 32767]],
  unsigned: [{ type: 'long', parquetType: 'UINT_64' }, [1n, 2n ** 64n - 1n]],
  wide: [decimal(38, 0), ['9'.repeat(38), '-1', `${2n ** 64n}`, `${-(2n ** 51n)}`]],
  int96: [
    logical('long', 'timestamp-micros', { parquetType: 'INT96' }),
    ['0001-01-01T00:00:00.000000001Z', '1900-05-05T12:34:56.100000000Z', '+200000-01-01T12:00:00.000001000Z'],
  ],
};

/** Rows whose columns rise with `id`, so that each row group has its own bounds, and have nulls at every depth. */
export const rising = (count: number) =>
  Array.from({ length: count }, (_, i) => ({
    id: BigInt(i),
    name: i % 7 === 0 ? null : `name-${String(i).padStart(6, '0')}`,
    bucket: `b${Math.floor(i / 10_000)}-${i % 3}`,
    flag: i % 5 === 0 ? null : i >= 20_000 && i % 3 === 0,
    price: i === 25_000 ? Number.NaN : i / 4,
    amount: (i / 100).toFixed(2),
    day: new Date(Math.floor(i / 100) * 86_400_000).toISOString().slice(0, 10),
    at: new Date(1.7e12 + i * 1001).toISOString(),
    late: i >= 30_000 ? i : null,
    inner: i % 11 === 0 ? null : { n: i, bits: Array.from({ length: i % 4 }, (_, bit) => (i + bit) % 3 === 0) },
  }));

export const RISING = record({
  id: 'long',
  name: ['null', 'string'],
  bucket: 'string',
  flag: ['null', 'boolean'],
  price: 'double',
  amount: decimal(9, 2),
  day: logical('int', 'date'),
  at: logical('long', 'timestamp-millis'),
  late: ['null', 'int'],
  inner: ['null', record({ n: 'int', bits: { type: 'array', items: 'boolean' } }, 'Inner')],
});

/** The file with the last place that holds `before` changed. It must not be compressed. */
export function patched(path: string, before: Buffer, after: Buffer) {
  const bytes = readFileSync(path);
  const at = bytes.lastIndexOf(before);
  if (at < 0) throw new Error(`${path} lacks the bytes ${before.toString('hex')}`);
  after.copy(bytes, at);
  return bytes;
}
