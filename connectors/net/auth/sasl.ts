import type { Conf } from '../../base/conf/conf.js';
import type { KeyOfType } from '../../base/conf/settings/index.js';
import { HowdahError } from '../../base/errors.js';
import type { Connection } from '../connection.js';

export type Protection = 'authentication' | 'integrity' | 'privacy';
const STRONGEST_FIRST: Protection[] = ['privacy', 'integrity', 'authentication'];

/** One side of a SASL exchange, with no framing of its own. A refusal is ACCESS_DENIED. */
export interface SaslClient {
  /** Answers a token of the server's. The first call takes an empty one, unless the server speaks first. */
  step(challenge: Buffer): Buffer;
  /** True once the server has proved itself. The last answer may still have to be sent. */
  readonly complete: boolean;
  /** Set on completion, when integrity or privacy was agreed. */
  readonly layer?: SecurityLayer;
  /** Frees what the exchange holds outside JavaScript. Garbage collection does the same, later. */
  dispose?(): void;
}

export interface SecurityLayer {
  /** The most bytes that one `wrap` takes. */
  largest: number;
  wrap(plain: Buffer): Buffer;
  unwrap(token: Buffer): Buffer;
}

/** The levels that a key such as `hadoop.rpc.protection` allows. With no value, whatever the server asks for will do. */
export function protectionsOf(conf: Conf, key: KeyOfType<'list'>): Protection[] {
  const named = conf.setting(key).map((name) => name.toLowerCase() as Protection);
  if (named.every((name) => STRONGEST_FIRST.includes(name))) return named.length > 0 ? named : STRONGEST_FIRST;
  throw new HowdahError('INVALID_ARGUMENT', `${key} must list only ${STRONGEST_FIRST.join(', ')}.`);
}

/** The first of the levels that we allow which the server offers. */
export function agreeProtection(allowed: Protection[], offered: Protection[]): Protection {
  const agreed = allowed.find((protection) => offered.includes(protection));
  if (agreed) return agreed;
  const sides = `The server offers ${offered.join(' or ') || 'no protection'}, but the settings ask for ${allowed.join(' or ')}`;
  throw new HowdahError('ACCESS_DENIED', `${sides}. Use the cluster's own configuration files.`);
}

/** Cuts bytes to the layer's size, and wraps each piece. The tokens must be sent in this order. */
export function wrapAll(layer: SecurityLayer, pieces: Uint8Array[]): Buffer[] {
  const plain = Buffer.concat(pieces);
  const tokens: Buffer[] = [];
  for (let at = 0; at < plain.length; at += layer.largest) {
    tokens.push(layer.wrap(plain.subarray(at, at + layer.largest)));
  }
  return tokens;
}

/** Protects all further traffic, each token behind a four-byte length. With no layer, nothing changes. */
export function secured(connection: Connection, layer?: SecurityLayer): Connection {
  if (!layer) return connection;
  return connection.through({
    receive: async () => layer.unwrap(await connection.readFrame()),
    send: async (pieces) =>
      void (await Promise.all(wrapAll(layer, pieces).map((token) => connection.writeFrame(token)))),
  });
}
