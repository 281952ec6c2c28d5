import type { Conf } from '../../base/conf/conf.js';
import { malformed } from '../protobuf.js';
import { type KerberosContext, kerberosContext } from './kerberos.js';
import { agreeProtection, type Protection, type SaslClient, type SecurityLayer } from './sasl.js';

const BITS = { authentication: 1, integrity: 2, privacy: 4 } as const;
/** More than any Kerberos cipher adds to a message. */
const WRAP_OVERHEAD = 128;

/** Fills in the `_HOST` of a principal from a site file, such as `hdfs/_HOST@EXAMPLE.COM`. */
export function servicePrincipal(pattern: string, host: string): string {
  return pattern.trim().replace(/\/_HOST(?=@|$)/, `/${host.toLowerCase()}`);
}

/** SASL's Kerberos mechanism (RFC 4752), towards the service with this principal. */
export async function gssapiClient(conf: Conf, principal: string, protections: Protection[]): Promise<SaslClient> {
  return new GssapiClient(await kerberosContext(conf, { principal }), protections);
}

class GssapiClient implements SaslClient {
  complete = false;
  layer?: SecurityLayer;

  constructor(
    private readonly context: KerberosContext,
    private readonly protections: Protection[],
  ) {}

  step(challenge: Buffer): Buffer {
    const { context } = this;
    if (!context.established) return context.step(challenge);

    // One byte of the levels on offer, then the largest token that the sender accepts.
    const offer = context.unwrap(challenge, false);
    if (offer.length !== 4) throw malformed('its offer of protection has the wrong length');
    const offered = (Object.keys(BITS) as Protection[]).filter((name) => offer[0] & BITS[name]);
    const protection = agreeProtection(this.protections, offered);
    this.complete = true;
    if (protection === 'authentication') return context.wrap(Buffer.of(BITS[protection], 0, 0, 0), false);

    const secret = protection === 'privacy';
    this.layer = {
      largest: Math.max(offer.readUIntBE(1, 3) - WRAP_OVERHEAD, 1),
      wrap: (plain) => context.wrap(plain, secret),
      unwrap: (token) => context.unwrap(token, secret),
    };
    return context.wrap(Buffer.of(BITS[protection], 1, 0, 0), false);
  }

  dispose(): void {
    this.context.dispose();
  }
}
