import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { parseJson } from '../../../../connectors/base/json/parse.js';
import { stringifyJson, writtenNumber } from '../../../../connectors/base/json/stringify.js';
import { DocumentScanner } from '../../../../connectors/formats/json/document.js';
import { ShapeParser } from '../../../../connectors/formats/json/shape.js';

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

describe('lines of one shape', () => {
  const line = '{"a.b":1,"__proto__":{"x":"y"},"c":[{"t":true}],"7":null}';
  const parse = (lines, reading = {}) => {
    const parser = ShapeParser.like(line, { limits, ...reading });
    return { records: parser.parse([{ bytes: Buffer.from(lines.join('\n')), position: 0 }]), misses: parser.misses };
  };

  it('give what parseJson gives, among any others, or nothing if one is not JSON', () => {
    const value = fc.oneof(
      { weight: 8, arbitrary: fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,18})?([eE][+-]?\d)?$/) },
      { weight: 8, arbitrary: fc.jsonValue({ maxDepth: 1 }).map((each) => JSON.stringify(each)) },
      { weight: 2, arbitrary: fc.constantFrom('NaN', '"\\ud800"', '"é\\n"', '1,"a.b":2', '01', 'tru', '"', '') },
    );
    const text = fc.oneof(fc.constant('"é"'), value);
    const lineOf = ([a, x, t, n]) => `{"a.b":${a}, "__proto__":{"x":${x}},"c":[{"t":${t}},null],"7":${n}}`;
    const others = fc.constantFrom(
      '{}',
      '[1]',
      'null',
      '{"a.b":1}',
      '{"7":1,"a.b":2}',
      '{"a.b":1,"__proto__":{"x":"y"},"c":[{}]}',
    );
    const lines = fc.array(fc.oneof(fc.tuple(value, text, value, value).map(lineOf), others), {
      minLength: 1,
      maxLength: 4,
    });
    let quick = 0;
    const check = (texts, keep) => {
      const { records, misses } = parse(texts, { keep, keepsOrder: true });
      let expected: unknown;
      try {
        expected = texts.map((each) => parseJson(each, limits, keep, true));
      } catch {}
      expect(records && stringifyJson(records)).toBe(expected && stringifyJson(expected));
      if (records) quick += records.length - misses;
    };
    fc.assert(fc.property(lines, fc.constantFrom(undefined, writtenNumber), check), { ...seeded, numRuns: 1500 });
    expect(quick).toBeGreaterThan(300);
  });

  it('keep the digits of any number on request, as the other parsers do', () => {
    const number = fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.0{0,7}\d{1,12})?([eE][+-]?\d)?$/);
    const check = (a, n) => {
      const text = `{"a.b":${a},"__proto__":{"x":"y"},"c":[],"7":${n}}`;
      expect(stringifyJson(parseJson(text, limits, writtenNumber, true))).toBe(text);
      const { records, misses } = parse([text], { keep: writtenNumber, keepsOrder: true });
      expect([stringifyJson(records[0]), misses]).toEqual([text, 0]);
    };
    const examples = [
      ['-0', '1.0'],
      ['0.0000001', '-0.0'],
      ['1e0005', '0'],
    ];
    fc.assert(fc.property(number, number, check), { ...seeded, numRuns: 1000, examples });
  });

  it('tell a missing key from a null', () => {
    const lines = [line, line.replace(',"7":null', ''), line.replace('"x":"y"', '')];
    expect(parse(lines)).toEqual({ records: lines.map((each) => JSON.parse(each)), misses: 2 });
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
