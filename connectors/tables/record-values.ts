// What the writers of Cassandra and HBase need in order to take records that came from files.

import { asBuffer } from '../base/bytes/chunks.js';
import { Conf } from '../base/conf/conf.js';
import { limitsOf } from '../base/conf/limits.js';
import { parseNested } from '../schema/leniency.js';

const LIMITS = limitsOf(new Conf());

/** CSV holds a nested value as JSON text. Anything else is returned as it is. */
export function unnest(value: unknown): unknown {
  return typeof value === 'string' ? (parseNested(value, LIMITS) ?? value) : value;
}

export function bytesOf(value: unknown): Buffer | undefined {
  if (Buffer.isBuffer(value)) return value;
  return value instanceof Uint8Array ? asBuffer(value) : undefined;
}
