import http, { type ClientRequest, type ClientRequestArgs } from 'node:http';
import https from 'node:https';
import { BlockList, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { errnoOf, HowdahError } from '../base/errors.js';
import type { WebScheme } from './http.js';
import { type Address, formatAddress } from './socket.js';

export interface HttpProxy extends Address {
  scheme: WebScheme;
  /** `user:password`. */
  login?: string;
}

/** The proxy through which a server is reached, if any. */
export type ProxyChoice = (scheme: WebScheme, server: Address) => HttpProxy | undefined;

const TUNNEL_TIMEOUT_MS = 30_000;

/** Follows `https_proxy`, `http_proxy` and `no_proxy`, in either case. This machine itself is always reached directly. */
export const proxyFromEnvironment: ProxyChoice = (scheme, server) => {
  const variable = (name: string) => (process.env[name] ?? process.env[name.toUpperCase()] ?? '').trim();
  const url = variable(`${scheme}_proxy`);
  const exceptions = ['localhost', '127.0.0.0/8', '::1', ...variable('no_proxy').split(/[\s,]+/)];
  if (!url || exceptions.some((exception) => exception && covers(exception.toLowerCase(), server))) return undefined;
  return parseProxy(url, `${scheme.toUpperCase()}_PROXY`);
};

/** A host or an http(s) URL, which may hold a login. The error leaves the text out for that reason. */
export function parseProxy(text: string, source: string): HttpProxy {
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new HowdahError('INVALID_ARGUMENT', `${source} must name an HTTP proxy, such as http://proxy:3128.`);
  }
  const scheme = url.protocol.slice(0, -1) as WebScheme;
  const decode = process.getBuiltinModule('node:querystring').unescape;
  return {
    scheme,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (scheme === 'http' ? 80 : 443),
    login: url.username ? decode(`${url.username}:${url.password}`) : undefined,
  };
}

/** An exception is `*`, a domain with its subdomains and perhaps a port, an IP address, or a range of them. */
function covers(exception: string, { host, port }: Address): boolean {
  const [network, bits] = exception.replace(/^\[(.*)\]$/, '$1').split('/');
  const version = isIP(network);
  if (version) {
    const [family, width] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
    if (isIP(host) !== version || !/^\d+$/.test(bits ?? '0')) return false;
    const range = new BlockList();
    range.addSubnet(network, Math.min(Number(bits ?? width), width), family);
    return range.check(host, family);
  }
  const suffix = exception.replace(/^\*?\.?/, '.');
  return exception === '*' || [host, `${host}:${port}`].some((name) => `.${name.toLowerCase()}`.endsWith(suffix));
}

/** A pool of sockets. Through a proxy, HTTPS goes by a tunnel and plain HTTP by requests that name the whole URL. */
export function createAgent(scheme: WebScheme, options: https.AgentOptions, choose?: ProxyChoice): http.Agent {
  const agent = new (scheme === 'http' ? http : https).Agent(options) as http.Agent & AgentInternals;
  if (!choose) return agent;
  const [addRequest, createConnection] = [agent.addRequest.bind(agent), agent.createConnection.bind(agent)];
  const serverOf = ({ host, port }: ClientRequestArgs) => ({ host: String(host), port: Number(port) });

  agent.addRequest = (request, target) => {
    const proxy = choose(scheme, serverOf(target));
    if (proxy && scheme === 'http') {
      request.path = `http://${request.getHeader('host')}${request.path}`;
      for (const [name, value] of Object.entries(loginHeader(proxy))) request.setHeader(name, value);
    }
    addRequest(request, target);
  };
  agent.createConnection = (target, done) => {
    const proxy = choose(scheme, serverOf(target));
    if (!proxy) return createConnection(target, done);
    const { host, port } = proxy;
    if (scheme === 'https') {
      tunnel(proxy, serverOf(target))
        .then((socket) => createConnection({ ...target, socket } as ClientRequestArgs) as Duplex)
        .then(
          (socket) => done?.(null, socket),
          (error) => done?.(error, undefined as never),
        );
      return undefined;
    }
    if (proxy.scheme === 'http') return createConnection({ ...target, host, port }, done);
    return process.getBuiltinModule('node:tls').connect({ host, port, servername: isIP(host) ? '' : host });
  };
  return agent;
}

/** Node does not document `addRequest`, the one place where a request can still be changed. proxy.test.ts guards it. */
interface AgentInternals {
  addRequest(request: ClientRequest, target: ClientRequestArgs): void;
}

function tunnel(proxy: HttpProxy, server: Address): Promise<Duplex> {
  const { scheme, host, port } = proxy;
  const path = formatAddress(server);
  const name = `The proxy at ${formatAddress(proxy)}`;
  return new Promise((resolve, reject) => {
    const request = (scheme === 'http' ? http : https).request({
      host,
      port,
      path,
      method: 'CONNECT',
      headers: { host: path, ...loginHeader(proxy) },
      servername: isIP(host) ? '' : host,
      agent: false,
      timeout: TUNNEL_TIMEOUT_MS,
    });
    // A plain Error with the socket's code, so that callers retry it as they would a direct connection.
    request.on('error', (error) => {
      const code = errnoOf(error);
      reject(Object.assign(new Error(`${name} cannot be reached: ${code ?? error.message}`), { code }));
    });
    request.on('timeout', () => request.destroy(new Error('no answer')));
    request.on('connect', ({ statusCode = 0 }, socket) => {
      if (statusCode === 200) return resolve(socket.setTimeout(0));
      socket.destroy();
      const answer = `${name} answered ${statusCode} when asked for ${path}`;
      const advice = "Check the proxy's login and rules, or put the host in NO_PROXY.";
      reject(statusCode >= 500 ? new Error(answer) : new HowdahError('ACCESS_DENIED', `${answer}. ${advice}`));
    });
    request.end();
  });
}

function loginHeader({ login }: HttpProxy): Record<string, string> {
  return login ? { 'proxy-authorization': `Basic ${Buffer.from(login).toString('base64')}` } : {};
}
