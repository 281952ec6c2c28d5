import { invalidOption } from '../base/options.js';
import type { Address } from './socket.js';

/** `host`, `host:port`, an IPv6 address or `[ipv6]:port`. `what` says where the text is from, for the error. */
export function parseAddress(given: string, defaultPort: number, what = 'An address'): Address {
  const text = given.trim();
  const [, ipv6, name, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text) ?? [];
  const host = ipv6 ?? name ?? /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.exec(text)?.[0];
  if (!host || Number(port) > 65535) {
    throw invalidOption(what, 'a host or host:port', given);
  }
  return { host, port: port ? Number(port) : defaultPort };
}
