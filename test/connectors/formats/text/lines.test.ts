import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { linesAreSplittable, mapLines, readText } from '../../../../connectors/containers/text/lines.js';
import { hex, inChunks, toArray } from '../../../support/text-samples.js';

/** A file in memory whose chunks have the size that a test asks for. */
function fileOf(content: Buffer, chunkSize: number, start = 0, end = content.length) {
  const file = {
    uri: 'memory:///a.txt',
    size: content.length,
    start,
    end,
    bytesRead: 0,
    bad: [],
    async *read(from = 0, to = content.length, { transient = false } = {}) {
      for await (const chunk of inChunks(Buffer.from(content.subarray(from, to)), chunkSize)) {
        file.bytesRead += chunk.length;
        yield chunk;
        // As a store does that uses its buffer again.
        if (transient) chunk.fill('?');
      }
    },
    bytes: async (from, to) => content.subarray(from, to),
    badRecord: (error) => file.bad.push([error.code, error.offset]),
  };
  return file;
}

const jobOf = (options = {}, conf = {}) => ({ options, conf: new Conf(conf) });

async function linesWithOffsets(file, job) {
  const withOffsets = ({ lines, offsetOf }) => lines.map((line, index) => [line, offsetOf(index)]);
  return (await toArray(mapLines(file, job, withOffsets))).flat();
}

/** Each record with its offset, and the offset of the byte that decides which split owns it. */
function model(text: string, delimiter?: string, measure = (part: string) => Buffer.byteLength(part)) {
  const parts = text.split(delimiter ? new RegExp(`(${delimiter})`) : /(\r\n|\r|\n)/);
  const records = [];
  let offset = 0;
  for (let i = 0; i < parts.length; i += 2) {
    const owner = i === 0 ? 0 : offset - (delimiter ? measure(delimiter) : 1);
    if (i < parts.length - 1 || parts[i] !== '') records.push({ record: [parts[i], offset], owner });
    offset += measure(parts[i] + (parts[i + 1] ?? ''));
  }
  return records;
}

async function checkEverySplit(text: string, splitSize: number, chunkSize: number, delimiter?: string) {
  const content = Buffer.from(text);
  const job = jobOf({ delimiter });
  const step = (await linesAreSplittable(fileOf(content, chunkSize), job)) ? splitSize : content.length;
  const expected = model(text, delimiter);
  for (let start = 0; start < content.length; start += step) {
    const end = Math.min(start + step, content.length);
    const owned = expected.filter(({ owner }) => owner >= start && owner < end).map(({ record }) => record);
    expect(await linesWithOffsets(fileOf(content, chunkSize, start, end), job)).toEqual(owned);
  }
}

const textsOf = (...atoms: string[]) =>
  fc.array(fc.constantFrom(...atoms), { minLength: 1, maxLength: 40, size: 'max' }).map((parts) => parts.join(''));
const small = fc.integer({ min: 1, max: 24 });
const delimiters = fc.constantFrom(undefined, undefined, '\n', '\r\n', '==>', '##', '€', '=a=');
const ATOMS = ['a', 'é', '€', '😀', '\n', '\r', '\r\n', '=', '==>', '#', '##', '\u2028', '\u0a0d'];

describe("each record has the owner that Hadoop's rule gives it", () => {
  it.each([
    ['aa\nbb\ncc\n', undefined],
    ['red\r\nblue\rgreen\n', undefined],
    ['\r\r\n\n\r', undefined],
    ['a===>b', '==>'],
    ['one<EOR>two<EOR>six', '<EOR>'],
    ['a###b####c', '##'],
  ])('in %j, at every size of split and chunk', async (text, delimiter) => {
    for (let splitSize = 1; splitSize <= text.length; splitSize++) {
      for (let chunkSize = 1; chunkSize <= text.length; chunkSize++) {
        await checkEverySplit(text, splitSize, chunkSize, delimiter);
      }
    }
  });

  it('in one unfinished line that spans five splits', () => checkEverySplit('x'.repeat(5000), 1000, 512, undefined));

  it('in any short text', async () => {
    const property = fc.asyncProperty(textsOf(...ATOMS), small, small, delimiters, checkEverySplit);
    await fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it.each(['\n', '\r', '\r\n', 'é\r\n'])('when %j lies at any place near 96 KiB, where a scan ends', async (ending) => {
    for (let before = 98_304 - 70; before < 98_304 + 4; before++) {
      const text = `${'x'.repeat(99)}\n`.repeat(600).padEnd(before, 'y') + ending + 'tail\n'.repeat(20);
      await checkEverySplit(text, text.length + 1, 200_000);
    }
  });

  it('when a few lines are not ASCII, at any place in a vector', async () => {
    const lines = Array.from(
      { length: 140 },
      (_, at) => `${'a'.repeat(at)}é${'b'.repeat(at % 5)}\n${'plain\n'.repeat(200)}`,
    );
    await checkEverySplit(lines.join(''), 1e6, 1e6);
  });

  it('in any text of many batches', async () => {
    const texts = textsOf(...ATOMS, 'x'.repeat(70_000), 'plain line\n'.repeat(900), 'é\n'.repeat(300), 'z'.repeat(600));
    const large = fc.integer({ min: 9000, max: 300_000 });
    await fc.assert(fc.asyncProperty(texts, large, large, delimiters, checkEverySplit), { seed: 2, numRuns: 40 });
  });
});

it('finds the records of wide encodings in any chunks, at their true offsets', async () => {
  const encodings = fc.constantFrom('utf-16le', 'utf-16be', 'utf-32le', 'utf-32be');
  const texts = textsOf(...ATOMS, '\u0a00', '\u0100', '\u2300');
  const property = fc.asyncProperty(texts, small, delimiters, encodings, async (text, size, delimiter, encoding) => {
    const measure = (part) => iconv.encode(part, encoding).length;
    const file = fileOf(iconv.encode(`\ufeff${text}`, encoding), size);
    const expected = model(text, delimiter, measure).map(({ record: [line, at] }) => [line, at + measure('\ufeff')]);
    expect(await linesWithOffsets(file, jobOf({ delimiter }))).toEqual(expected);
    expect((await toArray(readText(file, jobOf()))).join('')).toBe(text);
    expect(await linesAreSplittable(file, jobOf())).toBe(false);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

it('decodes a character that straddles chunks', async () => {
  const line = '€'.repeat(50_000);
  const file = fileOf(Buffer.from(line), 65536);
  expect(await linesWithOffsets(file, jobOf())).toEqual([[line, 0]]);
  expect((await toArray(readText(file, jobOf()))).join('')).toBe(line);
  for (const encoding of ['gbk', 'gb18030', 'shift_jis']) {
    const legacy = fileOf(iconv.encode('表a表表'.repeat(9), encoding), 5);
    expect((await toArray(readText(legacy, jobOf({ encoding })))).join('')).toBe('表a表表'.repeat(9));
  }
});

it('does not follow a long line that another split owns', async () => {
  const file = fileOf(Buffer.alloc(100_000, 'x'), 100, 1000, 2000);
  expect(await linesWithOffsets(file, jobOf())).toEqual([]);
  expect(file.bytesRead).toBeLessThanOrEqual(1100);
});

it('reports each bad line once, at any chunk size, and keeps the offsets of the rest', async () => {
  const content = Buffer.from(`one\ntw\xffo\r\n${'x'.repeat(21)}\n${'y'.repeat(20)}\r\nend\xe2\x82`, 'latin1');
  for (let size = 1; size <= content.length; size++) {
    const file = fileOf(content, size);
    const lines = await linesWithOffsets(file, jobOf({}, { 'howdah.limit.record': 20 }));
    expect(lines).toEqual([
      ['one', 0],
      ['y'.repeat(20), 32],
    ]);
    expect(file.bad).toEqual([
      ['BAD_RECORD', 6],
      ['LIMIT_EXCEEDED', 10],
      ['BAD_RECORD', 57],
    ]);
  }
});

it('fails a whole text at its first bad byte, or marks each when asked', async () => {
  const content = Buffer.concat([Buffer.from('€€€'), hex('ff'), Buffer.from('€,€€'), hex('e282')]);
  for (let size = 1; size <= content.length; size++) {
    const file = fileOf(content, size);
    await expect(toArray(readText(file, jobOf()))).rejects.toMatchObject({ code: 'BAD_RECORD', offset: 9 });
    const marked = await toArray(readText(file, jobOf(), { markInvalid: true }));
    expect(marked.join('')).toBe('€€€\udcff€,€€\udce2\udc82');
  }
});

it('drops a byte-order mark from a range only at the start of the file', async () => {
  const file = fileOf(Buffer.from('\ufeffa\n\ufeffb\nc'), 2);
  const textIn = async (range) => (await toArray(mapLines(file, jobOf(), ({ lines }) => lines, range))).flat();
  expect([await textIn([0, 5]), await textIn([5, 10])]).toEqual([['a'], ['\ufeffb']]);
});
