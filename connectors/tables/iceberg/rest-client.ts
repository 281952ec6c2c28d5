// Requests to an Iceberg REST catalog.
import { backOff } from '../../base/async/backoff.js';
import type { Conf } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import { asSentence, type ErrorCode, HowdahError, hasCode } from '../../base/errors.js';
import { parseJson } from '../../base/json/parse.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { Http, type WebScheme } from '../../net/http.js';
import { proxyFromEnvironment } from '../../net/proxy.js';
import { isRecord } from '../../schema/types.js';
import { MAX_METADATA_BYTES } from './metadata-file.js';

const MAX_READS = 4;
const TOKEN = 'howdah.iceberg.rest.token';
const CA = 'howdah.iceberg.rest.ca';

const pools = new WeakMap<Conf, Http>();

export interface Answer {
  status: number;
  /** Empty unless it is a JSON object. */
  body: Record<string, unknown>;
}

export class RestClient {
  readonly #url: URL;
  readonly #conf: Conf;
  readonly #http: Http;

  constructor(url: string, conf: Conf) {
    const parsed = URL.parse(url);
    if (!parsed || parsed.username || parsed.password || parsed.search) {
      const advice = `Give a token as ${TOKEN} in conf, and a warehouse as howdah.iceberg.rest.warehouse.`;
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `The option \`catalog\` must be a URL with no login and no query. ${advice}`,
      );
    }
    this.#url = parsed;
    this.#conf = conf;
    const options = {
      timeoutMs: conf.setting('howdah.iceberg.rest.timeout'),
      ca: { key: CA, value: conf.setting(CA) },
    };
    this.#http = pools.get(conf) ?? new Http({ ...options, proxy: proxyFromEnvironment });
    pools.set(conf, this.#http);
  }

  /** It is sent again if the server is busy or out of reach. */
  async get(path: string): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      try {
        const answer = await this.#send('GET', path);
        if ((answer.status < 500 && answer.status !== 429) || attempt === MAX_READS) return answer;
      } catch (error) {
        if (!hasCode(error, 'CONNECTION_FAILED') || attempt === MAX_READS) throw error;
      }
      await backOff(attempt);
    }
  }

  /** It is sent once. */
  post(path: string, body: object): Promise<Answer> {
    return this.#send('POST', path, Buffer.from(stringifyJson(body)));
  }

  /** `doing` completes "could not". */
  failure({ status, body }: Answer, doing: string): HowdahError {
    const codes: Record<number, ErrorCode> = {
      400: 'INVALID_ARGUMENT',
      401: 'ACCESS_DENIED',
      403: 'ACCESS_DENIED',
      404: 'NOT_FOUND',
      406: 'UNSUPPORTED',
      409: 'CONFLICT',
      419: 'ACCESS_DENIED',
    };
    const code = codes[status] ?? 'IO_FAILED';
    const said = isRecord(body.error) && typeof body.error.message === 'string' && body.error.message.slice(0, 500);
    const reason = said ? asSentence(said) : "Its answer is not an Iceberg REST catalog's. Check the option `catalog`.";
    const advice = code === 'ACCESS_DENIED' ? ` Set ${TOKEN} to a token that may do that.` : '';
    return new HowdahError(code, `The catalog ${this.#url} could not ${doing} (HTTP ${status}). ${reason}${advice}`);
  }

  async #send(method: string, path: string, content?: Buffer): Promise<Answer> {
    const { protocol, hostname, port, pathname } = this.#url;
    const scheme = protocol.slice(0, -1) as WebScheme;
    const token = this.#conf.setting(TOKEN)?.trim();
    if (token && !/^[!-~]+$/.test(token))
      throw new HowdahError('INVALID_ARGUMENT', `${TOKEN} must be one word of ASCII.`);
    const exchange = this.#http.start(method, {
      scheme,
      address: { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (scheme === 'http' ? 80 : 443)) },
      path: `${pathname.replace(/\/+$/, '')}/v1/${path}`,
      headers: {
        accept: 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
        ...(content && { 'content-type': 'application/json', 'content-length': String(content.length) }),
      },
      peer: 'the catalog',
    });
    if (content) await exchange.write(content);
    const { status } = await exchange.end();
    // `reply` would round the ids of snapshots.
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of exchange.body()) {
      length += chunk.length;
      if (length > MAX_METADATA_BYTES)
        throw new HowdahError('LIMIT_EXCEEDED', `The answer of the catalog ${this.#url} is too long.`);
      chunks.push(chunk);
    }
    try {
      const body = parseJson(Buffer.concat(chunks).toString(), limitsOf(this.#conf));
      return { status, body: isRecord(body) ? body : {} };
    } catch (error) {
      if (hasCode(error, 'BAD_RECORD')) return { status, body: {} };
      throw error;
    }
  }
}
