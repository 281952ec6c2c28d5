import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { installQuickSplit } from '../../../core/task/quick-split.js';
import { sharedContext } from '../../support/contexts.js';

const native = Object.getOwnPropertyDescriptor(String.prototype, 'split');
let quick: typeof native;

beforeAll(() => {
  installQuickSplit();
  quick = Object.getOwnPropertyDescriptor(String.prototype, 'split');
  Object.defineProperty(String.prototype, 'split', native);
});

const sc = sharedContext();

function outcome({ value: split }, text: unknown, args: unknown[]) {
  try {
    return split.apply(text, args);
  } catch (error) {
    return String(error);
  }
}

function agree(text: unknown, ...args: unknown[]) {
  expect(outcome(quick, text, args)).toStrictEqual(outcome(native, text, args));
}

test("gives V8's fields for any text and separator", () => {
  const textOf = (maxLength) => fc.string({ unit: fc.constantFrom(...'aa,, é€', '\ud83d', '\ude00'), maxLength });
  const property = fc.property(textOf(30), textOf(3), (text, separator) => agree(text, separator));
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('gives the same on each side of the longest text that it takes', () => {
  for (const length of [2047, 2048, 2049, 70_000]) {
    for (const separator of [',', ',,', 'x']) agree(','.repeat(length), separator);
  }
});

test('leaves every other use as it was', () => {
  const texts = ['', 'a1b1c', 'aundefinedb', Object('a1b'), 212, null, undefined, Symbol('a')];
  const separators = [undefined, null, '', '1', 1, /(\d)/, Object('1'), { [Symbol.split]: (...args) => args }];
  for (const text of texts) {
    for (const separator of separators) for (const limit of [undefined, null, 0, 1, -1]) agree(text, separator, limit);
  }
  expect({ ...quick, value: undefined }).toEqual({ ...native, value: undefined });
  expect([quick.value.name, quick.value.length]).toEqual(['split', 2]);
});

test("is used in workers, and the driver keeps V8's", async () => {
  const isNative = () => String(''.split).includes('[native code]');
  expect(await sc.parallelize([1], 1).map(isNative).collect()).toEqual([false]);
  expect(isNative()).toBe(true);
});
