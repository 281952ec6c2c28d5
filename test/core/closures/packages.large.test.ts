import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { withNode } from '../../support/node-versions.js';
import { project, root, runNode, succeed } from '../../support/programs.js';
import { isThorough } from '../../support/thorough.js';
import { expectAllToPass, packagesProject } from './support.js';

const start = (parts?: string[]) => `import { main } from './main.js';
  main(undefined, ${JSON.stringify(parts)}).then((results) => console.log(JSON.stringify(results)));`;

describe.each([20, 22, 24])('on Node %i', { timeout: 600_000 }, (major) => {
  test('the packages of real ETL work as their guides use them', async () => {
    const folder = packagesProject({ 'start.js': start() });
    const { stdout, stderr } = await succeed(folder, ['node', 'start.js'], await withNode(major));
    expect(stderr).toBe('');
    expectAllToPass(JSON.parse(stdout));
  });

  test('jobs run under jest', async () => {
    const folder = packagesProject({ 'package.json': '{}' });
    cpSync(`${import.meta.dirname}/jest`, `${folder}/spec`, { recursive: true });
    // A second file gets a new realm in the same process. That is jest's doing, and the same on every Node.
    const files = major === 20 ? 2 : 1;
    if (files === 2) cpSync(`${folder}/spec/jobs.spec.cjs`, `${folder}/spec/again.spec.cjs`);
    const jest = [`${root}node_modules/jest/bin/jest.js`, '--runInBand', '--no-cache', '--testRegex', 'spec.cjs$'];
    const { stderr } = await succeed(folder, ['node', ...jest], await withNode(major));
    expect(stderr).toContain(`Test Suites: ${files} passed`);
    expect(stderr).not.toMatch(/howdah: warning/);
  });
});

describe('a bundle', { timeout: 600_000 }, () => {
  const REQUIRE =
    "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

  function bundle(folder, format, external) {
    const outfile = `${folder}/out/app.${format === 'esm' ? 'mjs' : 'cjs'}`;
    const options = {
      bundle: true,
      platform: 'node',
      logLevel: 'error',
      banner: { js: format === 'esm' ? REQUIRE : '' },
    };
    buildSync({ ...options, entryPoints: [`${folder}/start.js`], outfile, format, external });
    return outfile;
  }

  // Packing a bundled package is slow, so in CI the two formats share the packages out.
  test.each([
    ['esm', ['zod', 'dayjs']],
    ['cjs', ['decimal', 'others']],
  ])('works as %s, with %j in it and Howdah left out', async (format, parts) => {
    const folder = packagesProject({ 'start.js': start(isThorough ? undefined : parts) });
    const { stdout, stderr } = await runNode(folder, [bundle(folder, format, ['howdah'])]);
    expect(stderr).toBe('');
    expectAllToPass(JSON.parse(stdout), isThorough ? undefined : 10);
  });

  test.each([
    ['esm', "import { Context } from 'howdah';"],
    ['cjs', "import { Context } from 'howdah';"],
    ['esm', "const { Context } = require('howdah');"],
    ['cjs', "const { Context } = require('howdah');"],
  ])('says what to do as %s, if it holds Howdah by %s', async (format, load) => {
    const folder = project({ 'start.js': `${load} new Context().range(3).count().then(console.log);` });
    const { dependencies, peerDependencies } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
    const external = Object.keys({ ...dependencies, ...peerDependencies });
    const file = bundle(folder, format, external);
    symlinkSync(`${root}node_modules`, `${folder}/out/node_modules`);
    const { stderr, status } = await runNode(folder, [file]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/HowdahError\]?: Howdah has been bundled.*Mark `howdah` as external[\s\S]*UNSUPPORTED/);
  });
});

test('Bun is told to use Node', async () => {
  const folder = project({ 'job.js': "process.versions.bun = '1.5.0'; new (await import('howdah')).Context();" });
  expect((await runNode(folder, ['job.js'])).stderr).toMatch(/cannot run on Bun.*Run the program with Node/);
});
