import { test } from 'vitest';
import { succeed } from '../../support/programs.js';
import { isThorough } from '../../support/thorough.js';
import { SPARK_CONF, useSpark } from '../engines/spark/support.js';
import { expectAllToPass, packagesProject } from './support.js';

test('packages, their settings and the environment reach the executors of Spark', { timeout: 600_000 }, async () => {
  useSpark();
  const options = JSON.stringify({ master: 'local-cluster[1,2,1024]', conf: SPARK_CONF });
  const parts = isThorough ? 'undefined' : "['dayjs', 'decimal', 'others']";
  const start = `import { main } from './main.js'; console.log(JSON.stringify(await main(${options}, ${parts})));`;
  const { stdout } = await succeed(packagesProject({ 'start.js': start }), [process.execPath, 'start.js']);
  expectAllToPass(JSON.parse(stdout), isThorough ? undefined : 15);
});
