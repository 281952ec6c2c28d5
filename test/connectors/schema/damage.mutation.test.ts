import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacksCorpus, publicFiles } from '../../support/corpus.js';
import { mutantCount, survivesMutation } from '../../support/mutate.js';
import { readAll } from '../../support/reading.js';
import { fileOf } from '../../support/scratch.js';
import { bytesOf, COMMON, FORMATS, RARE, table } from './support.js';

const { schema, records } = table({ ...COMMON, ...RARE }, 100);

/** Each mutant gives as many records as the sample, or an error that says where. */
async function check(format: string, sample: Buffer, count: number) {
  const path = fileOf(sample);
  const { length } = await readAll(format, path);
  async function read(mutant: Buffer) {
    writeFileSync(path, mutant);
    const found = await readAll(format, path).catch((error) => {
      expect(error).toMatchObject({ uri: expect.stringContaining(path), offset: expect.any(Number) });
      throw error;
    });
    // An Avro file that is cut just after a sync marker is a valid file.
    const endsInMarker =
      format === 'avro' && sample.subarray(0, mutant.length).subarray(-16).equals(sample.subarray(-16));
    const isCleanCut = mutant.length === 0 || (mutant.length < sample.length && endsInMarker);
    if (!isCleanCut) expect(found).toHaveLength(length);
  }
  return survivesMutation(sample, read, { count });
}

describe.each(FORMATS)('damaged %s', (format) => {
  it.each(['none', 'snappy'])('of ours, with the codec %s', async (codec) => {
    const tally = await check(format, await bytesOf(format, records, { schema, codec }), mutantCount(60));
    expect(tally.refused).toBeGreaterThan(0);
  });

  // These have other encodings, and no checksums to stop damage before it reaches the decoders.
  it.skipIf(lacksCorpus())('of other writers', async () => {
    for (const { path } of publicFiles(format).filter(({ file }) => file.endsWith(format) && !/no-fields/.test(file))) {
      const sample = readFileSync(path);
      if (sample.length < 100_000) await check(format, sample, Math.ceil(mutantCount(60) / 10));
    }
  });
});
