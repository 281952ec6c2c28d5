import { expect, it } from 'vitest';
import { Footer, Kind, PostScript, StreamKind, StripeFooter } from '../../../../connectors/formats/orc/messages.js';
import { root } from '../../../support/programs.js';
import { readAll, readContent } from '../../../support/reading.js';

// pyarrow 26 wrote it, with a uniontype<int,string> and a uniontype<int,smallint>.
const unions = `${root}fixtures/orc/unions.orc`;

it('reads unions, and one whose members look alike as a record', async () => {
  expect(await readAll('orc', unions)).toEqual([
    { id: 1, either: 7, alike: { member0: 1, member1: null } },
    { id: 2, either: 'fig', alike: { member0: null, member1: 2 } },
    { id: 3, either: '', alike: { member0: 3, member1: null } },
    { id: 4, either: -1, alike: { member0: null, member1: 4 } },
  ]);
  expect(await readAll('orc', unions, { columns: ['id'], where: { either: 'fig' } })).toEqual([{ id: 2 }]);
});

it('gives a file whose type is no struct the one column `value`', async () => {
  // Three ints as literals, in the first version of the run-length encoding.
  const data = Buffer.from([0xfd, 2, 4, 5]);
  const streams = [{ kind: StreamKind.DATA, column: 0, length: data.length }];
  const stripe = StripeFooter.encode({ streams, encodings: [{ kind: 0 }] });
  const footer = Footer.encode({
    headerLength: 3,
    contentLength: 3 + data.length + stripe.length,
    stripes: [{ offset: 3, indexLength: 0, dataLength: data.length, footerLength: stripe.length, rows: 3 }],
    types: [{ kind: Kind.INT }],
    rows: 3,
  });
  const end = PostScript.encode({ footerLength: footer.length, version: [0, 11], magic: 'ORC' });
  const file = Buffer.concat([Buffer.from('ORC'), data, stripe, footer, end, Buffer.from([end.length])]);
  expect((await readContent('orc', file)).records).toEqual([{ value: 1 }, { value: 2 }, { value: -3 }]);
});
