import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { parseAddress } from '../../../net/address.js';
import { identityOf } from '../../../net/auth/identity.js';
import { type Exchange, Http, type Reply, type Target, type WebScheme } from '../../../net/http.js';
import { malformed } from '../../../net/protobuf.js';
import { type Address, formatAddress } from '../../../net/socket.js';
import { datanodeMapper } from '../addresses.js';
import { Failover } from '../failover.js';
import { RemoteError } from '../remote-error.js';
import { socketTimeoutOf } from '../settings.js';
import { findToken, tokenToUrl } from '../tokens.js';
import { jsonCall } from './json-call.js';
import { settingFor, WebLogin } from './web-login.js';

export interface WebCluster {
  scheme: WebScheme;
  authority: string;
  addresses: Address[];
  /** The same namenodes as their tokens may call them. */
  aliases: Address[];
}

const BASE_PATH = 'howdah.webhdfs.path';
const CA = 'howdah.webhdfs.ca';
const MAX_LOGINS = 3;

export type Query = { op: string } & Record<string, string | number | boolean | undefined>;

/** A cluster's WebHDFS front: its namenodes, or an HttpFS or Knox gateway. Logins go to these addresses alone. */
export class WebNamenode {
  readonly http: Http;
  readonly failover: Failover;
  readonly #cluster: WebCluster;
  readonly #conf: Conf;
  readonly #mapDatanode: (address: Address) => Address;
  readonly #login: WebLogin;
  /** Without this header, a cluster that guards against forged requests refuses every change. */
  readonly #csrfHeader: Record<string, string>;

  constructor(cluster: WebCluster, conf: Conf) {
    this.#cluster = cluster;
    this.#conf = conf;
    this.http = new Http({ timeoutMs: socketTimeoutOf(conf), ca: { key: CA, value: conf.setting(CA) } });
    this.failover = new Failover(cluster.addresses, cluster.authority, conf);
    this.#mapDatanode = datanodeMapper(conf);
    this.#login = new WebLogin(conf);
    this.#csrfHeader = { [conf.setting('dfs.webhdfs.rest-csrf.custom-header')]: 'true' };
  }

  /** The body of a JSON call that is safe to send twice. */
  call(method: string, path: string, query: Query): Promise<unknown> {
    return this.failover.run((address) => this.callAt(address, method, path, query));
  }

  async callAt(address: Address, method: string, path: string, query: Query): Promise<unknown> {
    const reply = await this.#send(address, path, query, (target) => jsonCall(this.http, method, target));
    if (reply.status !== 200) throw refusal(reply, { peer: 'the namenode', address });
    return reply.body;
  }

  /** Asks where a file's bytes are to be had or sent. A gateway may answer a read with the bytes themselves. */
  locate(method: string, path: string, query: Query): Promise<Target | Exchange> {
    return this.failover.run(async (address) => {
      let exchange: Exchange | undefined;
      const reply = await this.#send(address, path, query, async (target) => {
        exchange = this.http.start(method, target);
        const head = await exchange.end();
        return head.status === 200 && method === 'GET' ? { ...head, body: undefined } : exchange.reply();
      });
      if (reply.status === 200 && method === 'GET') return exchange as Exchange;
      if (![302, 307].includes(reply.status) || !reply.headers.location)
        throw refusal(reply, { peer: 'the namenode', address });
      return this.#follow(reply.headers.location, address);
    });
  }

  async #send(address: Address, path: string, query: Query, send: (target: Target) => Promise<Reply>): Promise<Reply> {
    const { scheme, authority, addresses, aliases } = this.#cluster;
    const token = await findToken(this.#conf, authority, [...addresses, ...aliases]);
    const { user, proxy } = identityOf(this.#conf);
    const delegation = token && (await tokenToUrl(token));
    const base = settingFor(this.#conf, BASE_PATH, address) ?? this.#conf.setting(BASE_PATH) ?? '/webhdfs/v1';
    const resource = base.replace(/^\/*/, '/').replace(/\/+$/, '') + path.split('/').map(encodeURIComponent).join('/');

    for (let attempt = 1; ; attempt++) {
      const login = await this.#login.headersFor(address);
      // A login says who calls, and a token also on whose behalf.
      const who = delegation ? { delegation } : { 'user.name': login.authorization ? undefined : user, doas: proxy };
      const search = Object.entries({ ...query, ...who })
        .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
        .join('&');
      const headers = { ...this.#csrfHeader, ...login };
      const reply = await send({ scheme, address, path: `${resource}?${search}`, headers, peer: 'the namenode' });
      if (!delegation) this.#login.checkChallenged(address, login, reply);
      if (delegation || !this.#login.shouldRepeat(address, login, reply) || attempt === MAX_LOGINS) return reply;
    }
  }

  /** The path is kept byte for byte: parsing it as a URL would encode some names a second time. */
  async #follow(location: string, from: Address): Promise<Target> {
    const [, named, authority, path] = /^(?:(https?):\/\/([\w.:[\]-]+))?(\/[!-\xff]*)$/.exec(location) ?? [];
    if (!path) throw malformed('it redirects to something that is not a URL');
    const scheme = (named ?? this.#cluster.scheme) as WebScheme;
    if (this.#cluster.scheme === 'https' && scheme === 'http') {
      throw new HowdahError('ACCESS_DENIED', `The server redirects from HTTPS to plain HTTP, at ${authority}.`);
    }
    const address = authority ? parseAddress(authority, scheme === 'http' ? 80 : 443, 'A redirect') : from;
    if (formatAddress(address) !== formatAddress(from)) {
      return {
        scheme,
        address,
        via: this.#mapDatanode(address),
        path,
        headers: this.#csrfHeader,
        peer: 'the datanode',
      };
    }
    const headers = { ...this.#csrfHeader, ...(await this.#login.headersFor(from)) };
    return { scheme, address, path, headers, peer: 'the namenode' };
  }
}

/** The error for a reply that is not the one expected. */
export function refusal({ status, body }: Reply, { peer, address }: Pick<Target, 'peer' | 'address'>): HowdahError {
  const { exception, message } =
    (body as { RemoteException?: Record<string, unknown> } | undefined)?.RemoteException ?? {};
  if (typeof exception === 'string') {
    // A server may quote the URL, or the token in it.
    return new RemoteError(exception, String(message ?? '').replace(/delegation=[^&\s]+|[\w-]{80,}/g, '(hidden)'));
  }
  const answer = `HTTP status ${status} came from ${peer} at ${formatAddress(address)}.`;
  if (status === 401 || status === 403) {
    const advice =
      'Check the Kerberos ticket or the token; for a password, set howdah.webhdfs.login.HOST to user:password.';
    return new HowdahError('ACCESS_DENIED', `${answer} ${advice}`);
  }
  // A gateway whose namenode is away.
  if ([502, 503, 504].includes(status)) return new HowdahError('CONNECTION_FAILED', answer);
  return new HowdahError('IO_FAILED', `${answer} Check that WebHDFS is served there; ${BASE_PATH} sets its path.`);
}
