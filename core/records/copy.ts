import type { ClassTable } from '../../connectors/base/index.js';
import { decodeBlocks } from './decode-block.js';
import { encodeBlock } from './encode-block.js';

/** A function that gives a fresh deep copy of `value` on each call, as a zero value needs. */
export function copier<T>(value: T, classes: ClassTable): () => T {
  if (typeof value !== 'object' || value === null) return () => value;
  const isFlat = Object.values(value).every((item) => typeof item !== 'object' || item === null);
  if (isFlat && value.constructor === Array) return () => (value as unknown[]).slice() as T;
  if (isFlat && value.constructor === Object) return () => ({ ...value });
  if (value.constructor === Set && (value as Set<unknown>).size === 0) return () => new Set() as T;
  if (value.constructor === Map && (value as Map<unknown, unknown>).size === 0) return () => new Map() as T;
  const block = encodeBlock([value], classes);
  return () => decodeBlocks<T>(block, classes).next().value[0];
}

/** V8 makes a longer substring a view of its parent. What is kept must be copied, or it keeps all of that alive. */
export function detached<T>(value: T): T {
  return typeof value === 'string' && value.length >= 13 ? (` ${value}`.slice(1) as T) : value;
}
