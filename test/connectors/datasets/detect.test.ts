import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { detectSource, detectTarget, ioContext, writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { corpus, lacksCorpus } from '../../support/corpus.js';
import { scratch } from '../../support/scratch.js';

const detect = (path, format?) => detectSource({ ...ioContext(), path, options: {} }, format);

describe('a source', () => {
  it.each([
    ['A.CSV', 'a,b', 'csv', undefined],
    ['a.csv', gzipSync('a,b'), 'csv', 'gzip'],
    ['a.ndjson.gz', gzipSync('{}'), 'jsonl', 'gzip'],
    ['a.csv', 'PAR1,PAR2\n1,2\n', 'csv', undefined],
    ['a.txt', 'SEQUENCE', 'text', undefined],
    ['a.csv.gz', gzipSync('Obj\x01'), 'avro', 'gzip'],
    ['a.zip', zipSync({ 'x.tsv': Buffer.from('a\tb') }), 'tsv', 'zip'],
    ['a.avro', '', 'avro', undefined],
    ['notes', 'a,b', undefined, undefined],
  ])('named %s', async (name, content, format, codec) => {
    const found = await detect(scratch({ [name]: content, _SUCCESS: '' }));
    expect([found.format, found.codec, found.files]).toEqual([format, codec, 1]);
  });

  it.each(['avro', 'parquet', 'seq', 'map'])('is %s by its bytes, whatever its name', async (format) => {
    const path = join(scratch(), 'out');
    await writeBatches(format, path, [[['k', 'v']]]);
    expect((await detect(path)).format).toBe(format);
    if (format === 'map') return;
    await writeBatches(format, `${path}.csv`, [[['k', 'v']]], { singleFile: true });
    expect((await detect(`${path}.csv`)).format).toBe(format);
  });

  it('may not mix formats, unless one is named', async () => {
    const folder = scratch({ 'day=1/a.csv': 'a', 'day=2/b.jsonl': '12' });
    await expect(detect(folder)).rejects.toThrow(/several formats: csv, jsonl/);
    expect(await detect(folder, 'text')).toEqual({ format: 'text', files: 2, bytes: 3, partitionFields: ['day'] });
  });

  it('is refused by name when it is a workbook', async () => {
    const folder = scratch({ 'a.xlsx': zipSync({ '[Content_Types].xml': Buffer.from('<Types/>') }) });
    await expect(detect(folder)).rejects.toThrow(/Excel workbook/);
  });

  it("is told from Scala's object files", async () => {
    const path = `${import.meta.dirname}/../../../fixtures/compatibility/scala-2.13.object`;
    expect((await detect(path)).format).toBe('object');
  });

  it.skipIf(lacksCorpus())("is told from Spark's object files", async () => {
    const manifest = JSON.parse(readFileSync(join(corpus, 'public/manifest.json'), 'utf8'));
    const { file } = manifest.find((entry) => entry.file.startsWith('objectfile/') && entry.expect);
    expect((await detect(join(corpus, 'public', file))).format).toBe('object');
  });
});

it.each([
  ['s3a://b/out.CSV.gz', 'csv', 'gzip'],
  ['out.snappy.parquet', 'parquet', 'snappy'],
  ['out.gz', undefined, 'gzip'],
  ['out.avro/', undefined, undefined],
  ['a.csv/csv', undefined, undefined],
])('the target %s', async (path, format, codec) => expect(await detectTarget(path)).toEqual({ format, codec }));
