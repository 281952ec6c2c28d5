import { isPair } from '../base/lists.js';
import { isRecord } from './types.js';

/** A map is a Map, an object, or a list of its entries as pairs or as JSON writes them. */
export function entriesOf(map: unknown): Iterable<unknown[]> | undefined {
  if (map instanceof Map) return map;
  if (isRecord(map)) return Object.entries(map);
  if (!Array.isArray(map)) return undefined;
  const pairs = map.map((entry) =>
    isRecord(entry) && Object.keys(entry).sort().join() === 'key,value' ? [entry.key, entry.value] : entry,
  );
  return pairs.every(isPair) ? pairs : undefined;
}
