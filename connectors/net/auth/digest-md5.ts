import { createCipheriv, createDecipheriv, createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { HowdahError } from '../../base/errors.js';
import { malformed } from '../protobuf.js';
import { agreeProtection, type Protection, type SaslClient, type SecurityLayer } from './sasl.js';

export interface DigestLogin {
  user: string;
  password: string;
  /** `protocol/server`, as the server calls itself. */
  service: string;
  protections: Protection[];
}

const QOP = { authentication: 'auth', integrity: 'auth-int', privacy: 'auth-conf' } as const;
const MAC_SIZE = 10;
/** The message type, always 1, and the sequence number. */
const TRAILER_SIZE = 6;
const DES_BLOCK = 8;

function md5(...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();
}

/** SASL's DIGEST-MD5 (RFC 2831), by which Hadoop's tokens prove themselves. The server speaks first. */
export class DigestMd5Client implements SaslClient {
  complete = false;
  layer?: SecurityLayer;
  #expected?: { proof: string; layer?: SecurityLayer };

  constructor(private readonly login: DigestLogin) {}

  step(challenge: Buffer): Buffer {
    const pairs = challenge.toString().matchAll(/([a-z]{1,16})=(?:"([^"]*)"|([^,"]*))/g);
    const directives = new Map([...pairs].map(([, key, quoted, plain]) => [key, quoted ?? plain]));
    if (!this.#expected) return this.#respond(directives);
    if (directives.get('rspauth') !== this.#expected.proof) {
      throw new HowdahError('ACCESS_DENIED', 'The server did not prove that it knows the token.');
    }
    this.complete = true;
    this.layer = this.#expected.layer;
    return Buffer.alloc(0);
  }

  #respond(directives: Map<string, string>): Buffer {
    const { user, password, service, protections } = this.login;
    const nonce = directives.get('nonce');
    if (!nonce) throw malformed('its challenge has no nonce');
    const realm = directives.get('realm') ?? '';
    const qops = (directives.get('qop') ?? 'auth').split(/\s*,\s*/);
    const offered = (Object.keys(QOP) as Protection[]).filter((name) => qops.includes(QOP[name]));
    const protection = agreeProtection(protections, offered);
    const qop = QOP[protection];
    const cnonce = randomBytes(24).toString('base64');

    const secret = md5(md5(`${user}:${realm}:${password}`), `:${nonce}:${cnonce}`);
    function digest(method: string): string {
      const request = md5(`${method}:${service}${qop === 'auth' ? '' : `:${'0'.repeat(32)}`}`).toString('hex');
      return md5(`${secret.toString('hex')}:${nonce}:00000001:${cnonce}:${qop}:${request}`).toString('hex');
    }
    const largest = Math.max(Number(directives.get('maxbuf')) || 65536, 1024) - MAC_SIZE - TRAILER_SIZE - DES_BLOCK;
    const layer = qop === 'auth' ? undefined : securityLayer(secret, protection === 'privacy', largest);
    this.#expected = { proof: digest(''), layer };

    const quoted = Object.entries({ username: user, realm, nonce, cnonce, 'digest-uri': service });
    const fields = ['charset=utf-8', ...quoted.map(([key, value]) => `${key}="${value}"`), 'nc=00000001', `qop=${qop}`];
    if (protection === 'privacy') fields.push('cipher="3des"');
    return Buffer.from([...fields, `response=${digest('AUTHENTICATE')}`].join());
  }
}

function securityLayer(secret: Buffer, encrypted: boolean, largest: number): SecurityLayer {
  const out = direction(secret, 'client-to-server');
  const back = direction(secret, 'server-to-client');
  // Each direction is one cipher stream, chained from message to message.
  const cipher = encrypted && createCipheriv('des-ede-cbc', out.key, out.iv).setAutoPadding(false);
  const decipher = encrypted && createDecipheriv('des-ede-cbc', back.key, back.iv).setAutoPadding(false);
  return {
    largest,
    wrap(plain) {
      const { mac, trailer } = out.sign(plain);
      if (!cipher) return Buffer.concat([plain, mac, trailer]);
      const padding = DES_BLOCK - ((plain.length + MAC_SIZE) % DES_BLOCK);
      return Buffer.concat([cipher.update(Buffer.concat([plain, Buffer.alloc(padding, padding), mac])), trailer]);
    },
    unwrap(token) {
      const sealed = token.subarray(0, -TRAILER_SIZE);
      const signed = decipher ? decipher.update(sealed) : sealed;
      const padded = signed.subarray(0, -MAC_SIZE);
      const plain = decipher ? padded.subarray(0, padded.length - (padded.at(-1) ?? 0)) : padded;
      if (signed.length >= MAC_SIZE && timingSafeEqual(back.sign(plain).mac, signed.subarray(-MAC_SIZE))) return plain;
      throw malformed('its signature is wrong');
    },
  };
}

function direction(secret: Buffer, name: string) {
  const signingKey = md5(secret, `Digest session key to ${name} signing key magic constant`);
  const sealingKey = md5(secret, `Digest H(A1) to ${name} sealing key magic constant`);
  // A DES key holds seven bits in each byte.
  const bits = BigInt(`0x${sealingKey.toString('hex', 0, 14)}`);
  let sequence = 0;
  return {
    key: Uint8Array.from({ length: 16 }, (_, i) => Number((bits >> BigInt(105 - 7 * i)) & 0x7fn) << 1),
    iv: sealingKey.subarray(8),
    sign(plain: Buffer) {
      const trailer = Buffer.of(0, 1, 0, 0, 0, 0);
      trailer.writeUInt32BE(sequence++, 2);
      const mac = createHmac('md5', signingKey).update(trailer.subarray(2)).update(plain).digest();
      return { mac: mac.subarray(0, MAC_SIZE), trailer };
    },
  };
}
