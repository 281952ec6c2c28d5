import type { Extent } from '../../collections/block-file.js';
import type { Metrics } from '../../events.js';
import type { Failure } from '../../task/failure.js';
import type { JobCode, TaskSpec } from '../../task/protocol.js';

/** Where a task finds a partition's blocks. */
export type Location = { extents: Extent[] } | { shared: Uint8Array } | { cacheKey: string };

/** A task waits while the user has yet to take this many bytes of its results. */
export const RESULT_WINDOW = 2 * 1024 * 1024;

export type ToWorker =
  // A job's code comes with its first task on the thread.
  | { type: 'task'; task: number; job: number; code?: JobCode; spec: TaskSpec<Location> }
  // Another thread needs these partitions of the worker's cache. The answer is an `end`.
  | { type: 'copy'; task: number; partitions: PartitionId[] }
  | { type: 'taken'; task: number; bytes: number }
  | { type: 'cancel'; task: number }
  | { type: 'jobEnd'; job: number }
  | { type: 'release'; id: number };

export type FromWorker = { task: number } & (
  | { type: 'result'; block: Uint8Array }
  | { type: 'progress'; metrics: Metrics }
  | { type: 'warning'; message: string }
  | ({ type: 'end' } & TaskEnd)
);

export interface TaskEnd {
  metrics: Metrics;
  /** What the worker's cache has gained and lost since it last said. */
  cacheChanges: CacheChange[];
  failure?: Failure;
  /** The file or cache key that the task was sent to, and did not find. */
  missing?: string;
  accumulated?: Uint8Array;
  mapOutput?: MapOutput;
}

export interface PartitionId {
  node: number;
  partition: number;
}

/** All the places where the reporting worker now has a partition. None means that it was evicted. */
export interface CacheChange extends PartitionId {
  isInMemory: boolean;
  isTooLarge?: boolean;
  file?: Extent;
  shared?: Uint8Array;
}

export interface MapOutput {
  path: string;
  /** A reduce partition, an offset and a length for each run of blocks in the file. */
  index: number[];
}

export function cacheKey(node: number, partition: number): string {
  return `${node}-${partition}`;
}
