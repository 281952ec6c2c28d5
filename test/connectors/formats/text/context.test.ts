import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { codecs } from 'howdah/connectors';
import { expect, it } from 'vitest';
import { sharedContext } from '../../../support/contexts.js';
import { readAll, writtenText } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { asText, numberedLines } from '../../../support/text-samples.js';
import { writeInPieces } from './pieces.js';

const sc = sharedContext();

it('worker threads cut a text as Spark does', async () => {
  const path = fileOf('jack be nimble\njack be quick\njack jumped over the candlestick');
  const partitions = await sc.textFile(path, 3).glom().collect();
  expect(partitions.map((lines) => lines.length)).toEqual([2, 1, 0]);
});

it.each(['gzip', 'deflate', 'bzip2', 'snappy', 'lz4', 'zstd'])('worker threads write and read %s', async (codec) => {
  const [lines, out] = [numberedLines(3000), `${scratch()}/out`];
  await sc.textFile(fileOf(gzipSync(asText(lines)))).saveAsTextFile(out, { codec });
  expect(await sc.textFile(out, 3).collect()).toEqual(lines);
});

it('every reader of files opens an archive', async () => {
  const path = fileOf(zipSync({ 'a.csv': Buffer.from('x\n1\n') }), 'a.zip');
  const uri = `file://${path}!/a.csv`;
  expect(await sc.textFile(path).collect()).toEqual(['x', '1']);
  expect(await sc.csvFile(path, { header: true }).collect()).toEqual([{ x: '1' }]);
  expect(await sc.wholeTextFiles(path).collect()).toEqual([[uri, 'x\n1\n']]);
  expect(await sc.binaryFiles(path).collect()).toEqual([[uri, Buffer.from('x\n1\n')]]);
  expect((await sc.binaryRecords(path, 2).collect()).map(String)).toEqual(['x\n', '1\n']);
});

it("a user's codec travels to the workers", async () => {
  codecs.register('inverted', {
    extensions: ['.inv'],
    async *decompress(input) {
      for await (const chunk of input) yield chunk.map((byte) => ~byte);
    },
  });
  const path = fileOf(
    Buffer.from('a\nb').map((byte) => ~byte),
    'a.inv',
  );
  expect(await sc.textFile(path).collect()).toEqual(['a', 'b']);
});

it.each(['csv', 'jsonl', 'text'])('several tasks write one %s file, as one would', async (format) => {
  const records = ['\ufeffa', '\ufeffb', 'c;d'].map((note, id) => (format === 'text' ? note : { id, note }));
  const batches = [[records[0]], [], [records[1]], [records[2]]];
  const whole = await writtenText(format, batches);
  for (const codec of ['none', 'gzip', 'zstd']) {
    const path = `${scratch()}/out`;
    await writeInPieces(format, path, batches, { codec });
    expect(await readAll('whole', path)).toEqual([[`file://${path}`, whole.replace(/^\ufeff/, '')]]);
  }
  expect(await writeInPieces(format, `${scratch()}/out`, batches, { codec: 'lz4' })).toBe(false);
});

it('converts JSON to text digit for digit', async () => {
  const source = fileOf(
    '{"id":1.0,"n":{"x":0.12345678901234567890123},"y":1E3}\n{"id":2.50,"n":null,"y":-0}\n',
    'a.jsonl',
  );
  const [json, csv] = ['jsonl', 'csv'].map((extension) => `${scratch()}/out.${extension}`);
  await sc.convert(source, json);
  await sc.convert(source, csv, { where: { id: { gt: 2 } } });
  expect(readFileSync(json, 'utf8')).toBe(readFileSync(source, 'utf8'));
  expect(readFileSync(csv, 'utf8')).toBe('id,n,y\n2.5,,-0\n');
});
