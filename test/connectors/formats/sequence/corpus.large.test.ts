import { deepStrictEqual } from 'node:assert';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openMapFile } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { corpus, lacksCorpus, publicFiles, referenceRecords } from '../../../support/corpus.js';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { upTo } from '../../../support/text-samples.js';

const absent = lacksCorpus();
const inFolder = (format) =>
  absent ? [] : readdirSync(join(corpus, 'reference', format)).map((name) => [format, name]);
const publicPath = (name) => join(corpus, 'public', name);

describe.skipIf(absent)('files written by other programs', () => {
  test.each(['seq', 'map', 'object'].flatMap(inFolder))(
    '%s/%s has the records that Hadoop wrote',
    async (format, name) => {
      const expected = referenceRecords(`${format}/${name}`);
      for (const splitSize of [undefined, 331, 4096]) {
        expect(await readAll(format, join(corpus, 'reference', format, name), { splitSize })).toEqual(expected);
      }
    },
  );

  const sequences = ['sequencefile', 'mapfile'].flatMap(publicFiles).filter(({ about }) => about.includes('Header:'));
  test.each(sequences)('$file is as its manifest says', async ({ path, about, expect: known = {} }) => {
    const { records, warnings } = await readSplits('seq', path);
    expect(records).toHaveLength(Number(/finds (\d+) record/.exec(about)[1]));
    expect([...new Set(warnings)]).toHaveLength(
      /(key|value) (com\.example|org\.apache\.(nutch|spark|hadoop\.hive))/.test(about) ? 1 : 0,
    );
    for (const parts of [3, 41]) {
      const split = await readSplits('seq', path, { splitSize: Math.ceil(statSync(path).size / parts) });
      deepStrictEqual(split.records, records);
    }
    const plain = (pair) => pair.map((part) => (typeof part === 'bigint' ? Number(part) : String(part)));
    if (known.pairs) expect(records.map(plain)).toEqual(known.pairs);
    if (known.first) expect([records[0], records.at(-1)].map(plain)).toEqual([known.first, known.last]);
    if (known.metadata) expect((await describeInput('seq', path)).details.metadata).toEqual(known.metadata);
    if (known.valuesFile) {
      expect(records.map(([, line]) => `${line}\n`).join('')).toBe(readFileSync(publicPath(known.valuesFile), 'utf8'));
    }
    for (const key of known.containsKeys ?? []) expect(records.map(([each]) => each)).toContain(key);
  });

  test('generated files follow their rules', async () => {
    expect(await readAll('seq', publicPath('sequencefile/lz4'))).toEqual(
      upTo(2000).map((i) => [`key${i}`, `value${i}`]),
    );
    const pairs = await readAll('seq', publicPath('sequencefile/text-int.seq'));
    const breaks = ([key, value], i) => key !== `F${String(i).padStart(7, '0')}` || !(value >= 0 && value <= 100);
    expect([pairs.length, pairs.find(breaks)]).toEqual([100_000, undefined]);
    for (const splitSize of [undefined, 5000]) {
      const numbers = await readAll('object', publicPath('objectfile/0-to-10000.sequence_file'), { splitSize });
      expect(numbers.sort((a, b) => a - b)).toEqual(upTo(10_000));
    }
    const pickles = publicPath('objectfile/pyspark-pickle-protocol2.bin');
    expect(await readAll('object', pickles, { pickled: true })).toEqual(upTo(200));
    expect((await readAll('object', pickles)).map(Buffer.isBuffer)).toEqual([true]);
  });

  test('files that only sit beside SequenceFiles are refused', async () => {
    for (const name of ['part_tiny.txt', 'lz4/.sequencefile.crc']) {
      await expect(readAll('seq', publicPath(`sequencefile/${name}`))).rejects.toThrow('not a SequenceFile');
    }
  });

  const mapFiles = publicFiles('mapfile').filter(({ file }) => file.endsWith('/data'));
  test.each([...mapFiles.map(({ path }) => dirname(path)), join(corpus, 'reference/map/text-text')])(
    'look-ups find the keys of MapFile %#',
    async (path) => {
      const map = await openMapFile(path);
      const { records } = await readSplits('seq', path);
      for (const [key, value] of records.filter((_, i) => i % 128 < 2 || i % 128 === 127 || i === records.length - 1)) {
        expect([await map.get(key), await map.get(`${key}\0`)]).toEqual([value, undefined]);
      }
    },
  );
});
