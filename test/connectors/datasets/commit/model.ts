import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { cleanUp, HowdahError, listFiles, openStore } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../../connectors/base/random.js';
import { writeText } from '../../../../connectors/stores/whole-file.js';
import { load, save } from '../../../support/plain-formats.mjs';
import { interceptChanges } from '../../../support/store-steps.mjs';
import { isThorough } from '../../../support/thorough.js';
import { everythingIn } from './behaviour.js';
import { quietIo } from './crashes.js';

const FIRST_SEED = Number(process.env.MODEL_SEED ?? 1);
/** Above any system's limit, so that what a doomed save leaves has an owner that has ended. */
const DEAD_PID = 2 ** 22 + 1;

const flat = (...values) => values.map((v) => [{ v }]);
const byKey = { partitionBy: 'k' };
const OLD_DAYS = [
  [
    { k: 'a', v: 'old 0' },
    { k: 'b', v: 'old 1' },
  ],
  [{ k: 'a', v: 'old 2' }],
];
const NEW_DAYS = [
  [
    { k: 'a', v: 'new 0' },
    { k: 'c', v: 'new 1' },
  ],
];
const [OLD_PARTS, NEW_PARTS] = [flat('old 0', 'old 1', 'old 2'), flat('new 0', 'new 1')];
const oneFile = { singleFile: true };

/** `keeps` is the old data that belongs to the result. */
const SAVES = {
  error: { parts: NEW_PARTS, options: {} },
  ignore: { parts: NEW_DAYS, options: { mode: 'ignore', ...byKey } },
  append: { old: [flat('old 0')], parts: NEW_PARTS, options: { mode: 'append' }, keeps: ['old 0'] },
  overwrite: { old: [OLD_PARTS], parts: NEW_PARTS, options: { mode: 'overwrite' } },
  'overwrite, with partitions': { old: [OLD_DAYS, byKey], parts: NEW_DAYS, options: { mode: 'overwrite', ...byKey } },
  overwritePartitions: {
    old: [OLD_DAYS, byKey],
    parts: NEW_DAYS,
    options: { mode: 'overwritePartitions', ...byKey },
    keeps: ['old 1'],
  },
  'overwrite, of a file': {
    old: [flat('old 0'), oneFile],
    parts: flat('new 0'),
    options: { mode: 'overwrite', ...oneFile },
  },
  'overwrite, of a file by a folder': {
    old: [flat('old 0'), oneFile],
    parts: NEW_PARTS,
    options: { mode: 'overwrite' },
  },
  'overwrite, of a folder by a file': {
    old: [OLD_PARTS],
    parts: flat('new 0'),
    options: { mode: 'overwrite', ...oneFile },
  },
};

const MAIN_SAVES = ['error', 'append', 'overwrite', 'overwritePartitions'];

/**
 * Gives `killed(step, action)`, which runs `action` with a store that stops dead at the change with that number. It
 * tells whether that change was reached.
 */
export async function killer(uri: string, conf) {
  const io = quietIo(conf);
  const { fs } = await openStore(uri, io.conf);
  let left = 0;
  const create = fs.create.bind(fs);
  // A killed process leaves its half-written file.
  if (fs.realPath)
    fs.create = (...args) => create(...args).then((sink) => Object.assign(sink, { abort: sink.close.bind(sink) }));
  interceptChanges(fs, (change) => (left-- > 0 ? change() : Promise.reject(new HowdahError('IO_FAILED', 'Killed.'))));
  return async (step: number, action) => {
    const { pid } = process;
    left = step;
    Object.defineProperty(process, 'pid', { value: DEAD_PID });
    try {
      await action(io);
    } catch (error) {
      if (left >= 0) throw error;
    } finally {
      Object.defineProperty(process, 'pid', { value: pid });
    }
    return left < 0;
  };
}

/** The text of each file below `root`, by name. It bypasses the checks of our readers, as another program would. */
export async function filesIn(root: string, io, { hidden = false } = {}) {
  const { fs, path } = await openStore(root, io.conf);
  const all = await listFiles(root, io.conf, { recursive: true, hidden: true });
  const files = all.filter((file) => hidden || !/howdah/.test(file.path.slice(path.length)));
  const read = async (file) => [file.path.slice(path.length + 1), file.size > 0 ? await text(fs.read(file.path)) : ''];
  return Object.fromEntries(await Promise.all(files.map(read)));
}

const oursIn = (texts) => (JSON.stringify(texts).match(/(old|new|last) \d/g) ?? []).sort();

/** Does up to three things to the folder. Gives the files that it has left, and which of our records it destroyed. */
async function interfere(root: string, io, random, { old, options }) {
  const { fs, path } = await openStore(root, io.conf);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const other = { files: {}, destroyed: [], log: [] };
  const visible = await filesIn(root, io);
  async function change(name?: string, content?: string) {
    if (!name) return;
    other.log.push(`${content === undefined ? 'remove' : 'write'} ${name}`);
    other.destroyed.push(...oursIn(visible[name] ?? ''));
    await (content === undefined ? fs.delete(`${path}/${name}`) : writeText(fs, `${path}/${name}`, content));
    for (const files of [visible, other.files]) {
      if (content === undefined) delete files[name];
      else files[name] = content;
    }
  }
  // Half are as long as one of ours.
  const record = () => `{"v":"${pick(['alien', 'another'])}"}\n`;
  const data = () => Object.keys(visible).filter((name) => name.startsWith('out') && !name.endsWith('_SUCCESS'));
  const folder = () => (options.partitionBy ? `out/k=${pick(['a', 'b', 'c', 'd'])}` : 'out');
  const isFolder =
    (await fs.stat(`${path}/out`))?.type === 'directory' || !(options.singleFile || old?.[1]?.singleFile);
  const actions = [() => change(pick(data()), record()), () => change(pick(data()))];
  if (!isFolder) actions.push(() => change('out', record()));
  else {
    actions.push(
      () => change(`${folder()}/${pick(['late', 'late', 'part-00000', 'part-00001'])}`, record()),
      () => change('out/_SUCCESS', 'theirs'),
      () => change('out/_SUCCESS'),
      async function reload() {
        for (const name of data()) await change(name);
        await change(`${folder()}/part-00000`, record());
        await change('out/_SUCCESS', 'theirs');
      },
    );
  }
  if (fs.uploads) {
    actions.push(async () => {
      const upload = pick(await fs.uploads.list(path));
      if (upload) other.log.push(`abort ${upload.path}`);
      if (upload) await fs.uploads.abort(upload);
    });
  }
  for (let count = pick([0, 1, 1, 2, 2, 3]); count > 0; count--) await pick(actions)();
  return other;
}

/** Kills a save at each of its steps, lets another program interfere, and recovers. MODEL_ROUNDS repeats all of it. */
export function commitModel(name: string, place, { rounds = 1, swaps = true, isServer = false } = {}) {
  const seeds = Array.from({ length: Number(process.env.MODEL_ROUNDS ?? rounds) }, (_, index) => FIRST_SEED + index);
  const kinds =
    isServer && !isThorough ? MAIN_SAVES : Object.keys(SAVES).filter((kind) => swaps || !kind.includes(' by '));

  describe(`the model of a killed save on ${name}`, { timeout: 600_000 * seeds.length }, () => {
    test.each(kinds)('holds in mode %s', async (kind) => {
      const where = await place();
      const conf = { ...where.conf, 'howdah.commit.lease.seconds': 0.05, 'howdah.local.fsync': false };
      // Only readers have to give up soon: a lock's owner is known to be dead.
      const saving = { ...conf, 'howdah.commit.lease.seconds': 600 };
      const world = { io: quietIo(saving), conf, killed: await killer(where.uri, saving) };
      const outcomes = {};
      for (const seed of seeds) {
        for (let step = 0, isLast = false; !isLast; step++) {
          const random = seededRandom(seed, 1000 * Object.keys(SAVES).indexOf(kind) + step);
          const story = [`seed ${seed}, step ${step}`];
          const outcome = await runCase(`${where.uri}/${randomUUID()}`, SAVES[kind], step, random, world, story).catch(
            (error) => Promise.reject(Object.assign(error, { message: `${story.join('; ')}: ${error.message}` })),
          );
          outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
          isLast = outcome === 'not killed';
        }
      }
      if (process.env.MODEL_ROUNDS) console.log(name, kind, outcomes);
      expect(Object.keys(outcomes)).toEqual(expect.arrayContaining(['old', 'new']));
    });
  });
}

async function runCase(root: string, scenario, step: number, random, { io, conf, killed }, story: string[]) {
  const { old, parts, options, keeps = [] } = scenario;
  const out = `${root}/out`;
  const { fs, path } = await openStore(root, io.conf);
  await writeText(fs, `${path}/neighbour`, '');
  if (old) await save(io, out, ...old);
  const wasKilled = await killed(step, (io) => save(io, out, parts, options));
  const [oldData, newData] = [oursIn(old ?? []), oursIn([parts, keeps])];
  const left = await filesIn(root, io);
  const hadFinished = ('out/_SUCCESS' in left || 'out' in left) && String(oursIn(left)) === String(newData);
  expect(wasKilled || hadFinished).toBe(true);

  const other = await interfere(root, io, random, scenario);
  story.push(...other.log);
  const spared = (data) => data.filter((value) => !other.destroyed.includes(value));
  const wholes = hadFinished ? [spared(newData)] : [spared(oldData), spared(newData)];
  const before = await filesIn(root, io);
  const seen = await load(out, { conf }).then(oursIn, (error) => error.code);
  const reloaded = other.files['out/_SUCCESS'] || other.files.out ? [[]] : [];
  expect([...wholes, ...reloaded, 'NOT_FOUND', ...(hadFinished ? [] : ['CONFLICT'])]).toContainEqual(seen);

  // The recovery may be killed too. Every kind of save starts with the same one.
  const recover = (io) => cleanUp(out, io, { olderThanMs: 0 });
  if (random() < 0.4)
    await killed(Math.floor(random() * 14), recover).catch((error) => expect(error.code).toBe('CONFLICT'));
  const stop = await recover(io).then(
    () => undefined,
    (error) => error,
  );
  const after = await filesIn(root, io);
  expect(after).toMatchObject(other.files);
  if (stop) {
    story.push(stop.message);
    expect([stop.code, hadFinished, other.log.length > 0, after]).toEqual(['CONFLICT', false, true, before]);
    expect(stop.message).toMatch(/The old data is|Of the old files/);
    const everywhere = oursIn(await filesIn(root, io, { hidden: true }));
    if (!fs.uploads) expect(everywhere).toEqual(expect.arrayContaining(spared(oldData)));
    // A new overwrite supersedes it, even if the first try is killed as well.
    const overwrite = (io) => save(io, out, flat('last 0', 'last 1'), { mode: 'overwrite' });
    await killed(Math.floor(random() * 30), overwrite);
    await overwrite(io);
    expect(await load(out, { conf })).toEqual([{ v: 'last 0' }, { v: 'last 1' }]);
  } else {
    expect(wholes).toContainEqual(oursIn(after));
    if (hadFinished) expect({ ...after, 'out/_SUCCESS': '' }).toEqual({ ...before, 'out/_SUCCESS': '' });
    if (other.log.length === 0 && oursIn(after).length > 0 && !('out' in after)) expect(after['out/_SUCCESS']).toBe('');
  }
  expect((await everythingIn(root, io)).filter((name) => /howdah|\(open\)/.test(name))).toEqual([]);
  await fs.delete(path, { recursive: true });
  if (!wasKilled) return 'not killed';
  return stop ? 'stopped' : hadFinished || oursIn(after).some((value) => value.startsWith('new')) ? 'new' : 'old';
}
