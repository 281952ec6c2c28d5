import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quickSplit, withQuickSplit } from '../../../core/closures/split.js';
import { sharedContext } from '../../support/contexts.js';

const sc = sharedContext({ master: 'local[1]' });

function outcome(split) {
  try {
    return split();
  } catch (error) {
    return String(error);
  }
}

function agree(text, separator) {
  expect(outcome(() => quickSplit(text, separator))).toStrictEqual(outcome(() => text.split(separator)));
}

test("gives V8's fields for any text and separator", () => {
  const textOf = (maxLength) => fc.string({ unit: fc.constantFrom(...'aa,, é€', '\ud83d', '\ude00'), maxLength });
  fc.assert(fc.property(textOf(30), textOf(3), agree), { seed: 1, numRuns: 5000 });
});

test('gives the same on each side of the longest text that it takes', () => {
  for (const length of [2047, 2048, 2049, 70_000]) {
    for (const separator of [',', ',,', 'x']) agree(','.repeat(length), separator);
  }
});

test('leaves every other receiver and separator to their own split', () => {
  const texts = ['', 'a1b1c', 'aundefinedb', Object('a1b'), 212, null, undefined, { split: (by) => [by] }];
  const separators = [undefined, null, '', '1', 1, /(\d)/, Object('1'), { [Symbol.split]: (...args) => args }];
  for (const text of texts) for (const separator of separators) agree(text, separator);
});

test.each([
  ["(line) => line.split(',')", "(line) => $plit(line,',')"],
  ['(r) => r.tags[0].trim().split(by).map(Number)', '(r) => $plit(r.tags[0].trim(),by).map(Number)'],
  ["(s) => { // it's a.split('b')\n return s.split('/'); }", "(s) => { // it's a.split('b')\n return $plit(s,'/'); }"],
  ['s=>[...s.split("\\""),s.split("\\t")]', 's=>[...$plit(s,"\\""),$plit(s,"\\t")]'],
])('rewrites %s', (text, expected) => expect(withQuickSplit(text)).toBe(expected));

test.each([
  `() => "(a.split(',')"`,
  "() => `(a.split(',')`",
  "() => /(a.split(','))/",
  "(a) => a?.b.split(',')",
  "(a) => a?.split(',')",
  "(a) => f(a).b.split(',')",
  "(a) => a.\n of .b.split(',')",
  "(a) => new A().split(',')",
  "(a) => new a.split(',')",
  "m() { return super.split(','); }",
  "(a) => a.split(',', 2)",
  "($plit) => $plit.split(',')",
  "(é) => éa.split(',')",
])('leaves %s as it is', (text) => expect(withQuickSplit(text)).toBe(text));

test('a worker rewrites the call, and keeps the built-in', async () => {
  const cut = (line) => line.split(',');
  const look = (line) => [cut(line), String(cut).includes('$plit'), String(line.split).includes('[native code]')];
  expect(await sc.parallelize(['a,b'], 1).map(look).first()).toEqual([['a', 'b'], true, true]);
});
