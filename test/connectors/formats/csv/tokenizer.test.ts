import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { dialectOf } from '../../../../connectors/formats/csv/dialect.js';
import { Tokenizer } from '../../../../connectors/formats/csv/tokenizer.js';
import { runs } from '../../schema/tables.js';

const limits = limitsOf(new Conf());

function tokenize(bytes, dialect, chunkSize, batchSize) {
  const tokenizer = new Tokenizer(dialect, limits, { offset: 0, line: 1 }, batchSize);
  const found = [];
  const add = (batches) => {
    for (const rows of batches) {
      for (let row = 0; row < rows.count; row++) {
        found.push([
          rows.position + rows.rowStarts[row],
          rows.lines[row],
          rows.flags[row],
          `${rows.raw(row)}`,
          rows.fields(row),
        ]);
      }
    }
  };
  for (let at = 0; at < bytes.length; at += chunkSize) add(tokenizer.push(bytes.subarray(at, at + chunkSize)));
  add(tokenizer.flush(true));
  return JSON.stringify(found);
}

it('cuts the same rows wherever chunks and batches end', () => {
  const piece = fc.constantFrom(
    ...',,,"\\\n\r# aé',
    '\r\n',
    '"x,""y"',
    '"\\"\n"',
    '"a\r\nb"',
    'NA',
    'sixteen bytes or more',
  );
  const options = fc.record(
    {
      quote: fc.constantFrom('', '"'),
      escape: fc.constant('\\'),
      comment: fc.constant('# '),
      nullValue: fc.constant('NA'),
    },
    { requiredKeys: [] },
  );
  const sizes = fc.tuple(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 200 }));
  const property = fc.property(
    fc.array(piece, { maxLength: 40, size: 'max' }),
    options,
    fc.boolean(),
    sizes,
    (pieces, given, bareQuotes, size) => {
      const bytes = Buffer.from(pieces.join(''));
      const dialect = { ...dialectOf({ ...given, trim: false }, ','), bareQuotes };
      expect(tokenize(bytes, dialect, ...size)).toBe(tokenize(bytes, dialect, 1000, 1000));
    },
  );
  fc.assert(property, runs(400));
});
