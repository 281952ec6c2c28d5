import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { lacks } from '../services/index.js';
import { isThorough } from '../support/thorough.js';

test.skipIf(lacks('s3'))(
  'seeded jobs survive killed workers and broken connections',
  { timeout: 600_000 },
  async () => {
    const jobs = isThorough ? 10 : 5;
    const { stdout } = await promisify(execFile)(process.execPath, ['test/faults/run.mjs', String(jobs)]);
    expect(stdout).toMatch(
      new RegExp(`^${jobs} jobs right, through ${2 * jobs} killed workers and [1-9]\\d* broken connections`),
    );
  },
);

test.skipIf(lacks('hdfs'))(
  'seeded jobs survive killed workers and killed datanodes',
  { timeout: 600_000 },
  async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ['test/faults/run.mjs', '10', '1', 'hdfs']);
    expect(stdout).toMatch(/^10 jobs right, through 4 killed workers and [12] killed datanodes/);
  },
);
