// The oldest that Howdah supports: Spark 3.5 on Java 11, with no compiler, and so with a bridge that was built elsewhere.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Context } from 'howdah';
import { afterAll, expect, test } from 'vitest';
import { lacks } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { closedPort } from '../../../support/sockets.js';
import { rddSuitesOnSpark } from './rdd-suites.js';
import { java11, useSpark } from './support.js';

/** Howdah finds or builds the bridge before it looks for the master, which is not there. */
async function startWith(conf) {
  const sc = new Context({ master: `spark://127.0.0.1:${await closedPort()}`, conf, progress: false });
  return sc
    .range(1)
    .count()
    .finally(() => sc.stop());
}

if (lacks('spark')) test.skip('the RDD suites pass on Spark 3.5');
else {
  const cache = mkdtempSync(`${tmpdir()}/test-howdah-`);
  afterAll(() => rmSync(cache, { recursive: true }));
  process.env.XDG_CACHE_HOME = cache;
  useSpark('3.5');
  await fails(startWith({}), 'CONNECTION_FAILED');
  const conf = { 'howdah.spark.bridge': `${cache}/howdah/${readdirSync(`${cache}/howdah`)[0]}` };

  useSpark('4');
  const refusal = await startWith(conf).catch((error) => error);
  test('a bridge for another Spark is refused', () => {
    expect(refusal.message).toMatch(/was built for Spark 3\.5 and Scala 2\.12.*Spark 4\.\d+ and Scala 2\.13/);
  });

  useSpark('3.5');
  Object.assign(process.env, java11(), { XDG_CACHE_HOME: `${cache}/empty` });
  await rddSuitesOnSpark(conf);
}
