import { HowdahError } from '../../base/errors.js';
import { writables } from '../../schema/writables/registry.js';

/** Hadoop's order for the keys of a MapFile. */
export function keyOrder(keyClass: string): (a: unknown, b: unknown) => number {
  const writable = writables.find(keyClass);
  if (writable?.compare) return writable.compare.bind(writable);
  const advice = 'Use another keyClass, or register this one with a compare method.';
  throw new HowdahError('UNSUPPORTED', `The keys of a MapFile need an order, and ${keyClass} has none. ${advice}`);
}
