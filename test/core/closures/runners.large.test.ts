import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { project, root, runNode } from '../../support/programs.js';
import { main } from './program/main.js';

const PROGRAM = join(import.meta.dirname, 'program');
const START = "import { main } from './main.js'; main().then((results) => console.log(JSON.stringify(results)));";

function programAs(extension, type) {
  const files = { [`start.${extension}`]: START, 'package.json': JSON.stringify({ type }) };
  for (const name of readdirSync(PROGRAM)) files[name.replace(/js$/, extension)] = readFileSync(join(PROGRAM, name));
  return project(files);
}

function expectAllToPass(results) {
  expect(Object.entries(results).filter(([, outcome]) => outcome !== 'ok')).toEqual([]);
  expect(Object.keys(results).length).toBeGreaterThan(30);
}

async function check(folder, ...args) {
  const { stdout, stderr, status } = await runNode(folder, args);
  expect(status, stderr).toBe(0);
  expectAllToPass(JSON.parse(stdout));
}

test('closures work in plain ES modules', () => check(programAs('js', 'module'), 'start.js'));

test('closures work in the CommonJS that tsc writes', () => {
  const folder = programAs('ts', 'commonjs');
  const options = ['--noCheck', '--module', 'commonjs', '--target', 'es2022', '--outDir', 'out', 'start.ts'];
  execFileSync(join(root, 'node_modules/.bin/tsc'), options, { cwd: folder });
  return check(folder, 'out/start.js');
});

test('closures work in a minified bundle', async () => {
  const folder = programAs('js', 'module');
  const options = {
    bundle: true,
    minify: true,
    keepNames: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  };
  buildSync({ ...options, entryPoints: [join(folder, 'start.js')], outfile: join(folder, 'bundle.js') });
  const results = JSON.parse((await runNode(folder, ['bundle.js'])).stdout);
  // A bundle has no modules to import again, and its variables have lost their names.
  const needsModules = /imported again|only an import|both kinds|already made/;
  const isRenamed = (name) => /^a (promise|native object|private field|proxy)|^shared memory/.test(name);
  expectAllToPass(
    Object.fromEntries(Object.entries(results).filter(([name]) => !needsModules.test(name) && !isRenamed(name))),
  );
});

test.each(['module', 'commonjs'])('closures work under tsx in a package of type %s', (type) =>
  check(programAs('ts', type), '--import', 'tsx', 'start.ts'),
);

test('closures work under vitest', async () => expectAllToPass(await main()));
