import { readFileSync } from 'node:fs';
import http, { type ClientRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import { checkServerIdentity, rootCertificates } from 'node:tls';
import { Condition } from '../../../base/async/concurrency.js';
import type { Conf } from '../../../base/conf/conf.js';
import { errnoOf, HowdahError, messageOf } from '../../../base/errors.js';
import { withDeadline } from '../../../net/deadline.js';
import { type Address, formatAddress } from '../../../net/socket.js';
import type { WebScheme } from '../addresses.js';
import { socketTimeoutOf } from '../settings.js';

/** One request. `path` holds the query and may hold a token, so it never goes into a message. */
export interface Target {
  scheme: WebScheme;
  /** The server's own name, which its certificate must bear. */
  address: Address;
  /** Where to connect, if not to `address`. */
  via?: Address;
  path: string;
  headers: Record<string, string>;
  peer: 'the namenode' | 'the datanode';
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  /** Parsed, when it is JSON. */
  body: unknown;
}

const CA = 'howdah.webhdfs.ca';
const MAX_EXPLANATION_LENGTH = 64 * 1024;

/** Sockets to one cluster's web servers. None of them keeps the process alive unless somebody waits on it. */
export class Http {
  readonly #conf: Conf;
  readonly #agents: Partial<Record<WebScheme, http.Agent>> = {};

  constructor(conf: Conf) {
    this.#conf = conf;
  }

  agent(scheme: WebScheme): http.Agent {
    const options = { keepAlive: true, timeout: 10_000 };
    this.#agents[scheme] ??=
      scheme === 'http' ? new http.Agent(options) : new https.Agent({ ...options, ca: trusted(this.#conf) });
    return this.#agents[scheme];
  }

  /** Waits for one step of a request. If it fails or stalls, `cancel` is called and the error names the server. */
  async wait<T>(step: Promise<T>, target: Target, cancel: () => void): Promise<T> {
    try {
      return await withDeadline(step, socketTimeoutOf(this.#conf), (reason) => new Error(reason));
    } catch (error) {
      cancel();
      throw connectionFailure(error, target);
    }
  }

  /** Starts a request, for the caller to write and end. */
  start(method: string, target: Target): Exchange {
    const { scheme, address, via = address, path, headers } = target;
    const request = (scheme === 'http' ? http : https).request({
      ...via,
      method,
      path,
      headers: { ...headers, host: formatAddress(address) },
      agent: this.agent(scheme),
      servername: isIP(address.host) ? '' : address.host,
      checkServerIdentity: (_, certificate) => checkServerIdentity(address.host, certificate),
    });
    return new Exchange(request, (step) => this.wait(step, target, () => request.destroy()));
  }
}

export class Exchange {
  /** Settles when the server answers or the connection fails, which may be before the request is all sent. */
  readonly #answered: Promise<IncomingMessage>;
  #over = false;
  readonly #drained = new Condition();

  constructor(
    private readonly request: ClientRequest,
    private readonly wait: <T>(step: Promise<T>) => Promise<T>,
  ) {
    request.on('socket', (socket) => socket.unref()).on('drain', () => this.#drained.notify());
    this.#answered = new Promise((resolve, reject) => {
      request.on('error', reject).on('response', (response) => resolve(response.on('error', () => {})));
    });
    const finish = () => {
      this.#over = true;
      this.#drained.notify();
    };
    this.#answered.then(finish, finish);
  }

  /** False when the server has stopped listening; `end` then tells why. */
  async write(chunk: Uint8Array): Promise<boolean> {
    if (!this.#over && !this.request.write(chunk)) await this.wait(this.#drained.wait());
    return !this.#over;
  }

  /** Ends the request, and gives the head of the reply. */
  async end(): Promise<Omit<Reply, 'body'>> {
    this.request.end();
    const { statusCode = 0, headers } = await this.wait(this.#answered);
    return { status: statusCode, headers };
  }

  /** Streams the body. Leaving early closes the connection. */
  async *body(): AsyncGenerator<Buffer> {
    const chunks = (await this.#answered)[Symbol.asyncIterator]();
    try {
      for (let next = await this.wait(chunks.next()); !next.done; next = await this.wait(chunks.next()))
        yield next.value;
    } finally {
      await chunks.return?.();
    }
  }

  /** Ends the request, and gives a reply that is not a file. */
  async reply(): Promise<Reply> {
    const head = await this.end();
    let text = '';
    for await (const chunk of this.body()) {
      text += chunk.toString('latin1');
      if (text.length > MAX_EXPLANATION_LENGTH) break;
    }
    try {
      return { ...head, body: JSON.parse(Buffer.from(text, 'latin1').toString()) };
    } catch {
      return { ...head, body: undefined };
    }
  }

  cancel(): void {
    this.request.destroy();
  }
}

/** A name that does not resolve, which more attempts will hardly cure. */
export class UnknownHostError extends HowdahError {}

function connectionFailure(error: unknown, { peer, address }: Target): HowdahError {
  const reason = errnoOf(error) ?? messageOf(error);
  const server = `${peer} at ${formatAddress(address)}`;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(reason)) {
    const advice = reason.includes('ALTNAME')
      ? 'Use the name that it bears.'
      : `For a private authority, set ${CA} to its PEM file.`;
    return new HowdahError('ACCESS_DENIED', `The certificate of ${server} is not trusted (${reason}). ${advice}`);
  }
  const Failure = reason === 'ENOTFOUND' || reason === 'EAI_AGAIN' ? UnknownHostError : HowdahError;
  return new Failure('CONNECTION_FAILED', `The connection to ${server} failed (${reason}).`);
}

function trusted(conf: Conf): string[] | undefined {
  const setting = conf.get(CA)?.trim();
  if (!setting) return undefined;
  try {
    return [...rootCertificates, setting.includes('-----BEGIN') ? setting : readFileSync(setting, 'utf8')];
  } catch (cause) {
    throw new HowdahError('INVALID_ARGUMENT', `${CA} must be PEM text or a file of it: ${messageOf(cause)}.`);
  }
}
