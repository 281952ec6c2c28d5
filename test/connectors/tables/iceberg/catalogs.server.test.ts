import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { outputOf } from '../../../support/command.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { startPyIceberg } from './judges.js';
import { idsOf, rowsOf, staged, write } from './support.js';

const TIME = 300_000;

describe.skipIf(lacks('spark', 'iceberg-rest')).each(['iceberg-rest', 'metastore'])('%s', (service) => {
  let server: Awaited<ReturnType<typeof startService>>;
  let python: ReturnType<typeof startPyIceberg>;
  let catalog: string;
  beforeAll(async () => {
    python = startPyIceberg();
    server = await startService(service);
    catalog = server.uri;
    await python.ask({ catalog, namespace: 'db' });
  }, 900_000);
  afterAll(() => Promise.all([server?.stop(), python?.stop()]));

  test(
    'PyIceberg goes on with our table',
    async () => {
      const table = 'db.ours';
      await fails(rowsOf(table, { catalog }), 'NOT_FOUND', /no such Iceberg table/);
      await fails(rowsOf('lake/ours', { catalog }), 'INVALID_ARGUMENT', /a name such as db.orders/);
      const rows = [1, 2].map((id) => ({ id, s: { tags: ['a'] }, name: `n${id}` }));
      await write(table, rows, { catalog, partitionBy: 'bucket(4, name)' });
      await fails(write(table, rows, { catalog }), 'ALREADY_EXISTS');
      await python.ask({ catalog, table, append: [{ id: 3, s: { tags: [] }, name: 'n3' }] });
      await python.ask({ catalog, table, delete: 'id = 1' });
      await write(table, [{ ...rows[0], id: 4, more: true }], { catalog, mode: 'append', mergeSchema: true });
      expect(await idsOf(table, { catalog })).toEqual([2, 3, 4]);
      expect(await python.ask({ catalog, table, filters: ['true', "name = 'n1'", 'more IS NULL'] })).toEqual([
        [2, 3, 4],
        [4],
        [2, 3],
      ]);
    },
    TIME,
  );

  test.each(['1', '2'])(
    "the command goes on with PyIceberg's table of version %s",
    async (version) => {
      const table = `db.theirs${version}`;
      await python.ask({
        catalog,
        table,
        create: [
          { id: 1, v: 'a' },
          { id: 2, v: 'b' },
        ],
        properties: { 'format-version': version },
      });
      const cwd = scratch({ 'in.csv': 'id,v\n2,changed\n3,c\n' });
      const howdah = (line: string) => outputOf(cwd, `${line} --catalog ${catalog}`);
      await howdah(`ingest in.csv ${table} --to iceberg --merge-on id -q`);
      expect(await howdah(`ingest in.csv ${table} --to iceberg --dry-run -q`)).not.toContain('in.csv');
      await howdah(`convert ${table} copy --to iceberg -q`);
      expect(await outputOf(cwd, 'cat copy --where id=2')).toBe('{"id":2,"v":"changed"}\n');
      await howdah(`convert copy ${table} --mode append --where id=3 -q`);
      expect(JSON.parse(await howdah(`inspect ${table} --json`)).formatVersion).toBe(Number(version));
      expect(await python.ask({ catalog, table, filters: ['true', "v = 'b'"] })).toEqual([[1, 2, 3, 3], []]);
    },
    TIME,
  );

  test(
    'rivals that create and append all get in, once',
    async () => {
      const ids = [1, 2, 3, 4];
      const commits = await Promise.all(ids.map((id) => staged('db.raced', [{ id }], { catalog, mode: 'append' })));
      await Promise.all(commits.map((commit) => commit()));
      expect(await python.ask({ catalog, table: 'db.raced', filters: ['true'] })).toEqual([ids]);
    },
    TIME,
  );

  test.runIf(service === 'iceberg-rest')(
    'a lost answer is looked up, and a lost request is not repeated',
    async () => {
      let fault: string;
      const tokens = new Set();
      const proxy = createServer((incoming, outgoing) => {
        const { method, headers, url } = incoming;
        tokens.add(headers.authorization);
        if (fault === 'denied') return outgoing.writeHead(401).end('{"error":{"message":"Not authorized"}}');
        if (method === 'POST' && fault === 'request') return outgoing.writeHead(504).end();
        const forwarded = request(catalog + url, { method, headers }, (answer) => {
          if (method === 'POST') outgoing.destroy();
          else answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
        });
        incoming.pipe(forwarded);
      }).listen(0, '127.0.0.1');
      onTestFinished(() => void proxy.close().closeAllConnections());
      await once(proxy, 'listening');
      const options = { catalog: `http://127.0.0.1:${proxy.address().port}`, mode: 'append' };
      const save = async (id) =>
        (await staged('db.lossy', [{ id }], options, { 'howdah.iceberg.rest.token': 'dummy' }))();
      await write('db.lossy', [{ id: 1 }], { catalog });
      await save(2);
      fault = 'request';
      await fails(save(3), 'IO_FAILED', /HTTP 504.*data files are kept/);
      fault = 'denied';
      await fails(save(4), 'ACCESS_DENIED', /Not authorized.*howdah.iceberg.rest.token/);
      expect(await idsOf('db.lossy', { catalog })).toEqual([1, 2]);
      expect([...tokens]).toEqual(['Bearer dummy']);
    },
    TIME,
  );
});
