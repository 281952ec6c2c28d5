import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Conf, glob, ioContext } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPython } from '../../judge/python.js';
import { lacks, quickSparkJvm } from '../../services/index.js';
import { localContext } from '../../support/contexts.js';
import { beginSave, LinesIn, save } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';

describe.skipIf(lacks('spark'))('other programs', { timeout: 600_000 }, () => {
  let judge: ReturnType<typeof startPython>;
  beforeAll(() => {
    judge = startPython('datasets.py', { SPARK_LOCAL_IP: '127.0.0.1', JAVA_TOOL_OPTIONS: quickSparkJvm() });
  });
  afterAll(() => judge?.stop());

  test('Hadoop agrees on globs', async () => {
    const names = [
      '!a',
      '+(a)',
      '-',
      '.x',
      '1..3',
      '2',
      'A',
      '_y',
      'a',
      'a*',
      'a,b',
      'a.b',
      'b',
      'c/a',
      'c/d/a',
      '^',
      '{a}',
      'é',
    ];
    const tree = scratch(Object.fromEntries(names.map((name) => [name, ''])));
    const patterns = [
      '*',
      '?',
      '??',
      '**',
      '*/*',
      '**/a',
      'a?b',
      'a\\*',
      '[a-b]*',
      '[!a-z]',
      '[^a]',
      '[a^]',
      '[-a]',
      '!*',
      '+(?)',
    ];
    for (const pattern of [...patterns, '{a}', '{1..3}', '\\{*', '{a,c/{a,d/*}}', 'a{,.b}', '{*b,a*}', '*.*']) {
      const found = await glob(`${tree}/${pattern}`, new Conf());
      const theirs = await judge.ask('glob', `${tree}/${pattern}`);
      expect(found.map(({ path }) => path).sort(), pattern).toEqual(theirs.sort());
    }
  });

  test('Hadoop agrees on splits', async () => {
    const number = (min, max) => fc.integer({ min, max });
    const layouts = fc.tuple(
      fc.array(number(0, 600), { minLength: 1, maxLength: 3 }),
      number(0, 9),
      number(20, 400),
      number(1, 90),
    );
    for (const [sizes, minPartitions, block, min] of fc.sample(layouts, { seed: 7, numRuns: 40 })) {
      const folder = scratch(Object.fromEntries(sizes.map((size, index) => [index, Buffer.alloc(size)])));
      const path = sizes.map((_, index) => `${folder}/${index}`).join();
      const io = ioContext({ 'fs.local.block.size': block, 'mapreduce.input.fileinputformat.split.minsize': min });
      const splits = await new LinesIn().getSplits({ ...io, warn() {}, path, options: { minPartitions } });
      // Hadoop gives an empty file an empty split, which Spark leaves out.
      const theirs = (await judge.ask('splits', path, minPartitions, block, min)).filter((length) => length > 0);
      const ours = splits.map((split) => split.length);
      expect(ours, `${sizes}: ${[minPartitions, block, min]}`).toEqual(theirs);
    }
  });

  test('Spark reads our partition folders, and nothing of a save that is running', async () => {
    const out = `${scratch()}/out`;
    const rows = ['2026-01-31', '../x', '10:30', '50%', 'a=b é', '[*]', null].map((day, n) => ({ n, day, _id: 'x' }));
    await save(ioContext(), out, [rows.slice(0, 3)], { partitionBy: ['day', '_id'] });
    await save(ioContext(), out, [rows.slice(3)], { partitionBy: ['day', '_id'], mode: 'append' });
    const running = await beginSave(ioContext(), out, { partitionBy: ['day', '_id'], mode: 'append' });
    await running.task(0, rows);

    expect((await judge.ask('json', out)).sort((a, b) => a.n - b.n)).toEqual(rows);
  });

  test("Spark and DuckDB read Spark's folders after our appends, and we read its stream", async () => {
    const folder = scratch();
    const at = (...names: string[]) => join(folder, ...names);
    await judge.ask('write', folder);

    const sc = localContext();
    const mode = 'append';
    const second = {
      shop: 'a b:c',
      total: 2.5,
      id: 2,
      size: -8,
      due: '2026-02-01',
      placed: new Date('2026-02-01T10:00:00.5Z'),
    };
    await sc.parallelize([second], 1).saveAsParquetFile(at('parquet'), { mode });
    writeFileSync(at('third.csv'), 'note,shop,total,id\nnew,other,3.10,3\n');
    await sc.convert(at('third.csv'), at('parquet'), { mode });
    await sc.parallelize([{ shop: 'other', total: '2.50', id: 2 }], 1).saveAsCsvFile(at('csv'), { mode });
    await sc.parallelize([{ shop: 'other', id: 2 }], 1).saveAsJsonFile(at('json'), { mode });
    // What a failed batch leaves behind.
    const shop = at('sink', 'shop=a b%3Ac');
    copyFileSync(
      join(
        shop,
        readdirSync(shop).find((name) => name.endsWith('.parquet')),
      ),
      join(shop, 'part-failed.parquet'),
    );

    const answers = await judge.ask('read', folder);
    const orders = [
      {
        id: '1',
        total: '19.90',
        due: '2026-01-31',
        placed: '2026-01-31 08:15:00.123456',
        size: '7',
        note: null,
        shop: 'a b:c',
      },
      {
        id: '2',
        total: '2.50',
        due: '2026-02-01',
        placed: '2026-02-01 10:00:00.5',
        size: '-8',
        note: null,
        shop: 'a b:c',
      },
      { id: '3', total: '3.10', due: null, placed: null, size: null, note: 'new', shop: 'other' },
    ];
    expect(answers.parquet).toEqual([orders, orders]);
    const shops = [
      { id: '1', shop: 'a b:c' },
      { id: '2', shop: 'other' },
    ];
    expect(answers.json).toEqual([shops, shops]);
    const totals = shops.map((row, index) => ({ ...row, total: [19.9, 2.5][index] }));
    expect(answers.csv.map((rows) => rows.map((row) => ({ ...row, total: Number(row.total) })))).toEqual([
      totals,
      totals,
    ]);

    expect(readdirSync(at('sink', '_spark_metadata'))).toContain('1.compact');
    const streamed = await sc.parquetFile(at('sink'), { types: { id: 'string' } }).collect();
    expect(streamed).toHaveLength(3);
    expect(streamed.sort((a, b) => a.id - b.id)).toEqual(answers.sink[0]);
  });
});
