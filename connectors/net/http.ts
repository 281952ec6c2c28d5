import { readFileSync } from 'node:fs';
import http, { type ClientRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import { checkServerIdentity, rootCertificates } from 'node:tls';
import { Condition } from '../base/async/concurrency.js';
import { errnoOf, HowdahError, messageOf } from '../base/errors.js';
import { withDeadline } from './deadline.js';
import { createAgent, type ProxyChoice } from './proxy.js';
import { type Address, formatAddress } from './socket.js';

export type WebScheme = 'http' | 'https';

export interface HttpOptions {
  /** How long a server may be silent. */
  timeoutMs: number;
  /** A private CA certificate to trust as well: PEM text or a file of it, and the conf key that gives it. */
  ca?: { key: string; value?: string };
  /** With none, every connection is direct. */
  proxy?: ProxyChoice;
}

/** One request. `path` holds the query and may hold a token, so it never goes into a message. */
export interface Target {
  scheme: WebScheme;
  /** The server's own name, which its certificate must bear. */
  address: Address;
  /** Where to connect, if not to `address`. */
  via?: Address;
  path: string;
  headers: Record<string, string>;
  /** What messages call the server, such as "the namenode". */
  peer: string;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  /** Parsed, when it is JSON. */
  body: unknown;
}

/** Enough for an error's explanation, and no more, as the body may be anything. */
const MAX_EXPLANATION_LENGTH = 64 * 1024;

/** Sockets to one service's web servers. None of them keeps the process alive unless somebody waits on it. */
export class Http {
  readonly #options: HttpOptions;
  readonly #agents: Partial<Record<WebScheme, http.Agent>> = {};

  constructor(options: HttpOptions) {
    this.#options = options;
  }

  #agent(scheme: WebScheme): http.Agent {
    const { ca, proxy } = this.#options;
    const options = { keepAlive: true, timeout: 10_000 };
    this.#agents[scheme] ??= createAgent(scheme, scheme === 'http' ? options : { ...options, ca: trusted(ca) }, proxy);
    return this.#agents[scheme];
  }

  /** Waits for one step of a request. If it fails or stalls, `cancel` is called and the error names the server. */
  async #wait<T>(step: Promise<T>, target: Target, cancel: () => void): Promise<T> {
    try {
      return await withDeadline(step, this.#options.timeoutMs, (reason) => new Error(reason));
    } catch (error) {
      cancel();
      throw connectionFailure(error, target, this.#options.ca?.key);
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
      agent: this.#agent(scheme),
      servername: isIP(address.host) ? '' : address.host,
      checkServerIdentity: (_, certificate) => checkServerIdentity(address.host, certificate),
    });
    return new Exchange(request, (step) => this.#wait(step, target, () => request.destroy()));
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

  /** Ends the request, and gives a reply that is not a file. One that is longer than `limit` has no `body`. */
  async reply(limit = MAX_EXPLANATION_LENGTH): Promise<Reply> {
    const head = await this.end();
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.body()) {
      length += chunk.length;
      if (length > limit) return { ...head, body: undefined };
      chunks.push(chunk);
    }
    try {
      return { ...head, body: JSON.parse(Buffer.concat(chunks).toString()) };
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

function connectionFailure(error: unknown, { peer, address }: Target, caKey = 'NODE_EXTRA_CA_CERTS'): HowdahError {
  if (error instanceof HowdahError) return error;
  const reason = errnoOf(error) ?? messageOf(error);
  const server = `${peer} at ${formatAddress(address)}`;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(reason)) {
    const advice = reason.includes('ALTNAME')
      ? 'Use the name that it bears.'
      : `For a private CA certificate, set ${caKey} to its PEM file.`;
    return new HowdahError('ACCESS_DENIED', `The certificate of ${server} is not trusted (${reason}). ${advice}`);
  }
  const Failure = reason === 'ENOTFOUND' || reason === 'EAI_AGAIN' ? UnknownHostError : HowdahError;
  return new Failure('CONNECTION_FAILED', `The connection to ${server} failed (${reason}).`);
}

function trusted(ca: HttpOptions['ca']): string[] | undefined {
  const setting = ca?.value?.trim();
  if (!setting) return undefined;
  try {
    return [...rootCertificates, setting.includes('-----BEGIN') ? setting : readFileSync(setting, 'utf8')];
  } catch (cause) {
    throw new HowdahError('INVALID_ARGUMENT', `${ca?.key} must be PEM text or a file of it: ${messageOf(cause)}.`);
  }
}
