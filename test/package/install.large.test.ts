import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { withNode } from '../support/node-versions.js';
import { root, succeed } from '../support/programs.js';
import { scratch } from '../support/scratch.js';
import { isThorough } from '../support/thorough.js';

const MAX_PACKAGES = 60;
const QUIET = ['--no-audit', '--no-fund', '--prefer-offline'];
const work = mkdtempSync(`${tmpdir()}/test-howdah-`);
const sources = { ...(isThorough && { 'a git URL': `git+file://${work}/clone` }), 'a tarball': '' };

// From a copy, because packing rebuilds the dist/ that other tests are using.
beforeAll(async () => {
  const listing = execFileSync('git', ['ls-files', '-co', '--exclude-standard'], { cwd: root, encoding: 'utf8' });
  for (const file of listing.trim().split('\n'))
    if (existsSync(root + file)) cpSync(root + file, `${work}/clone/${file}`);
  await succeed(`${work}/clone`, [
    'sh',
    '-c',
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy',
  ]);
  symlinkSync(`${root}node_modules`, `${work}/clone/node_modules`);
  const { stdout } = await succeed(`${work}/clone`, ['npm', 'pack', '--silent', '--pack-destination', work]);
  sources['a tarball'] = `${work}/${stdout.trim().split('\n').at(-1)}`;
});
afterAll(() => rmSync(work, { recursive: true, force: true }));

const SCRIPT = `
const sc = new howdah.Context({ progress: false });
const rate: number = 10;
const totals = sc.parquetFile<{ name: string; n: string }>('out.parquet').map((row) => [row.name, Number(row.n) * rate]);
totals.reduceByKey((a, b) => a + b).collect().then((pairs) => console.log(process.version.slice(0, 3), pairs));`;

describe.each(Object.keys(sources))('installed from %s', (source) => {
  // A git install builds the package, which takes a minute and gives the tarball's files again.
  test.each(source === 'a tarball' ? [20, 22, 24] : [20])(
    'it works on Node %i',
    { timeout: 600_000 },
    async (major) => {
      const env = await withNode(major);
      const folder = scratch({
        'package.json': '{}',
        'in.csv': 'name,n\ntusk,1\ntusk,2\n',
        'imported.mts': `import * as howdah from 'howdah';${SCRIPT}`,
        'required.cts': `import howdah = require('howdah');${SCRIPT}`,
        'usage.mts': readFileSync(new URL('typed-usage.ts', import.meta.url)),
      });
      const install = await succeed(folder, ['npm', 'install', ...QUIET, sources[source]], env);
      expect(install.stdout + install.stderr).not.toMatch(/deprecated|gyp|EBADENGINE/i);
      const installed = await succeed(folder, ['npm', 'ls', '--all', '--parseable'], env);
      expect(new Set(installed.stdout.trim().split('\n').slice(1)).size).toBeLessThanOrEqual(MAX_PACKAGES);
      for (const file of ['LICENSE', 'NOTICE']) expect(existsSync(`${folder}/node_modules/howdah/${file}`)).toBe(true);

      const flags = '--strict --module nodenext --target es2022 --types node'.split(' ');
      await succeed(folder, [`${root}node_modules/.bin/tsc`, ...flags, 'imported.mts', 'required.cts', 'usage.mts']);
      const converted = await succeed(
        folder,
        ['npx', '--no', 'howdah', 'convert', 'in.csv', 'out.parquet', '--codec', 'zstd', '--infer-types'],
        env,
      );
      expect(converted.stderr).toBe('');
      const expected = { stdout: `v${major} [ [ 'tusk', 30 ] ]\n`, stderr: '' };
      for (const words of [
        'node imported.mjs',
        'node required.cjs',
        'npx --no howdah run imported.mts',
        'npx --no tsx required.cts',
      ]) {
        expect(await succeed(folder, words.split(' '), env), words).toMatchObject(expected);
      }
    },
  );
});

test('the lock file names no registry', () => {
  expect(readFileSync(`${root}package-lock.json`, 'utf8')).not.toMatch(/"resolved"/);
});
