import { HowdahError, isPair, preview } from '../../connectors/base/index.js';

export type Pair<K = unknown, V = unknown> = readonly [K, V];

export function checkPair(record: unknown): asserts record is Pair {
  if (!isPair(record)) throw notAPair(record);
}

export function notAPair(record: unknown): HowdahError {
  return new HowdahError('TYPE_MISMATCH', `Expected a [key, value] pair, not ${preview(record)}. Map to pairs first.`);
}

export function asPair(record: unknown): Pair {
  checkPair(record);
  return record;
}
