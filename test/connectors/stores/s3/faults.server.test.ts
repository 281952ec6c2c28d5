import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { Conf, cleanUp, copy, glob, listFiles, openStore, writeBatches } from 'howdah/connectors';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { writeAll } from '../../../../connectors/stores/whole-file.js';
import { lacks } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';
import { useS3 } from '../../../support/s3.js';
import { scratch } from '../../../support/scratch.js';
import { everythingIn } from '../../datasets/commit/behaviour.js';
import { killSave, NEW, OLD, partsOf, quietIo } from '../../datasets/commit/crashes.js';
import { errorXml, faultyProxy, isCompletion, isDownload, isListing, isPart } from './proxy.js';

const MiB = 2 ** 20;

describe.skipIf(lacks('s3'))('S3', () => {
  const s3 = useS3();
  let root: string;
  let uri: string;
  beforeEach(() => {
    root = `/${randomUUID()}`;
    uri = s3.uri + root;
  });
  afterEach(() => vi.unstubAllEnvs());

  /** The store, through a proxy that injects `fault`. */
  async function connect(fault?, settings = {}) {
    const proxy = await faultyProxy(s3.endpoint, fault);
    const conf = { ...proxy.conf, 'fs.s3a.multipart.size': '5m', ...settings };
    const { fs } = await openStore(uri, new Conf(conf));
    const put = async (name: string, content: string | Buffer = '1', options = { overwrite: true }) =>
      writeAll([Buffer.from(content)], await fs.create(`${root}/${name}`, options));
    return { ...proxy, conf, fs, put, get: (name, range?) => buffer(fs.read(`${root}/${name}`, range)) };
  }
  const stored = () => everythingIn(uri, quietIo(s3.conf));

  describe('reads', () => {
    const data = randomBytes(MiB);

    test('that stop early give their socket back', async () => {
      const { fs, put } = await connect(undefined, { 'fs.s3a.connection.maximum': 2, 'fs.s3a.retry.limit': 0 });
      await put('a', data.subarray(0, MiB / 2));
      for (let i = 0; i < 200; i++) {
        const chunks = fs.read(`${root}/a`);
        expect((await chunks.next()).value[0]).toBe(data[0]);
        await chunks.return();
      }
    });

    test('wait for a socket only until a deadline', async () => {
      const settings = {
        'fs.s3a.connection.maximum': 1,
        'fs.s3a.connection.establish.timeout': 200,
        'fs.s3a.retry.limit': 0,
      };
      const { fs, get } = await connect(
        ({ response }) => response.writeHead(200, { 'content-length': 2 }).write('x') || true,
        settings,
      );
      const holder = fs.read(`${root}/a`);
      await holder.next();
      await fails(get('a'), 'CONNECTION_FAILED');
      await holder.return();
    });

    test.each(['resets', 'goes silent'])('go on from the last byte when the server %s', async (how) => {
      let faults = 2;
      async function halve(call) {
        if (!isDownload(call) || faults-- <= 0) return false;
        const { status, headers, body } = await call.pass();
        call.response.writeHead(status, headers).write(body.subarray(0, body.length / 2));
        if (how === 'resets') setTimeout(() => call.response.destroy(), 50);
        return true;
      }
      await (await connect()).put('a', data);
      const { get, calls } = await connect(halve, { 'fs.s3a.connection.timeout': '300ms' });
      expect((await get('a')).equals(data)).toBe(true);
      expect(calls.at(-1).headers).toMatchObject({
        range: expect.stringMatching(/^bytes=[1-9]/),
        'if-match': expect.any(String),
      });
    });

    test('ask for the rest when the server sends only the start of a range', async () => {
      const { get } = await connect((call) => {
        const start = Number(/\d+/.exec(call.headers.range));
        const part = 'abcdefgh'.slice(start, start + 3);
        return call.reply(206, part, { 'content-range': `bytes ${start}-${start + part.length - 1}/8` });
      });
      for (const end of [8, 100, Infinity]) expect(String(await get('a', { start: 1, end }))).toBe('bcdefgh');
    });

    test('give up when no byte ever comes', async () => {
      const { get, calls } = await connect(({ response }) => {
        response.writeHead(200, { 'content-length': 10 }).flushHeaders();
        return response.socket.end();
      });
      await fails(get('a'), 'CONNECTION_FAILED', `${uri}/a`);
      expect(calls).toHaveLength(8);
    });

    test('fail when the object is replaced between two ranges, even if the server ignores If-Match', async () => {
      const direct = await connect();
      await direct.put('a', 'xxxx');
      const { version } = (await direct.fs.list(root))[0];
      expect(String(await direct.get('a', { end: 2, version }))).toBe('xx');
      await direct.put('a', 'yyyy');
      await fails(direct.get('a', { start: 2, version }), 'CONFLICT');
      const careless = await connect((call) =>
        call.reply(206, 'yy', { etag: '"new"', 'content-range': 'bytes 2-3/4' }),
      );
      await fails(careless.get('a', { start: 2, version }), 'CONFLICT');
    });

    test('never take the whole object for a range, or encrypted bytes for data', async () => {
      await fails((await connect((call) => call.reply(200, 'abcd'))).get('a', { start: 2 }), 'UNSUPPORTED');
      await fails(
        (await connect((call) => call.reply(200, 'abcd', { 'x-amz-meta-x-amz-key-v2': 'k' }))).get('a'),
        'UNSUPPORTED',
      );
    });
  });

  describe('writes', () => {
    test('leave no object and no upload when the source of a gzip writer throws after two parts', async () => {
      const { conf, calls } = await connect();
      async function* source() {
        for (let i = 0; i < 100 && calls.filter(isPart).length < 2; i++) yield [randomBytes(MiB).toString('base64')];
        throw new Error('The source broke.');
      }
      await (await connect()).put('other');
      await expect(writeBatches('text', `${uri}/out`, source(), { conf, codec: 'gzip' })).rejects.toThrow(
        'source broke',
      );
      expect(calls.filter(isPart).length).toBeGreaterThan(1);
      expect(await stored()).toEqual(['other']);
    });

    test('use larger parts to stay within the limit, and abort past it', async () => {
      const { put, calls } = await connect(undefined, { 'fs.s3a.internal.upload.part.count.limit': 3 });
      await put('a', Buffer.alloc(21 * MiB));
      expect(
        calls
          .filter(isPart)
          .map((call) => call.size / MiB)
          .sort(),
      ).toEqual([16, 5]);
      const limited = await connect(undefined, { 'fs.s3a.internal.upload.part.count.limit': 1 });
      await fails(limited.put('b', Buffer.alloc(6 * MiB)), 'LIMIT_EXCEEDED');
      expect(await stored()).toEqual(['a']);
    });

    test('replay throttled parts, and do not take a 200 with an error for success', async () => {
      const refusals = new Map();
      function throttle(call) {
        const key = call.query.get('partNumber');
        const count = isPart(call) || isCompletion(call) ? (refusals.get(key) ?? 0) : Infinity;
        if (count < Infinity) refusals.set(key, count + 1);
        if (isCompletion(call)) return count < 1 && call.reply(200, errorXml('InternalError'));
        return count < 5 && call.reply(503, errorXml('SlowDown'));
      }
      const data = randomBytes(5 * MiB + 1);
      const { put, get } = await connect(throttle);
      await put('a', data);
      expect([(await get('a')).equals(data), Object.fromEntries(refusals)]).toEqual([true, { 1: 6, 2: 6, null: 2 }]);
      const broken = await connect((call) => isCompletion(call) && call.reply(200, errorXml('InternalError')));
      await fails(broken.put('b', data), 'IO_FAILED', 'InternalError');
      expect(await stored()).toEqual(['a']);
    });

    test('survive the loss of the first answer to every request', async () => {
      const seen = new Set();
      const { conf, put, get } = await connect(async (call) => {
        if (seen.size === seen.add(`${call.method} ${call.path} ${call.query}`).size) return false;
        await call.pass();
        return call.response.destroy();
      });
      await put('a', 'once', {});
      await save(quietIo(conf), `${uri}/out`, partsOf(NEW));
      await save(quietIo(conf), `${uri}/one`, [NEW], { singleFile: true });
      expect([String(await get('a')), await load([`${uri}/out`, `${uri}/one`], { conf })]).toEqual([
        'once',
        [...NEW, ...NEW],
      ]);
      expect(await stored()).toEqual(['a', 'one', 'out/_SUCCESS', 'out/part-00000', 'out/part-00001']);
    });

    test('work on a server that refuses checksum headers, and a commit copies nothing', async () => {
      const isChecksum = (name) => /checksum|x-amz-trailer/.test(name);
      const { conf, fs, calls } = await connect(
        (call) => Object.keys(call.headers).some(isChecksum) && call.reply(400),
      );
      await save(quietIo(conf), `${uri}/out`, partsOf(NEW));
      expect(calls.filter((call) => call.headers['x-amz-copy-source'] || isDownload(call))).toEqual([]);
      expect(await load(`${uri}/out`, { conf })).toEqual(NEW);
      await fs.delete(root, { recursive: true });
      expect(await fs.stat(root)).toBeUndefined();
    });

    test('undo an overwrite that fails before it has replaced anything, and finish later one that fails after', async () => {
      const out = `${uri}/out`;
      const refusing = async (part) =>
        (await connect((call) => isCompletion(call) && call.path.includes(part) && call.reply(403))).conf;
      await save(quietIo(s3.conf), out, partsOf(OLD));
      const before = await stored();
      await fails(save(quietIo(await refusing('part-')), out, partsOf(NEW), { mode: 'overwrite' }), 'ACCESS_DENIED');
      await fails(save(quietIo(await refusing('part-00004')), out, partsOf(NEW), { mode: 'append' }), 'ACCESS_DENIED');
      expect([await load(out, { conf: s3.conf }), await stored()]).toEqual([OLD, before]);
      await fails(
        save(quietIo(await refusing('part-00001')), out, partsOf(NEW), { mode: 'overwrite' }),
        'ACCESS_DENIED',
        'howdah clean',
      );
      await fails(load(out, { conf: s3.conf }), 'CONFLICT');
      expect(await cleanUp(out, quietIo(s3.conf))).toMatchObject({ recovered: 1 });
      expect([await load(out, { conf: s3.conf }), await stored()]).toEqual([NEW, before.slice(0, 3)]);
    });

    test("can be cleared after a kill, and another program's upload only once it is old", async () => {
      const { fs, put } = await connect();
      await put('other');
      await killSave({ uri: `${uri}/out`, conf: s3.conf, partitions: partsOf(NEW), step: 0 });
      await (await fs.uploads.start(`${root}/out/foreign.bin`)).close();
      expect(await cleanUp(`${uri}/out`, quietIo(s3.conf))).toEqual({ recovered: 0, stagings: 1, uploads: 2 });
      expect(await cleanUp(uri, quietIo(s3.conf), { olderThanMs: 0 })).toMatchObject({ uploads: 1 });
      expect(await stored()).toEqual(['other']);
    });

    test('are all aborted when they fill several pages', async () => {
      const { conf, put } = await connect(undefined, { 'fs.s3a.paging.maximum': 3 });
      await put('other');
      const job = await beginSave(quietIo(conf), `${uri}/out`);
      await Promise.all([0, 0, 1, 1, 1, 2, 3, 3].map((partition) => job.task(partition, [1])));
      await job.abort();
      expect(await stored()).toEqual(['other']);
    });

    test('refuse to overwrite an input that is named by another scheme', async () => {
      await (await connect()).put('out/a');
      await fails(
        save(quietIo(s3.conf), `${uri}/out`, [], { mode: 'overwrite' }, [`s3://lake${root}/out/a`]),
        'INVALID_ARGUMENT',
      );
    });
  });

  describe('listings', () => {
    const page = (keys: string[], more = '<IsTruncated>false</IsTruncated>') =>
      `<ListBucketResult>${more}${keys.map((key) => `<Contents><Key>${key}</Key><Size>1</Size></Contents>`).join('')}</ListBucketResult>`;
    const next = (token = '') =>
      `<IsTruncated>true</IsTruncated>${token && `<NextContinuationToken>${token}</NextContinuationToken>`}`;

    test('leave out folder markers, and a recursive delete removes them', async () => {
      const { fs, put, conf } = await connect();
      await fs.mkdirs(`${root}/in/sub`);
      await Promise.all([
        put('in/', ''),
        put('in/a.txt'),
        put('in/old_$folder$', ''),
        put('in_$folder$', ''),
        put('in/ pad '),
      ]);
      expect((await listFiles(`${uri}/in`, new Conf(conf))).map(({ path }) => path.slice(root.length))).toEqual([
        '/in/ pad ',
        '/in/a.txt',
      ]);
      expect(await load(`${uri}/in`, { conf })).toEqual([1, 1]);
      await fs.delete(`${root}/in`, { recursive: true });
      expect(await fs.stat(root)).toBeUndefined();
    });

    test('go on past an empty page', async () => {
      const keys = Array.from({ length: 2300 }, (_, index) => `in/${index}`);
      const pages = { null: page(keys.slice(0, 1000), next('a')), a: page([], next('b')), b: page(keys.slice(1000)) };
      const { fs } = await connect((call) => call.reply(200, pages[call.query.get('continuation-token')]));
      expect((await fs.list('/in')).map(({ path }) => path.slice(1))).toEqual(keys);
    });

    test.each([page(['in/a'], next()), page(['in/a'], next('same')), '<html><body>Sign in</body></html>'])(
      'fail on %s',
      async (body) => {
        await fails((await connect((call) => call.reply(200, body))).fs.list('/in'), 'IO_FAILED');
      },
    );

    test('never let a key lead a copy out of its folder', async () => {
      const { conf } = await connect((call) => (isListing(call) ? call.reply(200, page(['in/..'])) : call.reply(404)));
      await fails(copy('s3a://lake/in', `${scratch()}/to`, new Conf(conf)), 'UNSUPPORTED');
    });

    test('of a glob send its literal prefix', async () => {
      const { conf, put, calls } = await connect();
      await Promise.all([put('2025-12'), put('2026-01')]);
      expect((await glob(`${uri}/2026-*`, new Conf(conf))).map((entry) => entry.uri)).toEqual([`${uri}/2026-01`]);
      const full = calls.filter((call) => isListing(call) && call.query.get('max-keys') !== '1');
      expect(full.map((call) => call.query.get('prefix'))).toEqual([`${root.slice(1)}/2026-`]);
    });

    test('delete at most 1,000 keys in a request, and report a key that stays', async () => {
      const keys = Array.from({ length: 1001 }, (_, index) => `in/${index}`);
      const { fs, calls } = await connect((call) => {
        if (call.method === 'POST')
          return call.reply(
            200,
            `<DeleteResult>${call.size < 500 ? '<Error><Key>in/1000</Key></Error>' : ''}</DeleteResult>`,
          );
        return isListing(call) ? call.reply(200, page(keys)) : call.reply(call.method === 'HEAD' ? 404 : 403);
      });
      await fails(fs.delete('/in', { recursive: true }), 'ACCESS_DENIED', 'in/1000');
      expect(calls.filter((call) => call.method === 'POST')).toHaveLength(2);
    });
  });

  describe('settings', () => {
    test.each(['stat', 'get'])('follow a redirect to the region of the bucket once: %s', async (first) => {
      await (await connect()).put('a');
      const isWrong = (call) => call.headers.authorization.includes('/eu-west-1/');
      const redirect = (call) => isWrong(call) && call.reply(301, '', { 'x-amz-bucket-region': 'us-east-1' });
      const { fs, get, calls } = await connect(redirect, { 'fs.s3a.endpoint.region': 'eu-west-1' });
      if (first === 'stat') await fs.stat(`${root}/a`);
      expect([String(await get('a')), String(await get('a')), calls.filter(isWrong).length]).toEqual(['1', '1', 1]);
    });

    test('take the region from a server that refuses the one in the signature', async () => {
      await (await connect(undefined, { 'fs.s3a.endpoint.region': 'eu-west-1' })).put('a', '1', {});
      expect(await stored()).toEqual(['a']);
    });

    test("take a bucket's own keys over the general ones, and those over the environment's", async () => {
      vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'wrong');
      const settings = { 'fs.s3a.secret.key': 'wrong', 'fs.s3a.bucket.lake.secret.key': 'test-secret' };
      await (await connect(undefined, settings)).put('a');
      expect(await stored()).toEqual(['a']);
    });

    test('come from the standard AWS variables and profiles', async () => {
      const folder = scratch({ keys: '[etl]\naws_access_key_id=test\naws_secret_access_key=test-secret\n' });
      const variables = {
        AWS_ENDPOINT_URL: s3.endpoint,
        AWS_PROFILE: 'etl',
        AWS_SHARED_CREDENTIALS_FILE: `${folder}/keys`,
        AWS_CONFIG_FILE: `${folder}/none`,
      };
      for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
      vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
      await save(quietIo(), `${uri}/a`, [[1]], { singleFile: true });
      expect(await stored()).toEqual(['a']);
    });

    test('can make requests anonymous', async () => {
      const anonymous = {
        'fs.s3a.aws.credentials.provider': 'org.apache.hadoop.fs.s3a.AnonymousAWSCredentialsProvider',
      };
      const { get, calls } = await connect((call) => call.reply(200, 'public'), anonymous);
      expect([String(await get('a')), calls[0].headers.authorization]).toEqual(['public', undefined]);
    });

    const key = randomBytes(32).toString('base64');
    const SSE = 'x-amz-server-side-encryption';
    test.each([
      [{ 'fs.s3a.server-side-encryption-algorithm': 'AES256' }, SSE, 'AES256', 2],
      [
        { 'fs.s3a.encryption.algorithm': 'SSE-KMS', 'fs.s3a.encryption.key': 'alias/a' },
        `${SSE}-aws-kms-key-id`,
        'alias/a',
        2,
      ],
      [{ 'fs.s3a.encryption.algorithm': 'SSE-C', 'fs.s3a.encryption.key': key }, `${SSE}-customer-key`, key, 5],
    ])('send server-side encryption with each request that needs it: %#', async (settings, header, value, count) => {
      const { fs, put, get, calls } = await connect(
        (call) => call.reply(200, '<R><UploadId>u</UploadId></R>', { etag: '"e"' }),
        settings,
      );
      await put('a');
      const sink = await fs.uploads.start('/b');
      await sink.close();
      await fs.uploads.complete(sink.receipt());
      await get('a');
      expect(calls.filter((call) => call.headers[header] === value)).toHaveLength(count);
    });

    test('that are wrong give a clear error with no secret', async () => {
      const wrong = await connect(undefined, { 'fs.s3a.secret.key': 'hush-1', 'fs.s3a.session.token': 'hush-2' });
      const error = await wrong.get('a').catch((error) => error);
      expect(error).toMatchObject({ name: 'HowdahError', message: expect.stringContaining(`${uri}/a`) });
      expect(inspect(error, { depth: 9 })).not.toContain('hush');
      await fails((await connect(undefined, { 'fs.s3a.secret.key': 'wrong' })).fs.stat(`${root}/a`), 'ACCESS_DENIED');
      await fails(load('s3a://no-such-bucket/a', { conf: s3.conf }), 'NOT_FOUND', 'bucket does not exist');
      await fails(connect(undefined, { 'fs.s3a.encryption.algorithm': 'CSE-KMS' }), 'UNSUPPORTED');
    });
  });

  test('a folder is copied there and back, and a second copy skips it', async () => {
    const big = randomBytes(9 * MiB);
    const [from, back, conf] = [scratch({ big, 'sub/empty': '' }), scratch(), new Conf(s3.conf)];
    await copy(from, uri, conf);
    expect(await copy(from, uri, conf, { existing: 'skip' })).toMatchObject({ files: 0, skipped: 2 });
    await copy(`${uri}/*`, back, conf);
    expect([readFileSync(`${back}/big`).equals(big), readFileSync(`${back}/sub/empty`).length]).toEqual([true, 0]);
  });
});
