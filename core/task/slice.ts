import type { StorageLevel } from '../storage-level.js';

/** The part of a plan that one task runs. `Location` is the engine's own way to say where blocks are. */
export interface Slice<Location> {
  partition: number;
  /** Each comes once and after its inputs, so the last is the task's own. A list, as a tree may be thousands deep. */
  parts: SlicePart<Location>[];
  /** The task only computes a persisted partition, and has no output. */
  onlyPersists?: boolean;
}

/** One partition of one node. */
export interface SlicePart<Location> {
  node: number;
  partition: number;
  /** Positions among the slice's parts. */
  inputs: number[];
  data?: Uint8Array;
  /** Read the partition from here instead of computing it. */
  stored?: Location;
  /** Keep the partition once it is computed. */
  storage?: StorageLevel;
}

/** How often the task reads each part, counting no further than 2. A persisted part reads its own inputs once. */
export function readCounts({ parts }: Slice<unknown>): number[] {
  const reads = parts.map((_, at): number => (at === parts.length - 1 ? 1 : 0));
  for (let at = parts.length - 1; at >= 0; at--) {
    const computations = parts[at].storage ? 1 : reads[at];
    for (const input of parts[at].inputs) reads[input] = Math.min(2, reads[input] + computations);
  }
  return reads;
}
