import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { withNode } from '../../support/node-versions.js';
import { project, root, succeed } from '../../support/programs.js';

test.each([20, 22, 24])('the private APIs of Node %i are where they were', { timeout: 600_000 }, async (major) => {
  const folder = project({
    'package.json': '{}',
    'lib/one.mjs': 'export default 1;',
    'lib/two.cjs': 'module.exports = 2;',
    'lib/three.js': 'module.exports = 3;',
    'four.js': 'module.exports = 4;',
  });
  const entryPoints = [`${import.meta.dirname}/node-checks.js`];
  buildSync({ entryPoints, outfile: `${folder}/checks.mjs`, bundle: true, platform: 'node', format: 'esm' });
  expect((await succeed(folder, ['node', 'checks.mjs', root], await withNode(major))).stdout).toBe('ok\n');
});
