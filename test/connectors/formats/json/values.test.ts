import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { parseJson } from '../../../../connectors/base/json/parse.js';
import { stringifyJson, writtenNumber } from '../../../../connectors/base/json/stringify.js';
import { DocumentScanner } from '../../../../connectors/formats/json/document.js';
import { compileShape } from '../../../../connectors/formats/json/shape.js';

const limits = limitsOf(new Conf());
const seeded = { seed: 7, numRuns: 300 };

describe('writing JSON', () => {
  it.each([
    [2n ** 64n + 1n, '18446744073709551617'],
    [Buffer.from('hi'), '"aGk="'],
    [new Uint8Array([1, 2, 3]).subarray(1), '"AgM="'],
    [[NaN, Infinity, -Infinity, -0], '[NaN,Infinity,-Infinity,-0.0]'],
    [2 ** 60, '1.152921504606847e+18'],
    [new Date(0), '"1970-01-01T00:00:00.000Z"'],
    [new Set([1, 'a']), '[1,"a"]'],
    [new Float32Array([0.5]), '[0.5]'],
    [new Map([['__proto__', 1n]]), '{"__proto__":1}'],
    [
      new Map<unknown, string>([
        [1, 'a'],
        ['1', 'b'],
      ]),
      '[{"key":1,"value":"a"},{"key":"1","value":"b"}]',
    ],
    [{ a: undefined, b: '\ud800"' }, '{"b":"\\ud800\\""}'],
    [new URL('http://a/b'), '"http://a/b"'],
  ])('keeps %o', (value, text) => expect(stringifyJson(value)).toBe(text));

  it('refuses what has no form', () => {
    const cycle = { self: {} };
    cycle.self = cycle;
    for (const value of [undefined, [undefined], { f() {} }, Symbol(), /a/, new Date(NaN), Promise.resolve(), cycle]) {
      expect(() => stringifyJson(value)).toThrow(/cannot be written as JSON/);
    }
  });
});

describe('parsing JSON', () => {
  it('makes only integers beyond 2^53 bigints', () => {
    expect(
      parseJson('[9007199254740991,9007199254740992,-9007199254740993,1e20,"12345678901234567890",0.5]', limits),
    ).toEqual([9007199254740991, 9007199254740992n, -9007199254740993n, 1e20, '12345678901234567890', 0.5]);
  });

  it('agrees with JSON.parse on the exact path', () => {
    const check = (value) => {
      const text = stringifyJson(value);
      expect(parseJson(` [NaN , ${text}]`, limits)).toEqual([NaN, JSON.parse(text)]);
    };
    fc.assert(fc.property(fc.jsonValue(), check), seeded);
  });

  it('takes __proto__ as data', () => {
    const value = parseJson('{"__proto__":{"n":12345678901234567890}}', limits);
    expect(Object.entries(value)).toEqual([['__proto__', { n: 12345678901234567890n }]]);
  });

  it.each(['', '01', '1.', '{"a":1,}', "{'a':1}", '[1 2]', '"\t"', '"\\x"', '{"a":1}{"a":2}', '1e999', 'nul'])(
    'refuses %j',
    (text) => expect(() => parseJson(text, limits)).toThrow(/^Invalid JSON: .*at character \d+/),
  );

  it('limits nesting, in short and long text', () => {
    expect(() => parseJson('['.repeat(256) + ']'.repeat(256), limits)).not.toThrow();
    expect(() => parseJson('['.repeat(257) + ']'.repeat(257), limits)).toThrow(/howdah.limit.depth/);
    expect(() => parseJson('['.repeat(5e6), limits)).toThrow(/howdah.limit.depth/);
  });
});

describe('a compiled shape', () => {
  const line = '{"a.b":1,"__proto__":{"x":"y"},"c":null}';
  const parser = compileShape(line, JSON.parse(line));

  it('gives what JSON.parse gives, or nothing', () => {
    const digits = fc.stringMatching(/^-?\d{1,17}(\.\d{1,18})?$/);
    const scalar = fc.oneof(
      digits,
      fc.jsonValue({ maxDepth: 0 }).map((value) => JSON.stringify(value)),
      fc.string(),
    );
    let parsed = 0;
    const check = (a, x, c) => {
      const text = `{"a.b":${a},"__proto__":{"x":${x}},"c":${c}}`;
      const value = parser(text);
      if (value === undefined) return;
      parsed++;
      expect(Object.entries(value)).toEqual(Object.entries(parseJson(text, limits)));
    };
    fc.assert(fc.property(scalar, scalar, scalar, check), { ...seeded, numRuns: 3000 });
    expect(parsed).toBeGreaterThan(200);
  });

  it('keeps the digits of any number on request, as the other parsers do', () => {
    const number = fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.0{0,7}\d{1,12})?([eE][+-]?\d)?$/);
    const check = (a, x) => {
      const text = `{"a.b":${a},"__proto__":{"x":${x}},"c":null}`;
      const exact = parseJson(text, limits, writtenNumber);
      expect(stringifyJson(exact)).toBe(text);
      expect(stringifyJson(parser(text, writtenNumber) ?? exact)).toBe(text);
    };
    fc.assert(fc.property(number, number, check), {
      ...seeded,
      numRuns: 1000,
      examples: [
        ['-0', '1.0'],
        ['0.0000001', '-0.0'],
      ],
    });
  });

  it('takes keys literally, and knows the spacing of Python', () => {
    expect(parser(line.replace('.', 'x'))).toBeUndefined();
    expect(compileShape('{"a": 1, "b": "c"}', { a: 1, b: 'c' })('{"a": -0, "b": false}')).toEqual({ a: -0, b: false });
    expect(compileShape('{"a":[1]}', { a: [1] })).toBeUndefined();
  });
});

it('cuts a document into the same items wherever its pieces end', () => {
  const check = (values, indent, size) => {
    const text = JSON.stringify(values, null, indent);
    const scanner = new DocumentScanner('file:///a.json', limits, true);
    const items = [];
    for (let at = 0; at < text.length; at += size) items.push(...scanner.push(text.slice(at, at + size)));
    expect([...items, ...scanner.end()].map((item) => JSON.parse(item.text))).toEqual(JSON.parse(text));
  };
  const value = fc.oneof(fc.jsonValue(), fc.stringMatching(/^["\\\]a]*$/));
  fc.assert(fc.property(fc.array(value), fc.nat(2), fc.integer({ min: 1, max: 9 }), check), seeded);
});
