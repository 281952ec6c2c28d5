import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, lstatSync, mkdirSync, readdirSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { cleanUp, HowdahError, openStore } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';
import { scratch } from '../../../support/scratch.js';
import { interceptChanges } from '../../../support/store-steps.mjs';
import { commitBehaviour, everythingIn } from './behaviour.js';
import { crashSafety, expectNoMixture, killSave, NEW, OLD, partsOf, quietIo } from './crashes.js';

commitBehaviour('a local disk', () => ({ uri: scratch(), conf: {} }));
crashSafety('a local disk', () => ({ uri: scratch(), conf: {} }), { isServer: false });

const RIVAL = ['a', 'b', 'c', 'd'];
const conf = { 'howdah.commit.lease.seconds': 0.01, 'howdah.local.fsync': false };

/** Surroundings whose disk fails at the changes that `fails` picks, before or after making them. */
async function failingIo(fails: (step: number) => boolean, when = 'before') {
  const io = { ...quietIo(conf), steps: 0 };
  interceptChanges((await openStore('/', io.conf)).fs, async (change) => {
    if (!fails(io.steps++)) return change();
    if (when === 'after') await change();
    throw new HowdahError('DISK_FULL', 'The disk is full.');
  });
  return io;
}

test.each([
  ['overwrite', 'before'],
  ['overwrite', 'after'],
  ['append', 'before'],
  ['append', 'after'],
  ['error', 'before'],
  ['error', 'after'],
])(
  'in mode %s, a failure %s any one step leaves the old data if the save fails, and the new if not',
  async (mode, when) => {
    for (let step = 0, steps = 1; step < steps; step++) {
      const out = `${scratch()}/out`;
      if (mode !== 'error') await save(quietIo(conf), out, partsOf(OLD));
      const io = await failingIo((at) => at === step, when);
      const failure = await save(io, out, partsOf(NEW), { mode }).catch((error) => error.code);
      steps = Math.max(steps, io.steps);
      expect(failure).toBeOneOf([undefined, 'DISK_FULL']);
      if (failure && mode === 'error') expect(existsSync(out)).toBe(false);
      else {
        expect(await load(out)).toEqual(failure ? OLD : mode === 'append' ? [...OLD, ...NEW] : NEW);
        expect(existsSync(`${out}/_SUCCESS`)).toBe(true);
      }
    }
  },
);

test('a recovery that is itself interrupted can be run again', async () => {
  for (let step = 0, steps = 1; step < steps; step++) {
    const out = `${scratch()}/out`;
    await save(quietIo(conf), out, partsOf(OLD));
    const io = await failingIo((at) => at >= step);
    await save(io, out, partsOf(NEW), { mode: 'overwrite' }).catch(() => {});
    steps = io.steps;
    for (let allowed = 0, isDone = false; !isDone; allowed++) {
      await expectNoMixture(out, conf, [OLD, NEW]);
      const recovering = await failingIo((at) => at >= allowed);
      await cleanUp(out, recovering).catch(() => {});
      isDone = recovering.steps <= allowed;
    }
    expect([OLD, NEW]).toContainEqual(await load(out));
  }
});

test('a save that was taken for dead does no harm when it wakes', async () => {
  for (let step = 0, steps = 1; step < steps; step++) {
    const out = `${scratch()}/out`;
    await save(quietIo(conf), out, partsOf(OLD));
    const io = quietIo({ ...conf, 'howdah.commit.lease.seconds': 600 });
    const job = await beginSave(io, out, { mode: 'overwrite' });
    const receipts = [await job.task(0, NEW)];
    let [count, pause] = [0, undefined];
    interceptChanges((await openStore('/', io.conf)).fs, async (change) => {
      if (count++ === step) pause = save(quietIo(conf), out, partsOf(RIVAL), { mode: 'overwrite' });
      await pause;
      return change();
    });
    const hasFailed = await job.commit(receipts).catch(() => job.abort().then(() => true));
    steps = Math.max(steps, count);
    expect(hasFailed ? [RIVAL] : [RIVAL, NEW], `step ${step}`).toContainEqual(await load(out));
    expect(existsSync(`${out}/_SUCCESS`)).toBe(true);
  }
});

test('a rerun with fewer partitions has nothing of the killed save', async () => {
  const root = scratch();
  await killSave({ uri: `${root}/out`, partitions: partsOf([1, 2, 3, 4, 5, 6, 7, 8]), step: 7 });
  expect(readdirSync(root)).toEqual(['.out.howdah']);
  await save(quietIo(), `${root}/out`, partsOf(NEW));
  expect(await everythingIn(root, quietIo())).toEqual(['out/_SUCCESS', 'out/part-00000', 'out/part-00001']);
});

test('what was left on another machine is recovered after the lease, and cleared only when old', async () => {
  const out = `${scratch()}/out`;
  await save(quietIo(), out, partsOf(OLD));
  await killSave({ uri: out, options: { mode: 'overwrite' }, partitions: partsOf(NEW), step: 13 });
  const work = `${out}/_howdah`;
  for (const name of readdirSync(work)) renameSync(`${work}/${name}`, `${work}/_elsewhere${name.slice(13)}`);
  mkdirSync(`${work}/_elsewhere-1-running`);
  for (const path of [out, `${out}/part-*`]) await expect(load(path, { conf })).rejects.toThrow('middle of its commit');
  expect(await cleanUp(out, quietIo(conf))).toEqual({ recovered: 1, stagings: 1, uploads: 0 });
  expect([await load(out), readdirSync(work)]).toEqual([OLD, ['_elsewhere-1-running']]);
  expect(await cleanUp(out, quietIo(conf), { olderThanMs: 0 })).toMatchObject({ stagings: 1 });
  expect(existsSync(work)).toBe(false);
});

test('a file and a folder can overwrite each other, and half a swap is undone', async () => {
  for (let step = 0, steps = 1; step < steps; step++) {
    const out = `${scratch({ out: '"old"' })}/out`;
    const io = await failingIo((at) => at >= step);
    await save(io, out, [NEW], { mode: 'overwrite' }).catch(() => {});
    steps = io.steps;
    await cleanUp(out, quietIo(conf));
    expect(await load(out)).toEqual(statSync(out).isFile() ? ['old'] : NEW);
    await save(quietIo(conf), out, [['file']], { mode: 'overwrite', singleFile: true });
    expect([statSync(out).isFile(), await load(out)]).toEqual([true, ['file']]);
  }
});

test('an overwrite goes through a link and keeps the folder, and knows its input behind a link', async () => {
  const root = scratch({ 'data/a': '1' });
  symlinkSync('data', `${root}/link`);
  chmodSync(`${root}/data`, 0o700);
  for (const [target, input] of [
    ['link', 'data/a'],
    ['data', 'link/a'],
  ]) {
    const saving = save(quietIo(), `${root}/${target}`, [[2]], { mode: 'overwrite' }, [`file://${root}/${input}`]);
    await expect(saving).rejects.toThrow('this job reads');
  }
  await save(quietIo(), `${root}/link`, [[2]], { mode: 'overwrite' });
  expect([lstatSync(`${root}/link`).isSymbolicLink(), statSync(`${root}/data`).mode & 0o777]).toEqual([true, 0o700]);
  expect(await load(`${root}/data`)).toEqual([2]);
});

test('the working folder and a pipe are never overwritten', async () => {
  const [before, root] = [process.cwd(), scratch({ 'project/main.js': '' })];
  spawnSync('mkfifo', [`${root}/pipe`]);
  process.chdir(`${root}/project`);
  try {
    for (const path of ['.', root])
      await expect(beginSave(quietIo(), path, { mode: 'overwrite' })).rejects.toThrow('working');
    await expect(beginSave(quietIo(), '../pipe', { mode: 'overwrite', singleFile: true })).rejects.toThrow('a pipe');
  } finally {
    process.chdir(before);
  }
});

test('a disk that refuses more bytes fails the save and keeps the old data', async () => {
  const root = scratch({ 'out/part-00000': '"old"' });
  const program = `
    import { ioContext } from '${new URL('../../../../dist/connectors.js', import.meta.url)}';
    import { save } from '${new URL('../../../support/plain-formats.mjs', import.meta.url)}';
    await save(ioContext(), process.argv[1], [['x'.repeat(1e5)]], { mode: 'overwrite' }).catch((e) => console.log(e.code));`;
  const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, '--input-type=module', '-e', program];
  expect(spawnSync('sh', [...limited, `${root}/out`], { encoding: 'utf8' }).stdout).toBe('DISK_FULL\n');
  expect([await load(`${root}/out`), await everythingIn(root, quietIo())]).toEqual([['old'], ['out/part-00000']]);
});

test('partition values that a disk cannot tell apart are refused', async () => {
  const [root, io] = [scratch(), quietIo()];
  (await openStore('/', io.conf)).fs.realPath = async (path) => path.replace('k=A', 'k=a');
  await expect(save(io, `${root}/out`, [[{ k: 'a' }, { k: 'A' }]], { partitionBy: 'k' })).rejects.toThrow(
    'ignores case',
  );
  expect(readdirSync(root)).toEqual([]);
});

test('new files reach the disk before any old one is moved', async () => {
  const out = `${scratch({ 'out/part-00000': '1' })}/out`;
  const io = quietIo();
  const { fs } = await openStore('/', io.conf);
  const [synced, rename] = [new Set(), fs.rename.bind(fs)];
  const atFirstMove = [];
  fs.sync = async (paths) => void paths.map((path) => synced.add(path));
  fs.rename = (from, ...rest) => {
    if (atFirstMove.length === 0) atFirstMove.push(...synced);
    return rename(from, ...rest);
  };
  await save(io, out, [[2]], { mode: 'overwrite' });
  expect(atFirstMove).toEqual(
    expect.arrayContaining([expect.stringMatching(/\/_0-0-/), expect.stringMatching(/\.journal$/)]),
  );
});
