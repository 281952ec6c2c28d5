import { deepStrictEqual } from 'node:assert';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { ByteWriter } from '../../../../connectors/base/bytes/byte-writer.js';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { HowdahError } from '../../../../connectors/base/errors.js';
import { decodeValue } from '../../../../connectors/base/serialization/decode.js';
import { encodeValue } from '../../../../connectors/base/serialization/encode.js';
import { javaScriptValues } from './samples.js';

function encode(value, classes?) {
  const out = new ByteWriter(1);
  encodeValue(value, out, classes);
  return out.take();
}
const copy = (value, classes?) => decodeValue(encode(value, classes), { classes });

function tableOf(...known) {
  return {
    nameOf(prototype) {
      if (known.includes(prototype.constructor)) return prototype.constructor.name;
      throw new HowdahError('NOT_SERIALIZABLE', `${prototype.constructor.name} is unknown.`);
    },
    prototypeOf: (name) => known.find((maker) => maker.name === name).prototype,
  };
}

test('every kind of value comes back equal, alone and together', () => {
  for (const value of javaScriptValues()) deepStrictEqual(copy(value), value);
  deepStrictEqual(copy(javaScriptValues(), tableOf()), javaScriptValues());
  expect(copy(new Date(NaN)).getTime()).toBeNaN();
});

test('cycles and shared references keep their identity', () => {
  const bytes = new Uint8Array(8);
  const value = { date: new Date(1), bytes, words: new Uint16Array(bytes.buffer), map: new Map() };
  value.map.set(value, [value.date, value.map, bytes]);
  const back = copy(value);
  const [date, map, sameBytes] = back.map.get(back);
  expect([date === back.date, map === back.map, sameBytes === back.bytes]).toEqual([true, true, true]);
  expect(back.words.buffer).toBe(back.bytes.buffer);
});

test('errors keep their stack, cause and fields', () => {
  const error = Object.assign(new RangeError('far', { cause: new Error('why') }), { code: 7 });
  const back = copy(error);
  expect(back).toBeInstanceOf(RangeError);
  expect([back.stack, back.cause.message, Object.entries(back)]).toEqual([error.stack, 'why', [['code', 7]]]);
  expect(copy(new DOMException('late', 'TimeoutError'))).toMatchObject({ name: 'TimeoutError', message: 'late' });
});

test('instances keep their class only with a table', () => {
  class Point {
    x = 1;
  }
  class Tally extends Map {
    total = 2;
  }
  class Row extends Array {
    label = 'r';
  }
  class Fault extends TypeError {}
  const values = [new Point(), new Tally([[1, new Point()]]), Row.of(1, 2), new Fault('no')];
  deepStrictEqual(copy(values, tableOf(Point, Tally, Row, Fault)), values);
  deepStrictEqual(copy(values.slice(0, 3)), structuredClone(values.slice(0, 3)));
  expect(() => encode({ a: [new Point()] }, tableOf())).toThrow('value.a[0]: Point is unknown.');
});

test('values of another realm need no table entry', () => {
  const foreign = runInNewContext('({ list: [1], map: new Map([[1, new Date(2)]]) })');
  deepStrictEqual(copy(foreign, tableOf()), { list: [1], map: new Map([[1, new Date(2)]]) });
});

test.each([
  [{ a: [0, () => {}] }, 'value.a[1]: it is a function'],
  [{ 'a b': Symbol() }, 'value["a b"]: it is a symbol'],
  [new Map([[1, Promise.resolve()]]), 'value.values()[0]: it is a Promise'],
  [[new WeakMap()], 'value[0]: it is a WeakMap'],
  [[[].values()], 'an Array Iterator'],
  [new URLSearchParams('a=1'), 'URLSearchParams'],
])('what cannot be stored is named with its place (%#)', (value, message) => {
  const out = new ByteWriter();
  expect(() => encodeValue(value, out)).toThrow(message);
  expect(out.length).toBe(0);
});

test('results share no memory with the input', () => {
  const bytes = encode([Buffer.from('ab'), Uint8Array.of(1)]);
  const back = decodeValue(bytes);
  bytes.fill(0);
  expect(back).toEqual([Buffer.from('ab'), Uint8Array.of(1)]);
});

test('every cut is an error, as are a later version and nesting past the limit', () => {
  const bytes = encode(javaScriptValues());
  for (let end = 0; end < bytes.length; end++) expect(() => decodeValue(bytes.subarray(0, end))).toThrow('damaged');
  expect(() => decodeValue(Buffer.of(2, 0))).toThrow('Upgrade');
  const limits = limitsOf(new Conf({ 'howdah.limit.depth': 2 }));
  expect(decodeValue(encode([[1]]), { limits })).toEqual([[1]]);
  expect(() => decodeValue(encode([[[1]]]), { limits })).toThrow('howdah.limit.depth');
});

test('an object whose keys are numbers too large for an index comes back plain', () => {
  const calls = { name: 'Ann', 5551234567: 2, 4294967295: 1, 4294967294: 3 };
  // A Proxy cannot be cloned.
  expect(Object.entries(structuredClone(copy(calls)))).toEqual(Object.entries(calls));
});
