import { expect, test } from 'vitest';
import { RecordSpool } from '../../../connectors/base/bytes/record-spool.js';

test.each([
  ['text', (i) => `${i} é 象 \udc80`.padEnd(1 << 20, 'x')],
  ['bytes', (i) => Buffer.alloc(1 << 20, i)],
])('pieces of %s come back from disk unchanged and in order', (_, pieceAt) => {
  const record = new RecordSpool();
  for (let i = 0; i < 40; i++) record.add(pieceAt(i));
  const isRight = (piece, i) => (typeof piece === 'string' ? piece === pieceAt(i) : piece.equals(pieceAt(i)));
  expect(record.take().map(isRight)).toEqual(Array(40).fill(true));
  expect([record.length, record.take()]).toEqual([0, []]);
});
