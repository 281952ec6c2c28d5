import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { outputOf, runCommand } from '../support/command.js';
import { readAll } from '../support/reading.js';
import { scratch } from '../support/scratch.js';

const people = '{"id":"007","name":"Zoë, \\"Z\\""}\n{"id":"8","name":"two\\nlines"}\n';
const pairs = '{"key":"a","value":9007199254740993}\n{"key":"b","value":-1}\n';
const parts = (folder) => readdirSync(folder).filter((name) => name.startsWith('part-'));
const text = (...path) => readFileSync(join(...path), 'utf8');

describe('convert', () => {
  it('takes records through every format of records', async () => {
    const folder = scratch({ '0.jsonl': people });
    const names = ['0.jsonl', '1.avro', '2.csv.gz', '3.parquet', '4.object', '5.TSV', '6.jsonl'];
    for (let at = 1; at < names.length; at++) {
      const asStrings = names[at - 1].includes('.csv') ? ['--read-option', 'inferTypes=false'] : [];
      await outputOf(folder, ['convert', names[at - 1], names[at], ...asStrings]);
    }
    expect(text(folder, '6.jsonl')).toBe(people);
    expect(gunzipSync(readFileSync(join(folder, '2.csv.gz'))).toString()).toBe(
      'id,name\n007,"Zoë, ""Z"""\n8,"two\nlines"\n',
    );
  });

  it('makes pairs of key and value objects, and back', async () => {
    const folder = scratch({ 'in.jsonl': pairs.split('\n').reverse().join('\n') });
    await outputOf(folder, 'convert in.jsonl sorted.map');
    await outputOf(folder, 'convert sorted.map a.seq --codec snappy');
    expect(await readAll('seq', join(folder, 'a.seq'))).toEqual([
      ['a', 9007199254740993n],
      ['b', -1n],
    ]);
    await outputOf(folder, 'convert a.seq a.parquet');
    await outputOf(folder, 'convert a.parquet objects --to object');
    expect(await outputOf(folder, 'cat objects')).toBe(pairs);
    expect(await outputOf(folder, 'cat a.seq --to text')).toBe('a\t9007199254740993\nb\t-1\n');
  });

  it("keeps a source's classes", async () => {
    const folder = scratch();
    await writeBatches('seq', join(folder, 'in'), [[[1, 0.5]]], {
      keyClass: 'VIntWritable',
      valueClass: 'FloatWritable',
    });
    await outputOf(folder, 'convert in out');
    expect(JSON.parse(await outputOf(folder, 'inspect out --json'))).toMatchObject({
      format: 'seq',
      keyClass: 'org.apache.hadoop.io.VIntWritable',
      valueClass: 'org.apache.hadoop.io.FloatWritable',
    });
  });

  it('keeps a schema through Parquet and partition folders, and takes one from a file', async () => {
    const fields = [
      { name: 'price', type: { type: 'bytes', logicalType: 'decimal', precision: 6, scale: 2 } },
      { name: 'day', type: { type: 'int', logicalType: 'date' } },
      { name: 'shop', type: 'string' },
    ];
    const csv = 'price,day,shop\n-12.34,2026-01-31,a\n';
    const folder = scratch({ 'in.csv': csv, 's.avsc': JSON.stringify({ type: 'record', name: 'Sale', fields }) });
    await outputOf(folder, 'convert in.csv a.avro --schema s.avsc');
    await outputOf(folder, 'convert a.avro lake --to parquet --partition-by shop');
    expect(parts(join(folder, 'lake/shop=a'))).toHaveLength(1);
    await outputOf(folder, 'convert lake b.avro');
    expect(await outputOf(folder, 'inspect b.avro')).toMatch(
      /schema +price +decimal\(6, 2\)\n +day +date\n +shop +string/,
    );
    expect(await outputOf(folder, 'cat b.avro --to csv')).toBe(csv);
  });

  it('writes as many parts as it is asked for', async () => {
    const lines = Array.from({ length: 100 }, (_, n) => `${n}\n`).join('');
    const folder = scratch({ 'a.txt': lines, 'a.txt.gz': gzipSync(lines) });
    await outputOf(folder, 'convert a.txt three --partitions 3');
    await outputOf(folder, 'convert a.txt.gz four --partitions 4');
    expect([parts(join(folder, 'three')).length, parts(join(folder, 'four')).length]).toEqual([3, 4]);
    expect((await readAll('text', join(folder, 'three'))).join('\n')).toBe(lines.trim());
    expect((await readAll('text', join(folder, 'four'))).sort()).toEqual(lines.trim().split('\n').sort());
  });

  it('replaces a target only when told to, and only with complete data', async () => {
    const folder = scratch({ 'a.csv': 'n,2026\n1,2\n', 'bad.jsonl': '{"n":1}\n{', 'out.tsv': 'old' });
    expect(await runCommand(folder, 'convert a.csv out.tsv')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect((await runCommand(folder, 'convert bad.jsonl out.tsv --overwrite')).status).toBe(1);
    expect(text(folder, 'out.tsv')).toBe('old');
    expect((await runCommand(folder, 'convert a.csv out.tsv --overwrite')).status).toBe(0);
    expect(text(folder, 'out.tsv')).toBe('n\t2026\n1\t2\n');
    expect(readdirSync(folder).sort()).toEqual(['a.csv', 'bad.jsonl', 'out.tsv']);
  });

  it('copies standard input to howdah.tmp.dir, where that is set', async () => {
    const options = { input: 'a\nb\n', env: { TMPDIR: '/no/such/folder' } };
    expect(await outputOf(scratch(), 'count - -D howdah.tmp.dir=.', options)).toBe('2\n');
  });

  it('reads standard input and writes standard output, and leaves no copy', async () => {
    const folder = scratch();
    const env = { TMPDIR: folder };
    const { bytes } = await runCommand(folder, 'convert - - --from jsonl --to parquet', {
      input: gzipSync(people),
      env,
    });
    expect(bytes.toString('latin1', 0, 4)).toBe('PAR1');
    expect(await outputOf(folder, 'cat -', { input: bytes, env })).toBe(people);
    expect(await outputOf(folder, 'count -', { input: 'a\nb', env })).toBe('2\n');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('skips bad records on request, and says how many', async () => {
    const folder = scratch({ 'a.jsonl': `${people}oops\n` });
    const { stderr } = await runCommand(folder, 'convert a.jsonl a.csv -q --skip-bad records --bad-records-path bad');
    expect(stderr).toMatch(/^howdah: warning: .*skipped 1 bad record.*\n$/);
    expect(await readAll('jsonl', join(folder, 'bad'))).toMatchObject([
      { text: 'oops', offset: Buffer.byteLength(people) },
    ]);
  });
});

describe('cat and count', () => {
  const files = {
    'a,[1].txt': 'x\ny\n',
    'b.csv': 'n;s\n1;=é\n2;b\n',
    'c.zip': zipSync({ 'c.csv': Buffer.from('z\n9\n') }),
  };

  it.each([
    ['cat a,[1].txt', 'x\ny\n'],
    ['cat b.csv --limit 1 --infer-types', '{"n":1,"s":"=é"}\n'],
    ['cat b.csv --limit 0', ''],
    ['cat b.csv --from text --master local[1] -n 2', 'n;s\n1;=é\n'],
    ['cat b.csv --to csv --columns s,n --out-delimiter tab --escape-formulas', "s\tn\n'=é\t1\nb\t2\n"],
    ['cat b.csv --no-header --skip-lines 2 --read-option trim=false', '{"_c0":"2","_c1":"b"}\n'],
    ['cat *.txt c.zip', 'x\ny\n{"z":"9"}\n'],
    ['count b.csv *.txt c.zip', '5\n'],
  ])('%s', async (line, expected) => expect(await outputOf(scratch(files), line)).toBe(expected));
});
