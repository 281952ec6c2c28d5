import dns from 'node:dns';
import { createServer } from 'node:http';
import { Conf, openStore } from 'howdah/connectors';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { listen } from '../../../support/sockets.js';

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/^(https?|no)_proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** A server that agrees to everything, and notes what it was asked. */
async function agreeable(body = '<R><UploadId>u</UploadId></R>') {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    request.resume().on('end', () => response.writeHead(200, { etag: '"e"' }).end(body));
  });
  return { requests, address: await listen(server) };
}

async function open(address, settings) {
  const conf = new Conf({ 'fs.s3a.endpoint': `http://${address}`, 'fs.s3a.retry.limit': 0, ...settings });
  return (await openStore('s3a://lake', conf)).fs;
}

/** The request that writing an empty object makes. */
async function requestWith(settings) {
  const { address, requests } = await agreeable();
  await (await (await open(address, settings)).create('/a', { overwrite: true })).close();
  return requests[0];
}

describe('a list of credential providers', () => {
  const LIST = 'fs.s3a.aws.credentials.provider';
  const keys = { 'fs.s3a.access.key': 'conf', 'fs.s3a.secret.key': 'secret' };
  const list = (...names) => names.map((name) => `org.example.${name}CredentialsProvider`).join(',\n ');
  const signerWith = async (settings) =>
    /Credential=(\w+)/.exec((await requestWith(settings)).headers.authorization)?.[1] ?? 'nobody';
  const profile = () => {
    const folder = scratch({ keys: '[default]\naws_access_key_id=profile\naws_secret_access_key=secret\n' });
    return { 'fs.s3a.auth.profile.file': `${folder}/keys` };
  };

  test('is followed in order', async () => {
    expect(await signerWith({ ...profile(), [LIST]: list('Profile', 'AnonymousAWS') })).toBe('profile');
    expect(await signerWith({ ...keys, [LIST]: list('EnvironmentVariable', 'SimpleAWS') })).toBe('test');
    expect(await signerWith({ ...keys, [LIST]: list('TemporaryAWS', 'SimpleAWS', 'Unknown') })).toBe('conf');
    expect(await signerWith({ [LIST]: list('SimpleAWS', 'Profile', 'InstanceProfile', 'AnonymousAWS') })).toBe(
      'nobody',
    );
    expect(await signerWith({ ...keys, [LIST]: 'Mine', [`${LIST}.mapping`]: `Mine=${list('SimpleAWS')}` })).toBe(
      'conf',
    );
  });

  test("of one bucket wins over everybody's keys", async () => {
    const own = { 'fs.s3a.bucket.lake.aws.credentials.provider': list('Profile') };
    expect(await signerWith({ ...keys, ...profile(), ...own })).toBe('profile');
  });

  test("takes a container's role before it goes unsigned, and asks for it once", async () => {
    const Expiration = new Date(Date.now() + 3_600_000);
    const role = await agreeable(JSON.stringify({ AccessKeyId: 'role', SecretAccessKey: 's', Token: 't', Expiration }));
    vi.stubEnv('AWS_CONTAINER_CREDENTIALS_FULL_URI', `http://${role.address}/role`);
    expect([await signerWith({ [LIST]: list('IAMInstance', 'AnonymousAWS') }), role.requests.length]).toEqual([
      'role',
      1,
    ]);
  });

  test('names a class that it cannot follow, and each that has nothing', async () => {
    await fails(signerWith({ ...keys, [LIST]: list('Vault', 'SimpleAWS') }), 'UNSUPPORTED', 'VaultCredentialsProvider');
    await fails(signerWith({ [LIST]: 'AssumedRoleCredentialProvider' }), 'UNSUPPORTED', 'role_arn');
    await fails(
      signerWith({ [LIST]: list('SimpleAWS', 'InstanceProfile') }),
      'ACCESS_DENIED',
      /access.key is not set.*METADATA_DISABLED/,
    );
  });

  test('does not pass over a key store that may hold the keys', async () => {
    const store = { 'hadoop.security.credential.provider.path': 'jceks://file/keys.jceks' };
    await fails(signerWith(store), 'UNSUPPORTED', 'key store');
    expect([
      await signerWith({ ...store, ...keys }),
      await signerWith({ ...store, [LIST]: list('EnvironmentVariable') }),
    ]).toEqual(['conf', 'test']);
  });
});

const SSE = 'x-amz-server-side-encryption';
test.each([
  [{ 'fs.s3a.acl.default': 'BucketOwnerFullControl' }, 'x-amz-acl', 'bucket-owner-full-control'],
  [{ 'fs.s3.canned.acl': 'PUBLIC_READ' }, 'x-amz-acl', 'public-read'],
  [{ 'fs.s3a.bucket.lake.create.storage.class': 'intelligent_tiering' }, 'x-amz-storage-class', 'INTELLIGENT_TIERING'],
  [{ 'fs.s3a.object.content.encoding': 'gzip' }, 'content-encoding', 'gzip'],
  [{ 'fs.s3.enableServerSideEncryption': true }, SSE, 'AES256'],
  [{ 'fs.s3n.server-side-encryption-algorithm': 'AES256' }, SSE, 'AES256'],
  [
    { 'fs.s3.enableServerSideEncryption': true, 'fs.s3.serverSideEncryption.kms.keyId': 'k' },
    `${SSE}-aws-kms-key-id`,
    'k',
  ],
  [
    { 'fs.s3a.encryption.algorithm': 'SSE-KMS', 'fs.s3a.encryption.context': 'a=1, b=2' },
    `${SSE}-context`,
    btoa('{"a":"1","b":"2"}'),
  ],
])('%j goes with a whole object and with an upload', async (settings, header, value) => {
  const { address, requests } = await agreeable();
  const fs = await open(address, settings);
  await (await fs.create('/a', { overwrite: true })).close();
  await (await fs.uploads.start('/b')).close();
  expect(requests.slice(0, 2).map(({ headers }) => headers[header])).toEqual([value, value]);
});

test.each([
  ['fs.s3a.accesspoint.arn', 'arn:aws:s3:us-east-1:1:accesspoint/a', 'UNSUPPORTED'],
  ['fs.s3a.accesspoint.required', true, 'ACCESS_DENIED'],
  ['fs.s3a.access.grants.enabled', true, 'UNSUPPORTED'],
  ['fs.s3a.delegation.token.binding', 'org.example.Binding', 'UNSUPPORTED'],
  ['fs.s3a.signing-algorithm', 'S3SignerType', 'UNSUPPORTED'],
  ['fs.s3a.metadatastore.impl', 'org.apache.hadoop.fs.s3a.s3guard.DynamoDBMetadataStore', 'UNSUPPORTED'],
  ['fs.s3a.proxy.domain', 'CORP', 'UNSUPPORTED'],
  ['fs.s3.cse.enabled', true, 'UNSUPPORTED'],
  ['fs.s3a.acl.default', 'Everyone', 'INVALID_ARGUMENT'],
])('%s=%s is refused, and can be taken back', async (key, value, code) => {
  await fails(requestWith({ [key]: value }), code, key);
  expect((await requestWith({ [key]: '' })).method).toBe('PUT');
});

describe('a proxy', () => {
  test('that the settings name is used, with its login', async () => {
    const { address, requests } = await agreeable();
    const [host, port] = address.split(':');
    const proxy = { host, port, username: 'etl', password: 'secret' };
    const settings = Object.fromEntries(Object.entries(proxy).map(([key, value]) => [`fs.s3a.proxy.${key}`, value]));
    expect(await requestWith(settings)).toBeUndefined();
    expect(requests).toMatchObject([
      {
        url: expect.stringMatching(/^http:\/\/127.0.0.1:\d+\/lake\/a/),
        headers: { 'proxy-authorization': `Basic ${btoa('etl:secret')}` },
      },
    ]);
  });

  test('that the environment names is used for all but this machine', async () => {
    const [proxy, server] = [await agreeable(), await agreeable()];
    const { lookup } = dns;
    vi.spyOn(dns, 'lookup').mockImplementation((_, ...rest) => lookup('127.0.0.1', ...rest));
    vi.stubEnv('HTTP_PROXY', `http://${proxy.address}`);
    expect((await requestWith({})).url).toMatch(/^\/lake\/a/);
    const named = server.address.replace('127.0.0.1', 'minio');
    await (await (await open(named, {})).create('/a', { overwrite: true })).close();
    expect([proxy.requests.map(({ url }) => url.split('?')[0]), server.requests]).toEqual([
      [`http://${named}/lake/a`],
      [],
    ]);
  });
});
