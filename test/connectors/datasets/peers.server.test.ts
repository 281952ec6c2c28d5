import { once } from 'node:events';
import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { judgePython } from '../../judge/index.js';
import { lacks, quickSparkJvm } from '../../services/index.js';
import { localContext } from '../../support/contexts.js';
import { root, startProgram } from '../../support/programs.js';
import { scratch } from '../../support/scratch.js';

test.skipIf(lacks('spark'))(
  "Spark and DuckDB read Spark's folders after our appends, and we read its stream",
  { timeout: 600_000 },
  async () => {
    const folder = scratch();
    const at = (...names: string[]) => join(folder, ...names);
    const env = { SPARK_LOCAL_IP: '127.0.0.1', JAVA_TOOL_OPTIONS: quickSparkJvm() };
    const { child, ended } = startProgram(folder, [judgePython(), `${root}test/judge/appended.py`, folder], env);
    onTestFinished(() => void child.kill());
    await Promise.race([once(child.stdout, 'data'), ended.then(({ stderr }) => expect.unreachable(stderr))]);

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
    child.stdin.end('\n');

    const { stdout, stderr, status } = await ended;
    expect(status, stderr).toBe(0);
    const answers = JSON.parse(stdout.trimEnd().split('\n').at(-1));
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
  },
);
