import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { cleanUp } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { load } from '../../../support/plain-formats.mjs';
import { scratch } from '../../../support/scratch.js';
import { everythingIn } from './behaviour.js';
import { quietIo } from './crashes.js';

const FIXTURES = new URL('../../../../fixtures/compatibility/', import.meta.url);
/** When the files of the stored saves were written, in seconds. */
const WRITTEN = 1.7e9;
/** The lock in each fixture is from another machine. */
export const SHORT_LEASE = { 'howdah.commit.lease.seconds': 0.01 };
const LONG_LEASE = { 'howdah.commit.lease.seconds': 600 };

export const OLD = ['old 0', 'old 1'];
const NEW = {
  overwrite: ['new 0', 'new 1'],
  append: ['new 0', 'new 1', ...OLD],
  'overwrite-partitions': ['new 0', 'new 1', 'old 1'],
};

/** What a save left when it was killed, for each step of its commit at which it had a journal. */
export const storedStates = (version: string, name: string) =>
  JSON.parse(readFileSync(new URL(`${version}/journals/${name}.json`, FIXTURES), 'utf8'));

export const valuesIn = async (out: string, conf) => (await load(out, { conf })).map(({ v }) => v).sort();

export function restoreOnDisk({ files, folders }) {
  const out = `${scratch()}/out`;
  for (const name of folders) mkdirSync(`${out}/${name}`, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(`${out}/${name}`), { recursive: true });
    writeFileSync(`${out}/${name}`, text);
    utimesSync(`${out}/${name}`, WRITTEN, WRITTEN);
  }
  return { out, conf: { ...SHORT_LEASE, 'howdah.local.fsync': false } };
}

/** The server picks upload ids, ETags and times, so the journal gets those in place of the stored ones. */
export async function restoreOnS3({ files, folders = [], tokens, uploads }, { endpoint, conf }) {
  const credentials = { accessKeyId: 'test', secretAccessKey: 'test-secret' };
  const settings = { region: 'us-east-1', forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' };
  const s3 = new S3({ endpoint, credentials, ...settings });
  const root = `${randomUUID()}/out`;
  const at = (name, token?) => ({
    Bucket: 'lake',
    Key: `${root}/${name}`,
    Metadata: token && { 'howdah-upload': token },
  });
  const journalName = Object.keys(files).find((name) => name.endsWith('.journal'));
  const journal = JSON.parse(files[journalName]);
  for (const name of folders) await s3.putObject({ ...at(`${name}/`), Body: Buffer.alloc(0) });
  for (const [name, text] of Object.entries(files)) {
    if (name !== journalName) await s3.putObject({ ...at(name, tokens[name]), Body: Buffer.from(text) });
  }
  for (const { name, source } of journal.adds) {
    source.path = `/${root}/${name}`;
    const upload = uploads.find(({ id }) => id === source.id);
    if (!upload) continue;
    source.id = (await s3.createMultipartUpload(at(name, upload.token))).UploadId;
    await s3.uploadPart({ ...at(name), UploadId: source.id, PartNumber: 1, Body: upload.text });
  }
  for (const old of journal.removes.filter(({ name }) => files[name]?.includes('old'))) {
    const { ETag, LastModified } = await s3.headObject(at(old.name));
    Object.assign(old, { version: ETag, modified: LastModified.getTime() });
  }
  await s3.putObject({ ...at(journalName), Body: JSON.stringify(journal) });
  s3.destroy();
  return { out: `s3a://lake/${root}`, conf: { ...conf, ...SHORT_LEASE } };
}

/** Every journal of this kind that any version has stored must still be recovered. */
export function storedJournals(kind: 'rename' | 'upload', restore) {
  const fixtures = readdirSync(FIXTURES, { recursive: true })
    .map((path) => new RegExp(`^(.+)/journals/${kind}-(.+)\\.json$`).exec(path)?.slice(1))
    .filter(Boolean);
  test.each(fixtures)(`the ${kind} journal of version %s, in mode %s, is recovered`, async (version, mode) => {
    const outcomes = [];
    for (const [step, state] of storedStates(version, `${kind}-${mode}`).entries()) {
      // Waiting out a lock is the same at every step, and a short lease is renewed without a pause.
      const files = Object.entries(state.files).filter(([name]) => step === 1 || !name.endsWith('.lock'));
      const { out, conf } = await restore({ ...state, files: Object.fromEntries(files) });
      await cleanUp(out, quietIo(step === 1 ? conf : { ...conf, ...LONG_LEASE }), { olderThanMs: 0 });
      const values = await valuesIn(out, conf);
      expect([OLD, NEW[mode]]).toContainEqual(values);
      // An append that nobody could see is undone, so that running it again does not double it.
      const wasVisible = files.some(([name]) => name === '_SUCCESS' || name.endsWith('_PUBLISHED'));
      if (mode === 'append' && !wasVisible) expect(values).toEqual(OLD);
      outcomes.push(values);
      const rest = (await everythingIn(out, quietIo(conf))).filter((name) => !/^k=.\/part-[^ ]*$/.test(name));
      expect(rest).toEqual(['_SUCCESS']);
    }
    // The last was killed after it wrote `_SUCCESS`.
    expect(outcomes.at(-1)).toEqual(NEW[mode]);
    if (kind === 'rename') expect(outcomes[1]).toEqual(OLD);
  });
}
