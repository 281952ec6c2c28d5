import { describe, expect, it } from 'vitest';
import { readContent, writtenText } from '../../../support/reading.js';

const write = (records, options?) => writtenText('csv', [records], options);

describe('writing CSV', () => {
  it('quotes only what needs it, and tells null from empty text', async () => {
    expect(await write([{ a: 'x', b: 'p,"q"\n', c: '', d: null, e: ' y' }])).toBe(
      'a,b,c,d,e\nx,"p,""q""\n","",," y"\n',
    );
    expect(
      await writtenText('tsv', [
        [
          { a: 'x', b: 'y' },
          { a: 'p,q', b: 'r\ts' },
        ],
      ]),
    ).toBe('a\tb\nx\ty\np,q\t"r\ts"\n');
  });

  it('changes no value', async () => {
    const record = [2n ** 63n, -0, NaN, true, Buffer.from('hi'), new Date(0), { n: [1n] }, new Map([['k', 1]])];
    expect(await write([record])).toBe(
      '9223372036854775808,-0.0,NaN,true,aGk=,1970-01-01T00:00:00.000Z,"{""n"":[1]}","{""k"":1}"\n',
    );
    await expect(write([{ a: '\ud800' }])).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });

  it('takes the columns from all the sample, and puts fields in their places', async () => {
    const records = [{ a: 1 }, { constructor: 2, a: 3 }, JSON.parse('{"__proto__":4}')];
    expect(await write(records)).toBe('a,constructor,__proto__\n1,,\n3,2,\n,,4\n');
  });

  it('adds a later field to sampled columns, and refuses one that given columns lack', async () => {
    const batches = [[{ a: 1 }], [{ a: 2, b: 3 }]];
    expect(await writtenText('csv', batches)).toBe('a,b\n1,\n2,3\n');
    await expect(writtenText('csv', batches, { columns: ['a'] })).rejects.toThrow(
      /\{"a":2,"b":3\} has the field 'b'.*columns/,
    );
    await expect(writtenText('csv', [[[1]], [[1, 2]]])).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });

  it('keeps a row of nulls', async () => {
    for (const record of [{ a: null }, { a: null, b: null }]) {
      expect((await readContent('csv', await write([record]))).records).toHaveLength(1);
    }
  });

  it('writes values, named arrays and no records', async () => {
    expect(await write(['x', 2])).toBe('value\nx\n2\n');
    expect(await write([['x', 2]], { columns: ['word', 'n'], delimiter: ';' })).toBe('word;n\nx;2\n');
    expect(await write([{ a: 1 }], { header: false })).toBe('1\n');
    expect(await write([], { columns: ['a', 'b'] })).toBe('a,b\n');
    expect(await write([])).toBe('');
  });

  it('guards formulas on request', async () => {
    const records = [{ '=h': '=1+1', b: '-2+3', c: '@a', d: -5, e: '-12.34' }];
    expect(await write(records, { escapeFormulas: true })).toBe("'=h,b,c,d,e\n'=1+1,'-2+3,'@a,-5,-12.34\n");
    expect(await write(records)).toBe('=h,b,c,d,e\n=1+1,-2+3,@a,-5,-12.34\n');
  });
});
