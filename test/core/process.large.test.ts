import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project, root, startProgram, succeed } from '../support/programs.js';

const HEAD = "import { Context } from 'howdah'; const sc = new Context({ master: 'local[2]', memory: '4m' });";

function script(body: string) {
  const folder = project({ 'job.js': `${HEAD}\n${body}` });
  mkdirSync(`${folder}/tmp`);
  mkdirSync(`${folder}/data`);
  const leftovers = () => [...readdirSync(`${folder}/tmp`), ...readdirSync(`${folder}/data`)];
  return { folder, env: { TMPDIR: `${folder}/tmp` }, leftovers };
}

test('an idle context lets the process exit, with all that its workers printed and no file left', async () => {
  const { folder, env, leftovers } = script(`
    await sc.range(2000).repartition(3).foreach((n) => console.log(n));
    await sc.range(1e9).batches().next();`);
  const { stdout, stderr } = await succeed(folder, [process.execPath, 'job.js'], env);
  expect([new Set(stdout.trim().split('\n')).size, stderr, leftovers()]).toEqual([2000, '', []]);
});

test('a throwing function ends the script with one error and status 1', async () => {
  const { folder, env, leftovers } = script(`await sc.range(9).map((n) => n.a.b).saveAsTextFile('data/out');`);
  const { status, stderr } = await startProgram(folder, [process.execPath, 'job.js'], env).ended;
  expect([status, stderr.match(/HowdahError: A function threw/g).length, leftovers()]).toEqual([1, 1, []]);
  expect(stderr).toMatch(/job\.js:2:/);
});

test.each(['SIGINT', 'SIGTERM'])('%s undoes a save and removes the temporary files', async (signal) => {
  const { folder, env, leftovers } = script(`
    sc.on('taskProgress', ({ metrics }) => metrics.bytesWritten > 0 && console.log('writing'));
    await sc.range(100).repartition(2).flatMap(function* () { for (let i = 0; i < 1e8; i++) yield i; }).saveAsTextFile('data/out');`);
  const { child, ended } = startProgram(folder, [process.execPath, 'job.js'], env);
  await once(child.stdout, 'data');
  expect(leftovers()).toHaveLength(2);
  child.kill(signal);
  expect(await ended).toMatchObject({ status: signal, stderr: '' });
  expect(leftovers()).toEqual([]);
});

test.each([
  ['shuffle', 'repartition(2)'],
  ['spill', 'mapPartitions((records) => records)'],
  ['cache', 'persist((await import("howdah")).StorageLevel.DISK_ONLY)'],
])('a full disk under a %s is an error, and the context goes on', async (_, operation) => {
  const { folder, env } = script(`
    const error = await sc.range(3e6).${operation}.count().catch((thrown) => thrown);
    const files = (await import('node:fs')).readdirSync('tmp', { recursive: true });
    console.log(error.code, files.length, await sc.range(3).repartition(2).count());`);
  const { stdout } = await succeed(folder, ['sh', '-c', 'ulimit -f 500; exec "$0" job.js', process.execPath], env);
  expect(stdout).toBe('DISK_FULL 1 3\n');
});

test('a shuffle that the program can no longer reach is removed', async () => {
  const { folder, env } = script(`
    const files = async () => (await import('node:fs')).readdirSync('tmp', { recursive: true }).length - 1;
    await (() => sc.range(9).repartition(2).count())();
    const before = await files();
    for (let i = 0; i < 100 && (await files()) > 0; i++) await new Promise((resolve) => setTimeout(resolve, 20, gc()));
    console.log(before, await files());`);
  expect((await succeed(folder, [process.execPath, '--expose-gc', 'job.js'], env)).stdout).toBe('2 0\n');
});

test('under tsx, `require` gives the one copy of the package', async () => {
  const folder = project({
    'job.cts': `import { Context, HowdahError } from 'howdah';
      new Context().textFile('missing').count().catch((error) => console.log(error instanceof HowdahError, error.code));`,
  });
  expect((await succeed(folder, [`${root}node_modules/.bin/tsx`, 'job.cts'])).stdout).toBe('true NOT_FOUND\n');
});

test('lines are read where there is no WebAssembly', async () => {
  const { folder } = script(`
    await sc.parallelize(['a', 'é', '', 'b'], 1).saveAsTextFile('data/out');
    console.log(typeof WebAssembly, JSON.stringify(await sc.textFile('data/out').collect()));`);
  const { stdout } = await succeed(folder, [process.execPath, '--jitless', 'job.js']);
  expect(stdout).toBe('undefined ["a","é","","b"]\n');
});
