import { randomUUID } from 'node:crypto';
import { cleanUp, openStore } from 'howdah/connectors';
import { beforeEach, describe, expect, test } from 'vitest';
import { writeText } from '../../../../connectors/stores/whole-file.js';
import { lacks } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';
import { useS3 } from '../../../support/s3.js';
import { errorXml, faultyProxy, isCompletion, isListing } from '../../stores/s3/proxy.js';
import { everythingIn } from './behaviour.js';
import { killSave, NEW, OLD, partsOf, quietIo, warningIo } from './crashes.js';
import { commitModel, filesIn } from './model.js';
import { registerReleasedStore } from './released-store.js';
import { restoreOnS3, storedJournals, storedStates, valuesIn } from './stored-journals.js';

const overwrite = { mode: 'overwrite' };
const isUploadListing = (call) => call.method === 'GET' && call.query.has('uploads');
const isPartListing = (call) => call.method === 'GET' && call.query.has('uploadId');

describe.skipIf(lacks('s3'))('commits on a real S3 server', () => {
  const s3 = useS3();
  storedJournals('upload', (state) => restoreOnS3(state, s3));
  commitModel('S3', () => s3, { swaps: false, isServer: true });

  let io: ReturnType<typeof quietIo>;
  let fs: Awaited<ReturnType<typeof openStore>>['fs'];
  let root: string;
  let out: string;
  beforeEach(async () => {
    io = quietIo(s3.conf);
    ({ fs } = await openStore(s3.uri, io.conf));
    root = `/${randomUUID()}`;
    out = `${s3.uri}${root}/out`;
  });
  const read = () => load(out, { conf: s3.conf });
  const stored = () => everythingIn(out, io);
  const through = async (fault) => warningIo((await faultyProxy(s3.endpoint, fault)).conf);
  const isDenied = (call) => call.reply(403, errorXml('AccessDenied'));

  test('a journal that cannot be deleted gets a warning, and is never replayed', async () => {
    await save(io, out, partsOf(OLD));
    const careless = await through((call) => call.method === 'DELETE' && /journal$/.test(call.path) && isDenied(call));
    await save(careless, out, partsOf(NEW), overwrite);
    expect(careless.warnings).toEqual([expect.stringContaining('its journal stays')]);
    await writeText(fs, `${root}/out/part-00002`, '"late"');
    await writeText(fs, `${root}/out/part-00001`, '"mended"');
    await save(careless, out, [['appended']], { mode: 'append' });
    expect(await read()).toEqual(['new 0', 'mended', 'late', 'appended']);
    await save(io, out, [['ignored']], { mode: 'ignore' });
    expect([await read(), await stored()]).toEqual([
      ['new 0', 'mended', 'late', 'appended'],
      expect.not.arrayContaining([expect.stringContaining('howdah')]),
    ]);
  });

  test('a finished overwrite of 0.1 is not replayed', async () => {
    const { out, conf } = await restoreOnS3(storedStates('0.1', 'upload-overwrite').at(-1), s3);
    const { path } = await openStore(out, io.conf);
    await writeText(fs, `${path}/k=b/late`, '{"v":"late"}');
    await writeText(fs, `${path}/k=a/part-00000`, '{"v":"mended"}');
    await cleanUp(out, quietIo(conf));
    expect(await valuesIn(out, conf)).toEqual(['late', 'mended', 'new 1']);
  });

  test('half an append of 0.1 is refused and then undone, although another program has written _SUCCESS', async () => {
    const half = storedStates('0.1', 'upload-append').find(({ uploads }) => uploads.length === 1);
    const { out, conf } = await restoreOnS3(half, s3);
    const { path } = await openStore(out, io.conf);
    await writeText(fs, `${path}/k=a/spark`, '{"v":"spark"}');
    await writeText(fs, `${path}/_SUCCESS`, '');
    await fails(valuesIn(out, conf), 'CONFLICT');
    await cleanUp(out, quietIo(conf));
    expect(await valuesIn(out, conf)).toEqual(['old 0', 'old 1', 'spark']);
  });

  test.each([
    ['ListParts', () => false],
    ['a listing, where ListParts is denied', (call) => isPartListing(call) && isDenied(call)],
  ])('an overwrite finds a lost upload by %s, before it replaces anything', async (_, fault) => {
    await save(io, out, partsOf(OLD));
    const before = await stored();
    const job = await beginSave(await through(fault), out, overwrite);
    const receipts = [await job.task(0, [NEW[0]]), await job.task(1, [NEW[1]])];
    await fs.uploads.abort(receipts[1][0].source);
    await fails(job.commit(receipts), 'NOT_FOUND', /part-00001 has been aborted.*old data is untouched/);
    await job.abort();
    expect([await read(), await stored()]).toEqual([OLD, before]);
  });

  test('a server that refuses the largest file at the end, as R2 does for unequal parts, loses nothing', async () => {
    await save(io, out, partsOf(OLD));
    const r2 = await through(
      (call) => isCompletion(call) && /00001/.test(call.path) && call.reply(400, errorXml('InvalidPart')),
    );
    await fails(save(r2, out, partsOf(['small', 'the largest']), overwrite), 'IO_FAILED', 'InvalidPart');
    expect([await read(), await stored()]).toEqual([OLD, ['_SUCCESS', 'part-00000', 'part-00001', 'part-00002']]);
  });

  test('an overwrite that the server will never let finish is superseded by the next', async () => {
    await save(io, out, partsOf(OLD));
    let doomed: string;
    const r2 = await through((call) => {
      if (!isCompletion(call) || !/00001/.test(call.path)) return false;
      doomed ??= call.query.get('uploadId');
      return doomed === call.query.get('uploadId') && call.reply(400, errorXml('InvalidPart'));
    });
    await fails(save(r2, out, partsOf(NEW), overwrite), 'IO_FAILED', /half done.*'overwrite'/);
    await fails(save(r2, out, [['more']], { mode: 'append' }), 'IO_FAILED', 'half done');
    await save(r2, out, partsOf(['a', 'b']), overwrite);
    expect([await read(), await stored()]).toEqual([
      ['a', 'b'],
      ['_SUCCESS', 'part-00000', 'part-00001'],
    ]);
  });

  test('an append that may not write _SUCCESS is undone', async () => {
    await writeText(fs, `${root}/out/theirs`, '1');
    const limited = await through((call) => call.method === 'PUT' && /_SUCCESS$/.test(call.path) && isDenied(call));
    await fails(save(limited, out, partsOf(NEW), { mode: 'append' }), 'ACCESS_DENIED');
    expect(await stored()).toEqual(['theirs']);
  });

  test('a file that appears during the commit is not replaced, and a server with no conditions still works', async () => {
    const raced = await through(async (call) => {
      if (isCompletion(call) && /00001/.test(call.path)) await writeText(fs, `${root}/out/part-00001`, '"theirs"');
    });
    await fails(save(raced, out, partsOf(NEW)), 'ALREADY_EXISTS');
    expect(await filesIn(out, io)).toEqual({ 'part-00001': '"theirs"' });
    const plain = await through((call) => call.headers['if-none-match'] && call.reply(501, errorXml('NotImplemented')));
    await save(plain, out, partsOf(NEW), overwrite);
    expect(await read()).toEqual(NEW);
  });

  test('a lost answer is never reported as a lost race', async () => {
    let hasLanded = false;
    const flaky = await through(async (call) => {
      if (hasLanded) return call.method === 'HEAD' && call.reply(500);
      if (call.method !== 'PUT') return false;
      await call.pass();
      hasLanded = true;
      return call.response.destroy();
    });
    const sink = await (await openStore(out, flaky.conf)).fs.create(`${root}/out`);
    await fails(sink.close(), 'IO_FAILED');
  });

  test('an overwrite removes the markers of the folders that it drops', async () => {
    await fs.mkdirs(`${root}/out/k=a/empty`);
    await writeText(fs, `${root}/out/k=a_$folder$`, '');
    await save(io, out, partsOf(NEW), overwrite);
    expect((await fs.listObjects(`${root}/out`)).map(({ path }) => path.split('/out/')[1])).toEqual(await stored());
  });

  test.each(['error', 'ignore'])('a listed folder with no object in it is no data, in mode %s', async (mode) => {
    // Versioned MinIO lists deleted folders, and a directory bucket those of open uploads.
    const haunted = await through(async (call) => {
      if (!isListing(call) || !call.query.get('delimiter') || call.query.get('prefix') !== `${root.slice(1)}/out/`)
        return;
      const ghost = `<CommonPrefixes><Prefix>${root.slice(1)}/out/k=gone/</Prefix></CommonPrefixes></ListBucketResult>`;
      return call.reply(200, String((await call.pass()).body).replace('</ListBucketResult>', ghost));
    });
    await save(haunted, out, [[{ k: 'a', v: 1 }]], { mode, partitionBy: 'k' });
    expect(await read()).toEqual([{ k: 'a', v: 1 }]);
    await fails(save(haunted, out, [[1]]), 'ALREADY_EXISTS');
  });

  test('a directory bucket is asked only for uploads below a prefix that ends in a slash', async () => {
    const prefixes = [];
    const { conf } = await faultyProxy(s3.endpoint, (call) => {
      prefixes.push(call.query.get('prefix'));
      const uploads = ['team/out/a', 'team/out-2/b'].map(
        (key) => `<Upload><Key>${key}</Key><UploadId>1</UploadId></Upload>`,
      );
      return call.reply(200, `<ListMultipartUploadsResult>${uploads.join('')}</ListMultipartUploadsResult>`);
    });
    process.env.AWS_S3_DISABLE_EXPRESS_SESSION_AUTH = 'true';
    const express = await openStore('s3a://lake--use1-az4--x-s3', quietIo(conf).conf);
    const open = await express.fs.uploads.list('/team/out');
    delete process.env.AWS_S3_DISABLE_EXPRESS_SESSION_AUTH;
    expect([prefixes, open.map(({ path }) => path)]).toEqual([['team/'], ['/team/out/a']]);
  });

  test('a policy for only what is below the target allows every mode, with no warning', async () => {
    const allowed = `${root.slice(1)}/out/`;
    const confined = await through((call) => {
      const key = call.query.get('prefix') ?? call.path.replace(/^\/lake\/?/, '');
      return !call.query.has('delete') && !key.startsWith(allowed) && isDenied(call);
    });
    await save(confined, out, partsOf(OLD));
    await save(confined, out, partsOf(NEW), overwrite);
    await save(confined, out, [['more']], { mode: 'append' });
    expect([await read(), confined.warnings]).toEqual([[...NEW, 'more'], []]);
  });

  test('the uploads of a killed save are aborted on a server that lists them by exact key, as MinIO does', async () => {
    const { conf } = await faultyProxy(s3.endpoint, async (call) => {
      if (!isUploadListing(call)) return false;
      const isAsked = (upload) => upload.includes(`<Key>${call.query.get('prefix')}</Key>`);
      const all = String((await call.pass()).body);
      return call.reply(
        200,
        all.replace(/<Upload>.*?<\/Upload>/gs, (upload) => (isAsked(upload) ? upload : '')),
      );
    });
    await save(quietIo(conf), out, [['old']]);
    await killSave({ uri: out, conf, options: overwrite, partitions: partsOf(NEW), step: 0 });
    expect(await fs.uploads.list(root)).toHaveLength(2);
    expect(await cleanUp(out, quietIo(conf))).toEqual({ recovered: 0, stagings: 1, uploads: 2 });
    const job = await beginSave(quietIo(conf), out, overwrite);
    await job.task(0, ['loser']);
    await job.commit([await job.task(0, ['winner'], 1)]);
    expect([await read(), await stored()]).toEqual([['winner'], ['_SUCCESS', 'part-00000']]);
  });

  test('a plug-in object store with only the calls of 0.1 saves in every mode, and recovers', async () => {
    registerReleasedStore('released', 's3a');
    const uri = out.replace('s3a', 'released');
    const days = (...values) => [values.map((k) => ({ k, v: values.length }))];
    await save(io, uri, days('a', 'b', 'c'), { partitionBy: 'k' });
    await save(io, uri, days('a', 'b'), { partitionBy: 'k', ...overwrite });
    await save(io, uri, days('b'), { partitionBy: 'k', mode: 'overwritePartitions' });
    expect(await read()).toEqual([
      { k: 'a', v: 2 },
      { k: 'b', v: 1 },
    ]);
    await killSave({ uri: out, conf: s3.conf, options: overwrite, partitions: partsOf(NEW), step: 4 });
    expect(await cleanUp(uri, io)).toMatchObject({ recovered: 1 });
    expect([await read(), await stored()]).toEqual([NEW, ['_SUCCESS', 'part-00000', 'part-00001']]);
  });
});
