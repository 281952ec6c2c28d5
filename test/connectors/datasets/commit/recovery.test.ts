import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { Conf, cleanUp, copy, openStore } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { fails } from '../../../support/failures.js';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';
import { fileOf, scratch } from '../../../support/scratch.js';
import { NEW, OLD, partsOf, quietIo, warningIo } from './crashes.js';
import { filesIn, killer } from './model.js';
import { restoreOnDisk, storedStates, valuesIn } from './stored-journals.js';

const conf = { 'howdah.local.fsync': false };
const io = quietIo(conf);
const byKey = { partitionBy: 'k' };
const backfill = { mode: 'overwritePartitions', ...byKey };
const days = (v: string, ...keys: string[]) => [keys.map((k) => ({ k, v }))];

const knownSteps = new Map();

/** Gives a folder with the old data, and a save to it that was killed when one new file had appeared. */
async function halfSaved([old, options], ...saving) {
  const killed = await killer('/', conf);
  for (let step = knownSteps.get(JSON.stringify(saving)) ?? 12; ; step++) {
    const out = `${scratch()}/out`;
    await save(io, out, old, options);
    expect(await killed(step, (io) => save(io, out, ...saving))).toBe(true);
    knownSteps.set(JSON.stringify(saving), step);
    if (/new/.test(JSON.stringify(await filesIn(out, io)))) return out;
  }
}
const halfOverwritten = () => halfSaved([partsOf(OLD)], partsOf(NEW), { mode: 'overwrite' });
const halfBackfilled = () => halfSaved([days('old', 'a', 'b', 'c'), byKey], days('new', 'a', 'b'), backfill);

test('a folder that was reloaded after a kill is read and kept, and the error says where the old data is', async () => {
  const out = await halfOverwritten();
  writeFileSync(`${out}/part-00000`, '"reloaded"');
  writeFileSync(`${out}/_SUCCESS`, '');
  expect(await load(out)).toEqual(['reloaded']);
  const { code, message } = await cleanUp(out, io).catch((error) => error);
  await fails(save(io, out, [[1]], { mode: 'append' }), 'CONFLICT');
  await fails(copy(fileOf('1'), out, new Conf()), 'CONFLICT');
  expect([code, await load(/old data is in (\S+),/.exec(message)[1])]).toEqual(['CONFLICT', OLD]);
  rmSync(/delete file:\/\/(\S+),/.exec(message)[1]);
  await cleanUp(out, io);
  expect([await load(out), readdirSync(out)]).toEqual([['reloaded'], ['_SUCCESS', 'part-00000']]);
});

test('a reload of what 0.1 left is kept too', async () => {
  const half = storedStates('0.1', 'rename-overwrite').find(({ files }) => /new/.test(files['k=a/part-00000']));
  const { out, conf } = restoreOnDisk(half);
  writeFileSync(`${out}/k=a/part-00000`, '{"v":"reloaded"}');
  await fails(cleanUp(out, quietIo(conf)), 'CONFLICT', 'k=a/part-00000');
  expect(await valuesIn(`${out}/k=a/part-00000`, conf)).toEqual(['reloaded']);
});

test('old partitions come back around a file that another program has added', async () => {
  const out = await halfBackfilled();
  writeFileSync(`${out}/k=a/late`, '{"v":"late"}');
  await cleanUp(out, io);
  expect(await valuesIn(out, conf)).toEqual(['late', 'old', 'old', 'old']);
});

test('a copy, or a save to one partition, first recovers the folder above', async () => {
  const [copied, nested, saved] = [await halfBackfilled(), await halfBackfilled(), await halfBackfilled()];
  await copy(fileOf('{"v":"mended"}'), `${copied}/k=a/part-00000`, new Conf(), { existing: 'overwrite' });
  await copy(`${scratch({ 'out/k=a/part-00000': '{"v":"mended"}' })}/.`, `${nested}/..`, new Conf(), {
    existing: 'overwrite',
  });
  await save(io, `${saved}/k=a`, [[{ v: 'mended' }]], { mode: 'overwrite' });
  for (const out of [copied, nested, saved]) {
    expect([await valuesIn(out, conf), existsSync(`${out}/_howdah`)]).toEqual([['mended', 'old', 'old'], false]);
  }
});

test('a backfill supersedes a stuck one only if it replaces the same partitions', async () => {
  const out = await halfBackfilled();
  writeFileSync(`${out}/_SUCCESS`, '');
  await fails(load(out), 'CONFLICT');
  await fails(save(io, out, days('again', 'a'), backfill), 'CONFLICT', '_SUCCESS');
  await save(io, out, days('again', 'a', 'b'), backfill);
  expect([await valuesIn(out, conf), existsSync(`${out}/_howdah`)]).toEqual([['again', 'again', 'old'], false]);
});

test('a backfill knows a partition however it is escaped, and warns of one that only looks alike', async () => {
  const out = scratch({ 'k=New%20York/a': '{"v":"old"}', 'k=01/a': '{"v":"kept"}', 'k=10/a': '{"v":"other"}' });
  const watched = warningIo(conf);
  await save(watched, out, days('new', 'New York', '1'), backfill);
  expect(await valuesIn(out, conf)).toEqual(['kept', 'new', 'new', 'other']);
  expect(watched.warnings).toEqual([expect.stringMatching(/k=01 is kept.* k=1,/)]);
});

test('overwriting partitions needs partitions, a folder and a setting that Spark knows', async () => {
  const setting = (value) => quietIo({ ...conf, 'spark.sql.sources.partitionOverwriteMode': value });
  const out = scratch({ 'k=a/a': '1' });
  await fails(save(io, out, [[2]], { mode: 'overwritePartitions' }), 'INVALID_ARGUMENT', 'needs partitionBy');
  await fails(save(io, fileOf('1'), days('new', 'a'), backfill), 'UNSUPPORTED', 'it is a file');
  await fails(save(setting('dinamic'), out, days('new', 'b'), { mode: 'overwrite', ...byKey }), 'INVALID_ARGUMENT');
  await save(setting('dynamic'), out, [[2]], { mode: 'overwrite' });
  expect(await load(out)).toEqual([2]);
});

test('a damaged journal, or one that leads out of the folder, is not acted on', async () => {
  const out = await halfOverwritten();
  const journal = `${out}/_howdah/${readdirSync(`${out}/_howdah`).find((name) => name.endsWith('.journal'))}`;
  const escaping = { version: 2, adds: [{ name: '../a', source: '_0' }], removes: [], replaces: [], supersedes: [] };
  for (const text of [JSON.stringify(escaping), '{"version":3}', '{"version":1}', 'null']) {
    writeFileSync(journal, text);
    await fails(cleanUp(out, io), 'UNSUPPORTED');
  }
  writeFileSync(journal, '{"vers');
  await fails(cleanUp(out, io), 'CONFLICT', 'damaged');
  expect(await load(journal.replace('.journal', '/_old'))).toEqual(OLD);
});

test('undoing an append leaves a link to a partition folder', async () => {
  const out = await halfSaved([days('old', 'a'), byKey], days('new', 'a', 'b'), {
    mode: 'append',
    ...byKey,
  });
  renameSync(`${out}/k=a`, `${out}/../moved`);
  symlinkSync('../moved', `${out}/k=a`);
  await cleanUp(out, io);
  expect(await valuesIn(out, conf)).toEqual(['old']);
});

test('a plug-in store that gives a renamed file a new version is recovered', async () => {
  const out = await halfOverwritten();
  const plugIn = quietIo(conf);
  const { fs } = await openStore(out, plugIn.conf);
  const stat = fs.stat.bind(fs);
  fs.stat = (path) => stat(path).then((status) => status && { ...status, version: path });
  await cleanUp(out, plugIn);
  expect(await load(out)).toEqual(OLD);
});

test('the work folder gets the mode of the target, but not through a link', async () => {
  const root = scratch({ 'out/a': '1', 'linked/a': '1' });
  mkdirSync(`${root}/private`, 0o700);
  symlinkSync('../private', `${root}/linked/_howdah`);
  for (const name of ['out', 'linked']) {
    chmodSync(`${root}/${name}`, 0o1777);
    await beginSave(io, `${root}/${name}`, { mode: 'append' });
  }
  expect(['out/_howdah', 'private'].map((name) => statSync(`${root}/${name}`).mode & 0o7777)).toEqual([0o1777, 0o700]);
});
