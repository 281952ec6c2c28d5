// Blocks of the commonest Writables are read and written many values at a time. Records never are, and so are the judge.

import { describe, expect, test } from 'vitest';
import { readAll } from '../../../support/reading.js';
import { save } from './support.js';

const BLOCKS = { compressionType: 'block', codec: 'snappy', conf: { 'io.seqfile.compress.blocksize': 100_000 } };
const RECORDS = { compressionType: 'none' };

const KINDS = {
  Text: {
    usual: (i) => `key ${i}`,
    odd: [
      '',
      ' ',
      '\0',
      'é',
      '😀',
      'x'.repeat(126),
      'x'.repeat(127),
      'x'.repeat(128),
      'x'.repeat(383),
      Buffer.from('raw'),
    ],
    wrong: ['\ud800', 1, null, undefined],
  },
  IntWritable: {
    usual: (i) => i - 5000,
    odd: [-(2 ** 31), 2 ** 31 - 1, 7n],
    wrong: [2 ** 31, 0.5, Number.NaN, '1', null],
  },
  LongWritable: {
    usual: (i) => BigInt(i - 5000) ** 3n,
    odd: [-(2n ** 63n), 2n ** 63n - 1n, 7],
    wrong: [2n ** 63n, 0.5, '1'],
  },
  DoubleWritable: { usual: (i) => i / 7, odd: [-0, Number.NaN, -Infinity, Number.MIN_VALUE], wrong: ['1', null] },
};

const outcome = (pairs, options, readOptions?) =>
  save('seq', pairs, options)
    .then((path) => readAll('seq', path, readOptions))
    .catch((error) => error.code);

describe.each(Object.entries(KINDS))('%s', (name, { usual, odd, wrong }) => {
  const classes = { keyClass: name, valueClass: name };
  const pairs = Array.from({ length: 10_000 }, (_, i) => [usual(i), usual(i + 1)]);

  test('usual values come back, across batches and blocks', async () => {
    expect(await outcome(pairs, { ...classes, ...BLOCKS })).toEqual(pairs);
  });

  test('one odd value among them fares as it does in a record', async () => {
    for (const [index, value] of odd.entries()) {
      const mixed = pairs.slice(0, 3000).with(2500, index % 2 ? [value, usual(0)] : [usual(0), value]);
      expect(await outcome(mixed, { ...classes, ...BLOCKS })).toEqual(await outcome(mixed, { ...classes, ...RECORDS }));
    }
  });

  test('one wrong value among them is refused', async () => {
    for (const value of wrong) {
      expect(await outcome(pairs.with(2500, [usual(0), value]), { ...classes, ...BLOCKS })).toBe('TYPE_MISMATCH');
    }
  });

  test('the options of a read apply', async () => {
    const options = { textAsBytes: true, longs: 'number' };
    const some = pairs.slice(0, 50);
    const expected = await outcome(some, { ...classes, ...RECORDS }, options);
    expect(expected).toHaveLength(50);
    expect(await outcome(some, { ...classes, ...BLOCKS }, options)).toEqual(expected);
  });
});
