import { randomBytes } from 'node:crypto';
import dns from 'node:dns';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fails } from '../../../support/failures.js';
import { answer, fileStatus, mockWeb, refuse } from './mock-web.js';
import { client, expectSame, get, MiB, put } from './support.js';

const data = randomBytes(100_000);
const holding = (options?) => mockWeb(new Map([['/file', data]]), options);
const quick = { 'dfs.client.failover.sleep.base.millis': 1, 'dfs.http.client.retry.max.attempts': 3 };

test('the package needs neither webhdfs nor request at run time', () => {
  const dist = new URL('../../../../dist/', import.meta.url);
  const chunks = readdirSync(dist).filter((name) => name.endsWith('.js'));
  const imports = chunks.flatMap(
    (name) => readFileSync(new URL(name, dist), 'utf8').match(/(from |require\()"[@\w/]*(request|webhdfs)"/g) ?? [],
  );
  expect(imports).toEqual([]);
});

test('a server without Kerberos is refused where the settings forbid falling back', async () => {
  const web = await holding();
  const conf = { 'hadoop.security.authentication': 'kerberos', 'ipc.client.fallback-to-simple-auth-allowed': false };
  await fails((await client(web.uri, conf)).stat('/file'), 'ACCESS_DENIED', /asks for no login/);
  const lenient = await client(web.uri, { ...conf, 'ipc.client.fallback-to-simple-auth-allowed': true });
  expect(await lenient.stat('/file')).toMatchObject({ size: data.length });
});

describe('writing', () => {
  test('sends no data to a namenode that refuses', async () => {
    const web = await mockWeb();
    web.namenode.intercept = ({ op }, response) => op === 'CREATE' && refuse(response, 403, 'AccessControlException');
    await fails(put(await client(web.uri), '/file', data), 'ACCESS_DENIED', /\/file/);
    expect(web.namenode.requests.filter(({ op }) => op === 'CREATE')).toMatchObject([
      { headers: { 'content-length': '0' } },
    ]);
    expect(web.datanode.requests).toEqual([]);
  });

  test.each([200, 500, 503])('a datanode that answers %i has not stored the file', async (status) => {
    const web = await mockWeb();
    web.datanode.intercept = (_, response, request) => request.resume().on('end', () => answer(response, status));
    await fails(
      put(await client(web.uri, quick), '/file', data),
      status === 503 ? 'CONNECTION_FAILED' : 'IO_FAILED',
      new RegExp(`${status} came from the datanode`),
    );
    expect(web.files.size).toBe(0);
  });

  test('a datanode that says it has the file before it was sent is not believed', async () => {
    const web = await mockWeb();
    web.datanode.intercept = (_, response) => answer(response, 201);
    await expect(put(await client(web.uri, quick), '/file', Buffer.alloc(40 * MiB))).rejects.toMatchObject({
      name: 'HowdahError',
    });
  });

  test('a file that is stored short is not published', async () => {
    const web = await mockWeb();
    web.datanode.intercept = ({ path }, response, request) => {
      web.files.set(path, data.subarray(1));
      return request.resume().on('end', () => answer(response, 201));
    };
    await fails(put(await client(web.uri), '/file', data), 'IO_FAILED', /99999 bytes were stored/);
    expect(web.files.size).toBe(0);
  });

  test('starts over on another datanode when the first hangs up', async () => {
    const web = await mockWeb();
    web.datanode.intercept = (_, __, request) =>
      web.datanode.requests.length === 1 && request.once('data', () => request.destroy());
    await put(await client(web.uri), '/file', data);
    expect([...web.files.keys()]).toEqual(['/file']);
    expectSame(web.files.get('/file'), data);
    expect(web.datanode.requests[1].excludedatanodes).toBe('127.0.0.1');
  });
});

describe('reading', () => {
  test.each(['reset', 'stall', 'end'])('goes on from the last byte after a %s', async (fault) => {
    const web = await holding();
    web.datanode.intercept = ({ offset }, response) => {
      if (offset !== '0') return false;
      response.write(data.subarray(0, 30_000), () =>
        ({ reset: () => setTimeout(() => response.destroy(), 20), end: () => response.end() })[fault]?.(),
      );
      return true;
    };
    expectSame(
      await get(await client(web.uri, { 'dfs.client.socket-timeout': fault === 'stall' ? 500 : 60_000 }), '/file'),
      data,
    );
    expect(web.datanode.requests.at(-1).offset).toBe('30000');
  });

  test.each([
    [503, 'CONNECTION_FAILED'],
    [401, 'ACCESS_DENIED'],
    [200, 'CORRUPT_DATA'],
  ])('a page with status %i is not the file', async (status, code) => {
    const web = await holding();
    web.datanode.intercept = (_, response) => response.writeHead(status, { 'content-length': 6 }).end('<html>');
    await fails(get(await client(web.uri, quick), '/file'), code);
  });

  test('a file that is replaced as it is opened is a conflict', async () => {
    const web = await holding();
    web.datanode.intercept = () => void web.files.set('/file', randomBytes(200_000));
    await fails(get(await client(web.uri), '/file'), 'CONFLICT');
  });

  test('a datanode whose name does not resolve is named, with the mapping that cures it', async () => {
    const web = await holding();
    const unknown = Object.assign(new Error('unknown'), { code: 'ENOTFOUND' });
    const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) => process.nextTick(done, unknown));
    onTestFinished(() => lookup.mockRestore());
    web.redirectTo = 'worker7.invalid:9864';
    await fails(
      get(await client(web.uri), '/file'),
      'CONNECTION_FAILED',
      /worker7.invalid:9864.*howdah.hdfs.datanodes/,
    );
    await fails(
      put(await client(web.uri), '/new', data),
      'CONNECTION_FAILED',
      /worker7.invalid:9864.*howdah.hdfs.datanodes/,
    );

    const fs = await client(web.uri, { 'howdah.hdfs.datanodes': `worker7.invalid:9864=${web.datanode.address}` });
    await put(fs, '/new', data);
    expectSame(await get(fs, '/new'), data);
    web.redirectTo = web.datanode.address.replace('127.0.0.1', 'worker7.invalid');
    expectSame(
      await get(await client(web.uri, { 'howdah.hdfs.datanodes': 'Worker7.invalid=127.0.0.1' }), '/file'),
      data,
    );
  });

  test('a redirect is followed byte for byte', async () => {
    const web = await holding();
    const path = "/webhdfs/v1/%66ile?op=OPEN&offset=0&length=100000&odd='{a|b}'%2525";
    web.namenode.intercept = ({ op }, response) =>
      op === 'OPEN' && answer(response, 307, undefined, { location: `http://${web.datanode.address}${path}` });
    await get(await client(web.uri), '/file');
    expect(web.datanode.requests[0].url).toBe(path);
  });
});

describe('two namenodes', () => {
  async function pair(settings = {}) {
    const files = new Map([['/file', data]]);
    const webs = [await mockWeb(files), await mockWeb(files)];
    const conf = { ...quick, ...settings, 'dfs.ha.namenodes.lake': '0,1' };
    const state = { active: 1, webs, asked: () => webs.map(({ namenode }) => namenode.requests.splice(0).length) };
    for (const [index, { namenode }] of webs.entries()) {
      conf[`dfs.namenode.http-address.lake.${index}`] = namenode.address;
      namenode.intercept = (_, response) => state.active !== index && refuse(response, 403, 'StandbyException');
    }
    return Object.assign(state, { fs: await client('webhdfs://lake', conf) });
  }

  test('the active one is found in both directions, and remembered', async () => {
    const cluster = await pair();
    for (const active of [1, 0, 1]) {
      cluster.active = active;
      await Promise.all([0, 1, 2].map(() => cluster.fs.stat('/file')));
      expect(cluster.asked()).toEqual([3, 3]);
      expectSame(await get(cluster.fs, '/file'), data);
      expect(cluster.asked()[1 - active]).toBe(0);
    }
  });

  test('a 403 with another exception is no reason to move, and the search has a limit', async () => {
    const cluster = await pair({ 'dfs.client.failover.max.attempts': 6 });
    cluster.active = -1;
    await fails(cluster.fs.stat('/file'), 'CONNECTION_FAILED', /None of the namenodes/);
    expect(cluster.asked()).toEqual([3, 3]);
    for (const { namenode } of cluster.webs)
      namenode.intercept = (_, response) => refuse(response, 403, 'AccessControlException');
    await fails(cluster.fs.stat('/file'), 'ACCESS_DENIED');
    expect(cluster.asked().sort()).toEqual([0, 1]);
  });
});

describe('listing', () => {
  const names = Array.from({ length: 30_000 }, (_, i) => `day=${String(i).padStart(5, '0')} +`);
  const statuses = (some) => ({ FileStatuses: { FileStatus: some.map((name) => fileStatus(1, name)) } });
  const listed = async (fs) => (await fs.list('/in')).map(({ path }) => path.slice('/in/'.length));

  async function paged(startOf) {
    const web = await mockWeb();
    web.namenode.intercept = (call, response) => {
      const start = startOf(call);
      const remainingEntries = Math.max(names.length - start - 700, 0);
      return answer(response, 200, {
        DirectoryListing: { partialListing: statuses(names.slice(start, start + 700)), remainingEntries },
      });
    };
    return client(web.uri);
  }

  test('goes through every page, and stops at a server that repeats one', async () => {
    expect(await listed(await paged(({ startafter }) => names.indexOf(startafter) + 1))).toEqual(names);
    expect(await listed(await paged(({ startAfter }) => names.indexOf(startAfter) + 1))).toEqual(names);
    await fails(listed(await paged(() => 0)), 'CORRUPT_DATA', /no progress/);
  });

  test('falls back on a server without pages, and asks it for them only once', async () => {
    const web = await mockWeb(new Map([['/in', data]]));
    web.namenode.intercept = ({ op }, response) => op === 'LISTSTATUS' && answer(response, 200, statuses(names));
    const fs = await client(web.uri);
    expect([await listed(fs), await listed(fs)]).toEqual([names, names]);
    expect(web.namenode.requests.map(({ op }) => op)).toEqual(['LISTSTATUS_BATCH', 'LISTSTATUS', 'LISTSTATUS']);
  });

  test('blocks come from the older call where the newer is unknown', async () => {
    const web = await holding();
    expect(await (await client(web.uri)).blocks('/file')).toEqual([]);
    const locatedBlocks = [{ startOffset: 0, block: { numBytes: 5 }, locations: [{ hostName: 'worker1' }] }];
    web.namenode.intercept = ({ op }, response) =>
      op === 'GET_BLOCK_LOCATIONS' && answer(response, 200, { LocatedBlocks: { locatedBlocks } });
    expect(await (await client(web.uri)).blocks('/file')).toEqual([{ offset: 0, length: 5, hosts: ['worker1'] }]);
  });
});

describe('gateways and secrets', () => {
  const login = { 'howdah.webhdfs.login.127.0.0.1': 'etl:open sesame' };
  const basic = `Basic ${btoa('etl:open sesame')}`;

  test('a gateway under its own path, with a password, serves and replaces files', async () => {
    const base = '/gateway/lake/webhdfs/v1';
    const web = await holding({ base, gateway: true });
    await fails((await client(web.uri)).stat('/file'), 'IO_FAILED', /404.*howdah.webhdfs.path/);
    web.namenode.intercept = ({ headers }, response) => headers.authorization !== basic && answer(response, 401);
    await fails(
      (await client(web.uri, { 'howdah.webhdfs.path': base })).stat('/file'),
      'ACCESS_DENIED',
      /howdah.webhdfs.login/,
    );

    const fs = await client(web.uri, { ...login, [`howdah.webhdfs.path.${web.namenode.address}`]: `${base}/` });
    expectSame(await get(fs, '/file'), data);
    await put(fs, '/new', 'newer');
    await fs.rename('/new', '/file', { overwrite: true });
    expect([...web.files]).toEqual([['/file', Buffer.from('newer')]]);
  });

  test('neither a password nor a cookie follows a redirect to another server', async () => {
    for (const settings of [login, {}]) {
      const web = await holding();
      web.namenode.intercept = (_, response) => void response.setHeader('set-cookie', 'hadoop.auth="u=etl"; Path=/');
      await get(await client(web.uri, settings), '/file');
      const credentials = ({ headers }) => headers.authorization ?? headers.cookie;
      expect(credentials(web.namenode.requests.at(-1))).toBe(settings === login ? basic : 'hadoop.auth="u=etl"');
      expect(web.datanode.requests.map(credentials)).toEqual([undefined]);
    }
  });

  test('a cookie that has expired is dropped', async () => {
    const web = await holding();
    web.namenode.intercept = ({ headers }, response) =>
      headers.cookie ? answer(response, 401) : void response.setHeader('set-cookie', 'hadoop.auth=old');
    expectSame(await get(await client(web.uri), '/file'), data);
  });

  test('a token goes only to the server that it names, and into no message', async () => {
    const [own, other] = [await holding(), await holding()];
    const fields = ['id', 'password', 'WEBHDFS delegation', own.namenode.address];
    const token = Buffer.from(fields.map((field) => String.fromCharCode(field.length) + field).join('')).toString(
      'base64url',
    );
    await (await client(other.uri, { 'hadoop.tokens': token })).stat('/file');
    expect(other.namenode.requests[0].delegation).toBeUndefined();

    own.namenode.intercept = ({ url }, response) => refuse(response, 403, 'SecurityException', `Refused ${url}`);
    const error = await (await client(own.uri, { 'hadoop.tokens': token })).stat('/file').catch((error) => error);
    expect(own.namenode.requests[0].delegation).toBe(token);
    expect([error.code, error.stack.includes(token), error.cause]).toEqual(['ACCESS_DENIED', false, undefined]);
  });
});
