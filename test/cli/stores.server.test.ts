import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks } from '../services/index.js';
import { outputOf } from '../support/command.js';
import { useS3 } from '../support/s3.js';
import { scratch } from '../support/scratch.js';

describe.skipIf(lacks('s3'))('the command on S3', () => {
  const s3 = useS3();

  it('copies, converts, lists, cleans and deletes, with its settings from -D', async () => {
    const folder = scratch({ 'in/a.csv': 'n,s\n1,x\n' });
    const settings = Object.entries(s3.conf).map(([key, value]) => `-D ${key}=${value}`);
    const howdah = (line) => outputOf(folder, `${line} ${settings.join(' ')}`);
    await howdah('cp in s3a://lake/in');
    await howdah('convert s3a://lake/in s3a://lake/out --to avro --infer-types');
    await howdah('convert s3a://lake/out back.csv');
    expect(readFileSync(join(folder, 'back.csv'), 'utf8')).toBe('n,s\n1,x\n');
    expect(await howdah('clean s3a://lake/out --older-than 0')).toMatch(/0 staging folders and 0 open uploads/);
    await howdah('rm -r s3a://lake/out');
    expect(JSON.parse(await howdah('ls -r s3a://lake/ --json')).map(({ path }) => path)).toEqual(['/in', '/in/a.csv']);
  });
});
