import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { copy, loadConf } from 'howdah';
import { expect, onTestFinished, test } from 'vitest';
import { sparkReads } from '../judge/index.js';
import { lacks, startService } from '../services/index.js';
import { project, root, succeed } from '../support/programs.js';
import { s3Conf } from '../support/s3.js';

test.skipIf(lacks('hdfs', 's3', 'spark'))(
  'the word count example goes from real HDFS to real S3, and Spark reads it',
  { timeout: 900_000 },
  async () => {
    const [hdfs, s3] = await Promise.all([startService('hdfs', '--datanodes', '1'), startService('s3')]);
    onTestFinished(() => Promise.all([hdfs.stop(), s3.stop()]));
    const folder = project({
      'wordcount.ts': readFileSync(`${root}docs/examples/word-count.ts`),
      'logs/1.gz': gzipSync('the tusk of a 象\n'.repeat(30_000)),
      'logs/2.gz': gzipSync('a trunk of the 象'),
      'logs/other.txt': 'not matched',
    });
    const settings = s3Conf(s3.endpoint);
    await copy(`${folder}/logs`, `${hdfs.hdfs}/logs`, loadConf());

    await succeed(
      folder,
      [process.execPath, `${root}dist/cli.js`, 'run', 'wordcount.ts', `${hdfs.hdfs}/logs/*.gz`, 's3a://lake/counts'],
      {
        HOWDAH_CONF: JSON.stringify(settings),
      },
    );

    // This Spark has no S3 client.
    await copy('s3a://lake/counts', `${folder}/counts`, loadConf(settings));
    const [counts] = await sparkReads([['seq', `${folder}/counts`]]);
    expect(counts.sort()).toEqual([
      ['of', 30_001],
      ['trunk', 1],
      ['tusk', 30_000],
      ['象', 30_001],
    ]);
  },
);
