// The RDD suites that run on threads, unchanged, on real Spark with two executors.
import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { lacks } from '../../../services/index.js';
import { SPARK_CONF, useSpark } from './support.js';

const SUITES = new URL('../../rdd/', import.meta.url);

if (lacks('spark')) test.skip('the RDD suites pass on Spark');
else {
  useSpark();
  process.env.HOWDAH_MASTER = 'local-cluster[2,1,1024]';
  process.env.HOWDAH_CONF = JSON.stringify(SPARK_CONF);
  // Here, so that the context stops after the last suite and not after the first.
  await import('../../rdd/context.js');
  for (const name of readdirSync(SUITES).filter((file) => file.endsWith('.test.ts'))) {
    describe(name.replace('.test.ts', ''), async () => {
      await import(new URL(name, SUITES).pathname);
    });
  }
  describe('on Spark alone', async () => {
    await import('./long-lineage.js');
  });
}
