import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { lacksTools } from '../../../services/index.js';
import { readAll, readSplits } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { asText, noise, numberedLines } from '../../../support/text-samples.js';

const bytesOf = (files: object) => Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]);
const archiveOf = (files: object, level = 0) => Buffer.from(zipSync(Object.fromEntries(bytesOf(files)), { level }));
const DIRECTORY_HEADER = 'PK\x01\x02';

async function saved(records: unknown[]) {
  const path = join(scratch(), 'out.zip');
  await writeBatches('zip', path, [records], { singleFile: true });
  return path;
}

describe('an archive as input', () => {
  const files = {
    'a.txt': '\ufeffone\ntwo',
    'in/b.gz': gzipSync('three\n'),
    'in/_SUCCESS': '',
    '__MACOSX/._a.txt': 'x',
  };

  it('is a folder of files to the text formats', async () => {
    const path = fileOf(archiveOf({ ...files, 'empty.txt': '' }, 6), 'A.ZIP');
    const uri = (name) => `file://${path}!/${name}`;
    for (const splitSize of [undefined, 1, 50])
      expect(await readAll('text', path, { splitSize })).toEqual(['one', 'two', 'three']);
    expect(await readAll('nline', path)).toEqual(['one', 'two', 'three']);
    expect(await readAll('whole', path)).toEqual([
      [uri('a.txt'), 'one\ntwo'],
      [uri('in/b.gz'), 'three\n'],
      [uri('empty.txt'), ''],
    ]);
    expect((await readAll('binary', path))[1]).toEqual([uri('in/b.gz'), files['in/b.gz']]);
  });

  const linesIn = (names: string[], options = {}) =>
    readSplits('text', fileOf(archiveOf(Object.fromEntries(names.map((name) => [name, name]))), 'a.zip'), options);

  it('leaves out hidden folders, but not the one that was zipped', async () => {
    const names = ['out/part-0', 'out/_temporary/0/part-0', 'out/in/.ipynb_checkpoints/b', 'out/in/b'];
    for (const splitSize of [undefined, 50]) {
      const { records, warnings } = await linesIn(names, { splitSize });
      expect(records).toEqual(['out/part-0', 'out/in/b']);
      expect(warnings).toContainEqual(expect.stringMatching(/a\.zip has the hidden folder _temporary/));
    }
    for (const records of [
      ['me/.cache/a', 'me/.cache/in/b'],
      ['./a', 'b'],
    ]) {
      expect(await linesIn([...records, '__MACOSX/me/._a'])).toMatchObject({ records, warnings: [] });
    }
  });

  it('says that its partition folders add no fields', async () => {
    const records = ['t/_id=1/a', 't/_id=2/a'];
    const found = await linesIn(records);
    expect([found.records, found.warnings[0]]).toEqual([records, expect.stringContaining('add no fields')]);
    expect((await linesIn(records, { partitionFields: false })).warnings).toEqual([]);
  });

  it.each(['_delta_log', '_spark_metadata', 'delta_0000001_0000001'])('is refused if it holds %s', async (marker) => {
    const names = ['t/a', `t/${marker}/0`];
    await expect(linesIn(names)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    expect((await linesIn(names, { looseFiles: true })).records[0]).toBe('t/a');
  });

  it('gives each CSV entry its own header', async () => {
    const path = fileOf(archiveOf({ 'a.csv': 'x,y\n1,2\n', 'b.csv': 'y,x\n4,3\n' }, 6), 'a.zip');
    expect(await readAll('csv', path, { header: true })).toEqual([
      { x: '1', y: '2' },
      { x: '3', y: '4' },
    ]);
  });

  it('gives all its entries to the zip format, under any name, and is not misled by one stored inside', async () => {
    const all = { ...files, 'inner.zip': archiveOf({ 'hidden.txt': 'no' }) };
    expect(await readAll('zip', fileOf(archiveOf(all), 'a.jar'))).toEqual(bytesOf(all));
    expect(await readAll('zip', fileOf(archiveOf(all), 'a.zip'), { splitSize: 40 })).toEqual(bytesOf(all));
  });

  it('is refused when it is cut anywhere', async () => {
    const archive = archiveOf({ 'a.txt': 'one', 'inner.zip': archiveOf({ 'b.txt': 'two' }) });
    for (let length = 1; length < archive.length; length += 3) {
      const path = fileOf(archive.subarray(0, length), 'a.zip');
      const error = { code: 'CORRUPT_DATA', uri: `file://${path}`, offset: expect.any(Number) };
      await expect(readAll('text', path)).rejects.toMatchObject(error);
    }
  });

  it('has the CRC of each entry checked, and can skip the one that fails', async () => {
    const archive = archiveOf({ 'a.txt': 'one', 'b.txt': 'two', 'c.txt': 'six' });
    archive.write('too', archive.indexOf('two'));
    const path = fileOf(archive, 'a.zip');
    await expect(readAll('text', path)).rejects.toThrow(/checksum.*a\.zip!\/b\.txt/);
    expect(await readSplits('text', path, { skipBad: 'files' })).toMatchObject({
      splits: [['one', 'six']],
      skippedFiles: 1,
    });
  });

  it('cannot claim a wrong size, or the same bytes twice', async () => {
    const claiming = (field: number, value: number) => {
      const archive = archiveOf({ 'a.txt': 'x'.repeat(100), 'b.txt': 'x'.repeat(100) }, 6);
      archive.writeUInt32LE(value, archive.lastIndexOf(DIRECTORY_HEADER) + field);
      return readAll('binary', fileOf(archive, 'a.zip'));
    };
    for (const size of [0, 99, 101, 2e6])
      await expect(claiming(24, size)).rejects.toMatchObject({ code: 'CORRUPT_DATA' });
    await expect(claiming(24, 4e9)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await expect(claiming(42, 0)).rejects.toThrow(/overlap/);
  });
});

it.each(['../up', 'a/../../up', 'a\\..\\..\\up', '/etc/passwd', 'C:\\up'])(
  'the name %s goes neither way',
  async (name) => {
    await expect(readAll('zip', fileOf(archiveOf({ [name]: 'x' })))).rejects.toThrow(/leave its folder/);
    await expect(saved([[name, 'x']])).rejects.toThrow(/leave its folder/);
  },
);

it('an archive is written only from pairs with distinct, relative names', async () => {
  await expect(
    saved([
      ['a', '1'],
      ['a', '2'],
    ]),
  ).rejects.toThrow(/of its own/);
  await expect(saved([['file:///data/a', '1']])).rejects.toThrow(/not a URI/);
  await expect(saved([['a', 1]])).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
});

describe.skipIf(lacksTools('zip', 'unzip'))('the zip commands', () => {
  const files = { 'big.txt': asText(numberedLines(60_000)), empty: '', 'in/noise': noise(1_200_000), 'in/象.txt': 'é' };
  const digest = (entries) => entries.map(([name, bytes]) => [name, bytes.toString('base64')]).sort();
  function zipped(flags: string, content: object = files) {
    const path = join(scratch(), 'a.zip');
    execFileSync('zip', ['-qr', ...flags.split(' '), path, '.'], { cwd: scratch(content) });
    return path;
  }

  it.each(['-1', '-0 -fd', '-1 -fz'])('write what we read, with %s', async (flags) => {
    expect(digest(await readAll('zip', zipped(flags)))).toEqual(digest(bytesOf(files)));
  });

  it('write bzip2 entries that we read, and encrypted ones that we refuse', async () => {
    const small = { 'a.txt': 'line\n'.repeat(100) };
    expect(await readAll('zip', zipped('-Z bzip2', small))).toEqual(bytesOf(small));
    await expect(readAll('text', zipped('-P password', small))).rejects.toThrow(/encrypted/);
  });

  it('read what we write', async () => {
    const [path, folder] = [await saved(Object.entries(files)), scratch()];
    execFileSync('unzip', ['-q', path, '-d', folder], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    const unpacked = Object.keys(files).map((name) => [name, readFileSync(join(folder, name))]);
    expect(digest(unpacked)).toEqual(digest(bytesOf(files)));
    expect(digest(await readAll('zip', path))).toEqual(digest(bytesOf(files)));
  });
});
