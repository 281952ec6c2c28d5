import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Http } from '../../../connectors/net/http.js';
import { parseProxy, proxyFromEnvironment } from '../../../connectors/net/proxy.js';
import { lacksTools } from '../../services/index.js';
import { fails } from '../../support/failures.js';
import { succeed } from '../../support/programs.js';
import { scratch } from '../../support/scratch.js';
import { listen } from '../../support/sockets.js';

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/^(https?|no)_proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => void vi.unstubAllEnvs());

// Only the choice is made here. Nothing is looked up or connected to.
test.each([
  ['', 's3.corp.test', true],
  ['', 'localhost', false],
  ['', '127.0.0.1', false],
  ['', '::1', false],
  ['*', 's3.corp.test', false],
  ['other.test, .corp.test', 's3.corp.test', false],
  ['CORP.test', 'corp.test', false],
  ['orp.test', 's3.corp.test', true],
  ['corp.test:443', 's3.corp.test', false],
  ['corp.test:9000', 's3.corp.test', true],
  ['192.0.2.0/24', '192.0.2.7', false],
  ['192.0.2.0/30', '192.0.2.7', true],
])("with NO_PROXY '%s', %s goes through the proxy: %s", (exceptions, host, proxied) => {
  vi.stubEnv('HTTPS_PROXY', 'etl:p%40ss@127.0.0.1:3128');
  vi.stubEnv('NO_PROXY', exceptions);
  const proxy = { scheme: 'http', host: '127.0.0.1', port: 3128, login: 'etl:p@ss' };
  expect(proxyFromEnvironment('https', { host, port: 443 })).toEqual(proxied ? proxy : undefined);
  expect(proxyFromEnvironment('http', { host, port: 80 })).toBeUndefined();
});

test('a proxy of another kind is refused, and its password is not shown', () => {
  expect(() => parseProxy('socks5://etl:hush@127.0.0.1', 'HTTPS_PROXY')).toThrow(
    /^HTTPS_PROXY must name an HTTP proxy(?!.*hush)/,
  );
});

function call(http, scheme, server) {
  const address = { host: '127.0.0.1', port: Number(server.split(':')[1]) };
  return http.start('GET', { scheme, address, path: '/a?b', headers: {}, peer: 'the server' }).reply();
}
const LOGIN = `Basic ${btoa('etl:secret')}`;

test('a plain request goes to the proxy with its whole URL', async () => {
  const echo = ({ url, headers }, response) => response.end(JSON.stringify([url, headers['proxy-authorization']]));
  const proxy = parseProxy(`etl:secret@${await listen(createServer(echo))}`, 'test');
  const server = await listen(createServer((_, response) => response.end('"direct"')));
  const { body } = await call(new Http({ timeoutMs: 10_000, proxy: () => proxy }), 'http', server);
  expect(body).toEqual([`http://${server}/a?b`, LOGIN]);
});

describe.skipIf(lacksTools('openssl'))('HTTPS', () => {
  test("goes through one tunnel, keeps the proxy's login from the server, and still checks the certificate", async () => {
    const request = 'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=test';
    const { stdout: pem } = await succeed(scratch(), [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1']);
    const echo = ({ url, headers }, response) => response.end(JSON.stringify([url, headers['proxy-authorization']]));
    const server = await listen(createSecureServer({ key: pem, cert: pem }, echo));
    const asked = [];
    const tunnels = createServer().on('connect', async ({ url, headers }, near) => {
      if (headers['proxy-authorization'] !== LOGIN) return near.end('HTTP/1.1 407 No\r\n\r\n');
      asked.push(url);
      const far = connect(Number(server.split(':')[1]), '127.0.0.1').on('error', () => near.destroy());
      await once(far, 'connect');
      near.write('HTTP/1.1 200 OK\r\n\r\n');
      near.pipe(far).pipe(near);
    });
    const address = await listen(tunnels);
    const client = (login, value) =>
      new Http({ timeoutMs: 10_000, ca: { key: 'ca', value }, proxy: () => parseProxy(login + address, 'test') });

    const http = client('etl:secret@', pem);
    for (let i = 0; i < 2; i++) expect((await call(http, 'https', server)).body).toEqual(['/a?b', null]);
    expect(asked).toEqual([server]);
    await fails(call(client('', pem), 'https', server), 'ACCESS_DENIED', /proxy.*407/);
    await fails(call(client('etl:secret@', ''), 'https', server), 'ACCESS_DENIED', /not trusted/);
  });
});
