import { randomBytes, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { S3 } from '@aws-sdk/client-s3';
import { Conf, copy, glob, listFiles, openStore } from 'howdah/connectors';
import { beforeEach, describe, expect, test } from 'vitest';
import { writeAll } from '../../../../connectors/stores/whole-file.js';
import { lacks } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { load, save } from '../../../support/plain-formats.mjs';
import { useS3 } from '../../../support/s3.js';
import { scratch } from '../../../support/scratch.js';
import { quietIo } from '../../datasets/commit/crashes.js';
import { errorXml, faultyProxy, isCompletion, isDownload, isListing, isPart } from './proxy.js';

const MiB = 2 ** 20;

/** Each quirk of another server is put in front of the real one. */
describe.skipIf(lacks('s3'))('S3 as it is deployed', () => {
  const s3 = useS3();
  let root: string;
  beforeEach(() => {
    root = `/${randomUUID()}`;
  });

  async function connect(quirk?, settings = {}, bucket = 'lake') {
    const proxy = await faultyProxy(s3.endpoint, quirk);
    const settled = { ...proxy.conf, 'fs.s3a.multipart.size': '5m', ...settings };
    const conf = new Conf(settled);
    const { fs, uri } = await openStore(`s3a://${bucket}${root}`, conf);
    const put = async (name: string, content: string | Buffer = '1\n') =>
      writeAll([Buffer.from(content)], await fs.create(`${root}/${name}`, { overwrite: true }));
    const get = (name, range?) => buffer(fs.read(`${root}/${name}`, range));
    return { calls: proxy.calls, settings: settled, conf, fs, uri, put, get };
  }

  const sdk = () =>
    new S3({
      endpoint: s3.endpoint,
      region: 'us-east-1',
      forcePathStyle: true,
      credentials: { accessKeyId: 'test', secretAccessKey: 'test-secret' },
    });

  /** Passes a call on, and changes the answer. */
  async function altered(call, change) {
    const answer = await call.pass();
    const { status, body, headers } = { ...answer, ...change(answer) };
    return call.reply(status, body, { ...headers, 'content-length': Buffer.byteLength(body) });
  }

  test('a listed prefix with nothing below it is no folder (versioned MinIO, directory buckets)', async () => {
    const phantom = `<CommonPrefixes><Prefix>${root.slice(1)}/d=9/</Prefix></CommonPrefixes></ListBucketResult>`;
    const { put, uri, conf, settings } = await connect(
      (call) =>
        isListing(call) &&
        call.query.get('delimiter') &&
        call.query.get('prefix').replace(/d=$/, '') === `${root.slice(1)}/` &&
        altered(call, ({ body }) => ({ body: String(body).replace('</ListBucketResult>', phantom) })),
    );
    await put('d=1/a');
    expect((await glob(`${uri}/d=*`, conf)).map(({ path }) => path)).toEqual([`${root}/d=1`, `${root}/d=9`]);
    expect([await load(uri, { conf: settings }), await load(`${uri}/d=*`, { conf: settings })]).toEqual([[1], [1]]);
    expect(await listFiles(`${uri}/d=*`, conf)).toHaveLength(1);
    const folder = scratch();
    await copy(`${uri}/.`, folder, conf);
    expect(readdirSync(folder)).toEqual(['d=1']);
  });

  describe('an object that is decompressed on the way', () => {
    const plain = Buffer.from('a line of text\n'.repeat(10_000));
    const stored = gzipSync(plain);

    test('is read as it is stored, where the server allows that (GCS)', async () => {
      const marks = { 'x-goog-stored-content-encoding': 'gzip' };
      const { put, get, uri, conf, calls } = await connect((call) => {
        if (!isDownload(call)) return false;
        if (call.headers['accept-encoding'] !== 'gzip') return call.reply(200, plain, marks);
        return altered(call, ({ headers }) => ({ headers: { ...headers, ...marks, 'content-encoding': 'gzip' } }));
      });
      await put('a', stored);
      const folder = scratch();
      await copy(`${uri}/a`, folder, conf);
      expect([readFileSync(`${folder}/a`), await get('a'), await get('a', { start: 9 })]).toEqual([
        stored,
        stored,
        stored.subarray(9),
      ]);
      expect(calls.at(-1).headers.authorization).not.toContain('accept-encoding');
    });

    test.each([{}, { 'content-length': plain.length }])(
      'is otherwise an error, not a part of it: %j',
      async (headers) => {
        const { put, uri, conf } = await connect((call) => isDownload(call) && call.reply(200, plain, headers));
        await put('a', stored);
        await fails(copy(`${uri}/a`, scratch(), conf), 'UNSUPPORTED', 'decompresses');
      },
    );
  });

  test('parts are equal on a server that is not known to take others (R2)', async () => {
    const unnamed = (call) => altered(call, ({ headers }) => ({ headers: { ...headers, server: 'cloudflare' } }));
    const limit = { 'fs.s3a.internal.upload.part.count.limit': 3 };
    const sizesOf = async (settings) => {
      const { put, calls } = await connect(unnamed, { ...limit, ...settings });
      await put('a', Buffer.alloc(11 * MiB));
      return calls
        .filter(isPart)
        .map(({ size }) => size / MiB)
        .sort();
    };
    expect([await sizesOf({}), await sizesOf({ 'howdah.s3.parts.grow': true })]).toEqual([
      [1, 5, 5],
      [5, 6],
    ]);
  });

  test('a bucket with Object Lock and a default retention is written to', async () => {
    const Bucket = `locked-${randomUUID()}`;
    await sdk().createBucket({ Bucket, ObjectLockEnabledForBucket: true });
    const Rule = { DefaultRetention: { Mode: 'GOVERNANCE', Days: 1 } };
    await sdk().putObjectLockConfiguration({ Bucket, ObjectLockConfiguration: { ObjectLockEnabled: 'Enabled', Rule } });
    // The real server is content with a signed body, and verifies a Content-MD5. AWS insists on one.
    const refusal =
      '<Error><Code>InvalidRequest</Code><Message>Content-MD5 OR x-amz-checksum- HTTP header is required</Message></Error>';
    const strict = (call) => call.method === 'PUT' && !call.headers['content-md5'] && call.reply(400, refusal);
    for (const data of [randomBytes(10), randomBytes(11 * MiB)]) {
      const { put, get, calls } = await connect(strict, {}, Bucket);
      await put(`${data.length}`, data);
      expect((await get(`${data.length}`)).equals(data)).toBe(true);
      expect(calls.findLast(({ method }) => method === 'PUT').headers).toHaveProperty('content-md5');
    }
  });

  test('a directory bucket is asked only for prefixes that end in a slash', async () => {
    const page = `<ListBucketResult><IsTruncated>false</IsTruncated>${['part-0', 'other']
      .map((name) => `<Contents><Key>${root.slice(1)}/${name}</Key><Size>1</Size></Contents>`)
      .join('')}</ListBucketResult>`;
    const Expiration = new Date(Date.now() + 300_000).toISOString();
    const session = `<R><Credentials><AccessKeyId>a</AccessKeyId><SecretAccessKey>b</SecretAccessKey><SessionToken>c</SessionToken><Expiration>${Expiration}</Expiration></Credentials></R>`;
    function express(call) {
      if (call.query.has('session')) return call.reply(200, session);
      if (!isListing(call)) return call.reply(404);
      return call.query.get('prefix').endsWith('/')
        ? call.reply(200, page)
        : call.reply(400, errorXml('InvalidRequest'));
    }
    const { uri, conf } = await connect(express, {}, 'lake--use1-az4--x-s3');
    expect((await glob(`${uri}/part-*`, conf)).map(({ path }) => path)).toEqual([`${root}/part-0`]);
  });

  test('a policy for one prefix lets the first save through, and a forbidden object is not called missing', async () => {
    const isAllowed = (call) =>
      (call.query.get('prefix') ?? call.path.slice('/lake/'.length)).startsWith(`${root.slice(1)}/`);
    const { fs, uri, settings } = await connect(
      (call) => !isAllowed(call) && !call.query.has('delete') && call.reply(403, errorXml('AccessDenied')),
    );
    expect(await fs.stat(root)).toBeUndefined();
    await save(quietIo(settings), uri, [[1], [2]]);
    expect(await load(uri, { conf: settings })).toEqual([1, 2]);
    const blind = await connect((call) => call.method === 'HEAD' && call.reply(403));
    await fails(blind.fs.stat(`${root}/part-00000`), 'ACCESS_DENIED');
  });

  test.each([
    [{}, 1],
    [{ 'fs.s3a.multiobjectdelete.enable': false }, 0],
  ])('keys are deleted one by one where there is no bulk delete: %j', async (settings, attempts) => {
    const isBulk = (call) => call.query.has('delete');
    const { fs, put, calls } = await connect(
      (call) => isBulk(call) && call.reply(501, errorXml('NotImplemented')),
      settings,
    );
    await Promise.all(['a/1', 'a/2', 'b/1', 'b/2'].map((name) => put(name)));
    for (const name of ['a', 'b']) await fs.delete(`${root}/${name}`, { recursive: true });
    expect([await fs.stat(root), calls.filter(isBulk).length]).toEqual([undefined, attempts]);
  });

  test('an archived object is to be restored, and a completion that lost a race is not repeated', async () => {
    const { get, put, calls } = await connect((call) =>
      isDownload(call)
        ? call.reply(403, errorXml('InvalidObjectState'))
        : isCompletion(call) && call.reply(409, errorXml('ConditionalRequestConflict')),
    );
    await fails(get('a'), 'ACCESS_DENIED', 'Restore the object');
    await fails(put('a', Buffer.alloc(5 * MiB + 1)), 'CONFLICT', 'afresh');
    expect(calls.filter(isCompletion)).toHaveLength(1);
  });

  test('a download is checked against its stored checksum, if the settings ask for that', async () => {
    await sdk().putObject({ Bucket: 'lake', Key: `${root.slice(1)}/a`, Body: 'sound', ChecksumAlgorithm: 'CRC32' });
    const settings = { 'fs.s3a.checksum.validation': true };
    expect(String(await (await connect(undefined, settings)).get('a'))).toBe('sound');
    const damaged = await connect((call) => altered(call, () => ({ body: 'sOund' })), settings);
    await fails(damaged.get('a'), 'CORRUPT_DATA', 'checksum');
  });
});
