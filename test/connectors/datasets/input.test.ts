import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { Conf, FileInputFormat, fileSystems, HowdahError, ioContext, openStore } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { LinesIn, load } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';

function jobFor(path, { conf, ...options } = {}) {
  const warnings = [];
  return { ...ioContext(conf), path, options, warnings, warn: (message) => warnings.push(message) };
}

async function run(job, format = new LinesIn()) {
  const partitions = [];
  for (const split of await format.getSplits(job)) {
    const records = [];
    for await (const batch of format.read(structuredClone(split), job)) records.push(...batch);
    partitions.push(records);
  }
  return partitions;
}

/** Registers a scheme that is the local disk with some methods replaced. */
async function storeWith(scheme: string, methods: object) {
  const { fs } = await openStore('/', new Conf());
  fileSystems.register(scheme, () => ({
    stat: fs.stat.bind(fs),
    list: fs.list.bind(fs),
    read: fs.read.bind(fs),
    ...methods,
  }));
}

describe('splits', () => {
  const MIN = 'mapreduce.input.fileinputformat.split.minsize';
  const MAX = 'mapreduce.input.fileinputformat.split.maxsize';

  test.each([
    [[100], { minPartitions: 3 }, [33, 33, 34]],
    [[100], { minPartitions: 0 }, [100]],
    [[3], { minPartitions: 10 }, [1, 1, 1]],
    [[35, 36], { conf: { 'fs.local.block.size': 32 } }, [35, 32, 4]],
    [[110, 111], { splitSize: 100 }, [110, 100, 11]],
    [[90, 0, 10], { minPartitions: 2 }, [50, 40, 10]],
    [[100], { minPartitions: 10, conf: { [MIN]: 40 } }, [40, 40, 20]],
    [[100], { conf: { [MAX]: 30 } }, [30, 30, 30, 10]],
    [[100], { splitSize: 10, skipBad: 'files' }, [100]],
    [[1, 1, 1, 1], { combine: true, minPartitions: 2 }, [2, 2]],
    [[1, 1, 250_000, 1], { combine: true, splitSize: 100_000 }, [2, 100_000, 100_000, 50_000, 1]],
  ])('files of %j with %j are cut into %j', async (sizes, options, expected) => {
    const folder = scratch(Object.fromEntries(sizes.map((size, index) => [`f${index}`, Buffer.alloc(size)])));
    const splits = await new LinesIn().getSplits(jobFor(folder, options));
    expect(splits.map((split) => split.length)).toEqual(expected);
  });

  test.each([{ splitSize: 0 }, { splitSize: -1 }, { minPartitions: 1.5 }, { skipBad: true }, { badRecordsPath: 'x' }])(
    '%j is refused',
    async (options) => {
      await expect(load(scratch({ a: '1' }), options)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    },
  );

  test('a format can keep a file whole, or cut it where it likes', async () => {
    const job = jobFor(scratch({ a: '1\n2\n3\n' }), { splitSize: 1 });
    expect(await run(job, Object.assign(new LinesIn(), { isSplittable: () => false }))).toEqual([[1, 2, 3]]);
    expect(await run(job, Object.assign(new LinesIn(), { splitStarts: async () => [0, 4] }))).toEqual([[1, 2], [3]]);
  });

  test('carry the hosts of the block that holds most of each', async () => {
    await storeWith('blocky', {
      blocks: async () => [0, 40, 80].map((offset) => ({ offset, length: 40, hosts: [`h${offset}`] })),
    });
    const splits = await new LinesIn().getSplits(
      jobFor(`blocky://${scratch({ a: Buffer.alloc(120) })}`, { splitSize: 30 }),
    );
    expect(splits.map((split) => split.hosts)).toEqual([['h0'], ['h40'], ['h40'], ['h80']]);
  });

  test('thousands of small files make few tasks, in order', async () => {
    const numbers = Array.from({ length: 2500 }, (_, index) => 10_000 + index);
    const job = jobFor(scratch(Object.fromEntries(numbers.map((n) => [n, `${n}`]))), { combine: true });
    const partitions = await run(job);
    expect([partitions.length, partitions.flat(), job.metrics.bytesRead]).toEqual([3, numbers, 12_500]);
  });
});

test('an empty file has no records, with a notice', async () => {
  const job = jobFor(scratch({ 'a.gz': '', b: '1', 'part-00000': '' }));
  expect(await run(job)).toEqual([[1]]);
  expect(job.warnings).toEqual([expect.stringContaining('a.gz is empty')]);
});

test('an empty part needs a notice only where no save leaves one', async () => {
  const job = jobFor(scratch({ 'part-00000.jsonl': '', 'part-00001.csv': '', 'part-00002.avro': '' }));
  await run(job);
  expect(job.warnings).toEqual([expect.stringContaining('part-00002.avro is empty')]);
});

test('a format can read a folder as one file', async () => {
  const format = Object.assign(new LinesIn(), {
    fileOfFolder: (names) => (names.includes('index') ? 'data' : undefined),
  });
  const folder = scratch({ 'out/p0/data': '1', 'out/p0/index': '9', 'out/p1': '2', 'other/sub/x': '3' });
  expect([await load(`${folder}/out`, {}, format), await load(`${folder}/out/p0`, {}, format)]).toEqual([[1, 2], [1]]);
  await expect(load(`${folder}/other`, {}, format)).rejects.toThrow('recursive');
});

test('a ZIP archive stands for its entries at any split size, and a damaged entry is skipped alone', async () => {
  const entries = { a: Buffer.from('1\n2\n'), empty: Buffer.alloc(0), b: Buffer.from('3333'), c: Buffer.from('4') };
  const archive = Buffer.from(zipSync(entries, { level: 0 }));
  for (const splitSize of [1, 50, 1000]) {
    expect(await load(scratch({ 'x.ZIP': archive }), { splitSize })).toEqual([1, 2, 3333, 4]);
  }
  archive[archive.indexOf('3333')]++;
  const folder = scratch({ 'x.zip': archive, 'y.zip': 'not an archive' });
  await expect(load(folder)).rejects.toMatchObject({ code: 'CORRUPT_DATA', uri: `file://${folder}/x.zip!/b` });
  const job = jobFor(folder, { skipBad: 'files' });
  expect([await run(job), job.metrics.skippedFiles]).toEqual([[[1, 2, 4], []], 2]);
});

test('a file that changes after it was listed is an error', async () => {
  const job = jobFor(`${scratch({ a: '1' })}/a`, { skipBad: 'files' });
  const [split] = await new LinesIn().getSplits(job);
  writeFileSync(job.path, '22');
  await expect(new LinesIn().read(split, job).next()).rejects.toMatchObject({ code: 'CONFLICT' });
});

test('a reader that runs past its split gets the whole rest, asked for in growing steps', async () => {
  const content = Buffer.from(Array.from({ length: 2 ** 20 }, (_, index) => index % 251));
  const { fs } = await openStore('/', new Conf());
  const asked = [];
  await storeWith('counted', { read: (path, range) => asked.push(range.end - range.start) && fs.read(path, range) });
  class Rest extends FileInputFormat {
    async *readFile(file) {
      if (file.start === 0) for await (const chunk of file.read(file.start)) yield [chunk];
    }
  }
  const chunks = await load(`counted://${scratch({ a: content })}`, { splitSize: 2 ** 18 }, new Rest());
  expect(Buffer.concat(chunks).equals(content)).toBe(true);
  expect(asked.map((bytes) => bytes / 1024)).toEqual([320, 256, 448]);
});

describe('bad data', () => {
  const files = { a: '1\nx\n2\n', b: '3\n!\n4\n', c: '5\n' };
  const logged = (folder) =>
    readdirSync(folder)
      .flatMap((name) => readFileSync(`${folder}/${name}`, 'utf8').trimEnd().split('\n'))
      .map((line) => JSON.parse(line))
      .sort((a, b) => a.file.localeCompare(b.file));

  test('fails the job by default, naming the file', async () => {
    const folder = scratch(files);
    await expect(load(folder)).rejects.toMatchObject({ code: 'BAD_RECORD', uri: `file://${folder}/a` });
    await expect(load(folder, { skipBad: 'records' })).rejects.toMatchObject({ code: 'CORRUPT_DATA' });
  });

  test('is skipped, counted, and saved once however often the task runs', async () => {
    const [folder, badRecordsPath] = [scratch(files), scratch()];
    const options = { skipBad: 'files', badRecordsPath, combine: true };
    const format = new LinesIn();
    const abandoned = format.read((await format.getSplits(jobFor(folder, options)))[0], jobFor(folder, options));
    await abandoned.next();
    await abandoned.next();
    await abandoned.return();
    expect(readdirSync(badRecordsPath)).toEqual([]);
    for (const job of [jobFor(folder, options), jobFor(folder, options)]) {
      expect(await run(job)).toEqual([[1, 2, 3, 5]]);
      expect(job.metrics).toMatchObject({ skippedRecords: 1, skippedFiles: 1 });
    }
    expect(logged(badRecordsPath)).toMatchObject([
      { file: `file://${folder}/a`, offset: 2, skipped: 'record', text: 'x' },
      { file: `file://${folder}/b`, offset: 2, skipped: 'file', code: 'CORRUPT_DATA' },
    ]);
  });

  test.each([
    [new HowdahError('CONNECTION_FAILED', 'Reset.'), 'CONNECTION_FAILED'],
    [new HowdahError('CORRUPT_DATA', 'A replica is damaged.'), 'CORRUPT_DATA'],
    [new Error('socket hang up'), 'IO_FAILED'],
  ])('never includes a failure of the store: %s', async (error, code) => {
    await storeWith('broken', {
      async *read() {
        yield Buffer.from('1');
        throw error;
      },
    });
    await expect(load(`broken://${scratch(files)}`, { skipBad: 'files' })).rejects.toMatchObject({ code });
  });
});
