import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import type { Reply } from '../../../net/http.js';
import { type Address, formatAddress } from '../../../net/socket.js';

const FALLBACK = 'ipc.client.fallback-to-simple-auth-allowed';

type Headers = { authorization?: string; cookie?: string };

/** A setting for one server: `key.HOST:PORT`, or else `key.HOST`. */
export function settingFor(
  conf: Conf,
  key: 'howdah.webhdfs.login' | 'howdah.webhdfs.path',
  address: Address,
): string | undefined {
  return conf.setting(`${key}.HOST`, formatAddress(address)) ?? conf.setting(`${key}.HOST`, address.host);
}

/** Logs in to web servers: by password, or by SPNEGO once one has asked for it, and then by the cookie that it gave. */
export class WebLogin {
  readonly #cookies = new Map<string, string>();
  #negotiates = false;

  constructor(private readonly conf: Conf) {}

  async headersFor(address: Address): Promise<Headers> {
    const password = settingFor(this.conf, 'howdah.webhdfs.login', address);
    if (password) return { authorization: `Basic ${Buffer.from(password).toString('base64')}` };
    const cookie = this.#cookies.get(formatAddress(address));
    if (cookie) return { cookie };
    if (!this.#negotiates) return {};
    const { kerberosContext } = await import('../../../net/auth/kerberos.js');
    const context = await kerberosContext(this.conf, { httpHost: address.host });
    try {
      return { authorization: `Negotiate ${context.step(Buffer.alloc(0)).toString('base64')}` };
    } finally {
      context.dispose();
    }
  }

  /** A server that answers with no login has no Kerberos, which the settings may forbid in so many words. */
  checkChallenged(address: Address, sent: Headers, { status }: Reply): void {
    if (sent.authorization || sent.cookie || this.#negotiates || (status >= 400 && status !== 404)) return;
    const isKerberos = this.conf.setting('hadoop.security.authentication').trim().toLowerCase() === 'kerberos';
    if (!isKerberos || this.conf.getBoolean(FALLBACK, true)) return;
    const advice = `To use a cluster without Kerberos, set ${FALLBACK} to true.`;
    throw new HowdahError('ACCESS_DENIED', `${formatAddress(address)} asks for no login. ${advice}`);
  }

  /** Learns from the reply to a request with the headers `sent`. True if it was refused, but new headers may do. */
  shouldRepeat(address: Address, sent: Headers, { status, headers }: Reply): boolean {
    if (status !== 401) {
      const cookie = headers['set-cookie']?.find((line) => /^hadoop\.auth=[^;]/.test(line));
      if (cookie) this.#cookies.set(formatAddress(address), cookie.split(';')[0]);
      return false;
    }
    this.#cookies.delete(formatAddress(address));
    if (sent.authorization) return false;
    const challenged = /\bnegotiate\b/i.test(headers['www-authenticate'] ?? '');
    this.#negotiates ||= challenged;
    // A cookie can expire at any call.
    return challenged || sent.cookie !== undefined;
  }
}
