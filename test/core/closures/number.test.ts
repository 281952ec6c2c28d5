import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onlyCallsNumber, quickNumber } from '../../../core/closures/number.js';
import { sharedContext } from '../../support/contexts.js';

const sc = sharedContext({ master: 'local[1]' });

const agree = (value) => Object.is(quickNumber(value), Number(value));

test("gives V8's double for any text", () => {
  const decimals = fc.stringMatching(/^-?\d{0,16}\.?\d{0,16}$/);
  const nearly = fc.string({ unit: fc.constantFrom(...'00159..-+ex _/:'), maxLength: 6 });
  fc.assert(fc.property(fc.oneof(decimals, nearly), agree), { seed: 1, numRuns: 20_000 });
  const edges = ['', '-', '.', '-.', '-0', '-0.0', '5.', '.5', '007', '999999999999999', '.99999999999999', 'Infinity'];
  expect(edges.filter((text) => !agree(text))).toEqual([]);
});

test('leaves every other value to Number', () => {
  const values = [undefined, null, true, 5n, 1.5, ['7'], new Date(3), Object('1')];
  expect(values.filter((value) => !agree(value))).toEqual([]);
  expect(() => quickNumber(Symbol())).toThrow(TypeError);
});

test.each(['(f) => f.map(Number)', '(f) => [f[0], Number(f[1])]', '(f) => { return Number(f.a) + Number(f.b); }'])(
  'stands in for Number in %s',
  (text) => expect(onlyCallsNumber(text)).toBe(true),
);

test.each([
  '(a) => a',
  '(a) => Number()',
  '(a) => Number(...a)',
  '(a) => new Number(a)',
  '(a) => new // b,\n Number(a)',
  '(a) => Number.isInteger(Number(a))',
  '(a) => [Number(a), a instanceof Number]',
  '(a) => ({ b: Number(a), type: Number })',
  '(a) => [Number(a), eval(a)]',
])('does not in %s', (text) => expect(onlyCallsNumber(text)).toBe(false));

test('a worker uses it, keeps the built-in, and respects a variable of that name', async () => {
  const given = (list) => list.map(Number);
  const look = (text) => [given([text]), given({ map: (fn) => fn.name }), globalThis.Number.name];
  expect(await sc.parallelize(['-1.25'], 1).map(look).first()).toEqual([[-1.25], 'quickNumber', 'Number']);
  // biome-ignore lint/suspicious/noShadowRestrictedNames: that is what is tested
  const shadowed = (Number) => (text) => Number(text);
  expect(await sc.parallelize(['1'], 1).map(shadowed(BigInt)).first()).toBe(1n);
});
