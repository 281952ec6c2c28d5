import { readdirSync } from 'node:fs';
import { describe } from 'vitest';
import { SPARK_CONF } from './support.js';

const SUITES = new URL('../../rdd/', import.meta.url);

/** Declares the RDD suites that run on threads, unchanged, on real Spark with two executors. */
export async function rddSuitesOnSpark(conf = {}) {
  process.env.HOWDAH_MASTER = 'local-cluster[2,1,1024]';
  process.env.HOWDAH_CONF = JSON.stringify({ ...SPARK_CONF, ...conf });
  // Here, so that the context stops after the last suite and not after the first.
  await import('../../rdd/context.js');
  for (const name of readdirSync(SUITES).filter((file) => file.endsWith('.test.ts'))) {
    describe(name.replace('.test.ts', ''), async () => {
      await import(new URL(name, SUITES).pathname);
    });
  }
  describe('long lineages', async () => {
    await import('./long-lineage.js');
  });
}
