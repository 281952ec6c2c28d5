import { base64 } from '../../base/bytes/base64.js';
import { stringifyJson } from '../../base/json/stringify.js';

/** A string as it is, a Date in ISO form, bytes in base64, and anything else as JSON. */
export function textOf(record: unknown): string {
  if (typeof record === 'string') return record;
  if (record instanceof Uint8Array) return base64(record);
  const json = stringifyJson(record);
  return json.startsWith('"') ? JSON.parse(json) : json;
}
