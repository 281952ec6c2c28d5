import type { Payload } from '../closures/payload.js';
import type { Metrics } from '../events.js';
import type { Environment } from './environment.js';
import type { Operator } from './operator.js';
import type { Slice, SlicePart } from './slice.js';

/** A worker's memory is half for the cache. A task often has two collections at work, so each gets half the rest. */
export const CACHE_SHARE = 0.5;
export const COLLECTION_SHARE = 0.25;

/** Among a task's updates of accumulators, these ids mark what only the driver can compare with other tasks' findings. */
export const FORM_REPORT = -1;
export const KEY_TYPE_REPORT = -2;

/** What every worker of a context is told once. Like all that is sent to workers, it is plain data. */
export interface WorkerSettings {
  conf: Record<string, string>;
  /** The worker's share of the context's memory, in bytes. */
  memory: number;
  /** How the paths of this worker's temporary files begin. The engine makes and removes their folder. */
  filePrefix: string;
}

/** The code of one job. */
export interface JobCode {
  /** Holds a `JobFunctions`. */
  payload: Payload;
  environment: Environment;
  /** The broadcast values and accumulator functions that the job uses, each after those that it refers to. */
  shared: { id: number; payload?: Payload }[];
}

export interface JobFunctions {
  operators: Map<number, Operator>;
  /** What the driver has registered, for each registry. */
  plugIns: [name: string, implementation: unknown][][];
}

export interface TaskSpec<Location> {
  slice: Slice<Location>;
  attempt: number;
  /** Whether the slice's records go back as blocks, or are RoutedBlocks for a shuffle. */
  output: 'results' | 'shuffle';
}

/** What a task needs of the engine that runs it. */
export interface TaskHost<Location> {
  signal: AbortSignal;
  /** Starts empty. The task adds to it. */
  metrics: Metrics;
  /** Runs of whole blocks. For a shuffle they must come in the order of the map partitions, and then of writing. */
  read(location: Location): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Takes the blocks of a part that has `storage`, until `add` gives false because there is no room for it. */
  keep?(part: SlicePart<Location>): { add(block: Uint8Array): boolean; end(): void };
  /** Takes the task's output. `partition` is set for a shuffle. A promise holds the task back. */
  emit(block: Uint8Array, partition?: number): void | Promise<void>;
  warn(message: string): void;
  /** Called several times a second. */
  progress(): void;
}
