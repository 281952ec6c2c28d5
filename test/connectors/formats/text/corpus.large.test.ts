import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { corpus, lacksCorpus, publicFiles, referenceRecords } from '../../../support/corpus.js';
import { readAll } from '../../../support/reading.js';

async function summary(path: string, options: object) {
  const hash = createHash('sha256');
  let lines = 0;
  for await (const batch of readBatches('text', path, options)) {
    lines += batch.length;
    hash.update(`${batch.join('\n')}\n`);
  }
  return { lines, hash: hash.digest('hex') };
}

describe.skipIf(lacksCorpus())('text that other programs wrote', () => {
  it.each(['gzip', 'deflate', 'bzip2', 'snappy', 'lz4'])("Spark's, with %s", async (codec) => {
    const expected = referenceRecords(`text/${codec}`);
    for (const splitSize of [undefined, 20_000, 3001]) {
      expect(await readAll('text', join(corpus, 'reference/text', codec), { splitSize })).toEqual(expected);
    }
  });

  it.each(publicFiles('text').map((entry) => [entry.file, entry]))('%s', async (file, { path, expect: stated }) => {
    const facts = stated ?? publicFiles('text').find((entry) => entry.file === `${file}.zst`).expect;
    // This one declares its encoding, and latin1 gives back every byte.
    const encoding = file.endsWith('great-expectations.txt') ? 'latin1' : undefined;
    const [[, text]] = await readAll('whole', path, { encoding });
    const bytes = Buffer.from(file.endsWith('testBOM.txt') ? `\ufeff${text}` : text, encoding);
    expect([bytes.length, createHash('sha256').update(bytes).digest('hex')]).toEqual([facts.bytes, facts.sha256]);

    const normal = text.replace(/\r\n?/g, '\n').replace(/(?<!\n)$/, '\n');
    const expected = { lines: facts.lines, hash: createHash('sha256').update(normal).digest('hex') };
    const { size } = statSync(path);
    // The last are those at which Hadoop and Pig have lost records.
    const splitSizes =
      size > 2e6
        ? [size >> 2]
        : [
            size,
            Math.ceil(size / 7),
            ...[136_494, 136_498, 136_500].filter((at) => at < size && /blockE|Loss/.test(file)),
          ];
    for (const splitSize of splitSizes) {
      expect(await summary(path, { encoding, splitSize })).toEqual(expected);
      if (!facts.delimiter) continue;
      const records = await readAll('text', path, { splitSize, delimiter: facts.delimiter });
      expect(records).toEqual(text.split(facts.delimiter).slice(0, facts.recordsWithDelimiter));
      expect(records).toHaveLength(facts.recordsWithDelimiter);
    }
  });
});
