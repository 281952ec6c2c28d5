import type { Conf } from '../../connectors/base/index.js';
import type { TemporaryFolder } from '../driver/temporary-folder.js';
import type { ContextEvents } from '../events.js';
import type { PlanNode } from '../plan/node.js';
import type { JobCode } from '../task/protocol.js';

/** Schedules tasks, and keeps shuffled and cached blocks between jobs. An idle one must let the process exit. */
export interface Engine {
  /** How many tasks can run at once. */
  parallelism(): number | Promise<number>;
  /** Settles only when no task of the job is still running, so that a failed save can then be cleaned up. */
  run(job: Job): Promise<void>;
  /** Frees what is kept for a node or a shared value. It is computed or sent again if a later job needs it. */
  release(id: number): void;
  /** Removes the files of a shuffle that no running job has in its plan. Writing it again counts no accumulator twice. */
  dropShuffle(id: number): void;
  stop(): Promise<void>;
}

export interface EngineSettings {
  master: string;
  conf: Conf;
  /** The budget of the whole context in bytes, if the user set one. */
  memory?: number;
  /** The driver removes it when the context stops. */
  folder: TemporaryFolder;
}

export interface Job {
  id: number;
  /** The job computes these partitions of `root`. */
  root: PlanNode;
  partitions: number[];
  code: JobCode;
  signal: AbortSignal;
  /** The results are consumed in order and slowly: start partitions in order, and only a few ahead. */
  isStreamed: boolean;
  /** Its results may be computed again, so what it persists must be counted by accumulators apart from the rest. */
  isTrial: boolean;
  /** Called for each attempt at a result partition. It replaces the receiver of any earlier attempt. */
  receive(partition: number): Receiver;
  /**
   * Passes on what `TaskRunner.run` returned: once for each partition of a stage, however often it is computed.
   * `isKept` says that the task left a shuffle or cache behind, so that its work will not be done again.
   */
  accumulate(updates: Uint8Array, isKept: boolean): void;
  /** Called at the job's end for each shuffle that it wrote or read. */
  useShuffle(id: number, bytes: number): void;
  /** For the events of stages and tasks, and for warnings. */
  emit<Name extends keyof ContextEvents>(name: Name, ...event: ContextEvents[Name]): void;
}

/** Its promises resolve when the user has taken the records, and never reject. */
export interface Receiver {
  /** Takes a run of whole blocks. */
  add(blocks: Uint8Array): void | Promise<void>;
  /** The attempt has succeeded. */
  end(): void | Promise<void>;
}
