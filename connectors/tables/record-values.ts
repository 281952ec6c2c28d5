// What both writers need in order to take records that came from JSON, CSV, Avro or Parquet.

import { asBuffer } from '../base/bytes/chunks.js';
import { Conf } from '../base/conf/conf.js';
import { limitsOf } from '../base/conf/limits.js';
import { parseJson } from '../base/json/parse.js';

const LIMITS = limitsOf(new Conf());

/** CSV holds a nested value as JSON text. Anything else is returned as it is. */
export function unnest(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return parseJson(value, LIMITS);
  } catch {
    return value;
  }
}

export function bytesOf(value: unknown): Buffer | undefined {
  if (Buffer.isBuffer(value)) return value;
  return value instanceof Uint8Array ? asBuffer(value) : undefined;
}
