import type { HowdahError, IoMetrics } from '../connectors/base/index.js';

/** What a task, a stage or a job has done. Those of a stage or job count only the attempts that succeeded. */
export interface Metrics extends IoMetrics {
  recordsRead: number;
  recordsWritten: number;
  shuffleBytesRead: number;
  shuffleBytesWritten: number;
  spilledBytes: number;
  /** Partitions read from the cache. */
  cacheHits: number;
  /** Persisted partitions that had to be computed. */
  cacheMisses: number;
  cachedBytes: number;
}

/** Times are milliseconds since 1970. */
export interface JobInfo {
  id: number;
  /** The action, such as `count`. */
  name: string;
  started: number;
}

export interface StageInfo {
  id: number;
  jobId: number;
  /** The operations that run together in the stage, first to last, such as `textFile(logs)` and `map`. */
  operations: string[];
  /** The stages whose output this one reads. They may belong to an earlier job. */
  parents: number[];
  tasks: number;
  /** The bytes that the stage will read from files and shuffles, as far as they are known. */
  bytes: number;
  started: number;
}

export interface TaskInfo {
  stageId: number;
  jobId: number;
  partition: number;
  /** Counts from 0. */
  attempt: number;
  /** The worker thread or Spark executor. */
  worker: string;
  started: number;
}

export interface Outcome {
  ended: number;
  metrics: Metrics;
  /** Absent on success. */
  error?: HowdahError;
}

/** What `Context` emits. */
export interface ContextEvents {
  jobStart: [JobInfo];
  jobEnd: [JobInfo & Outcome];
  stageStart: [StageInfo];
  stageEnd: [StageInfo & Outcome];
  taskStart: [TaskInfo];
  /** Several times a second while a task runs, with its metrics so far. */
  taskProgress: [TaskInfo & { metrics: Metrics }];
  taskEnd: [TaskInfo & Outcome];
  /** Each message comes once. With no listener it goes to standard error. */
  warning: [string];
}

export function emptyMetrics(): Metrics {
  return {
    bytesRead: 0,
    bytesWritten: 0,
    recordsRead: 0,
    recordsWritten: 0,
    skippedRecords: 0,
    skippedFiles: 0,
    shuffleBytesRead: 0,
    shuffleBytesWritten: 0,
    spilledBytes: 0,
    cacheHits: 0,
    cacheMisses: 0,
    cachedBytes: 0,
  };
}

export function addMetrics(total: Metrics, more: Metrics): void {
  for (const name of Object.keys(total) as (keyof Metrics)[]) total[name] += more[name];
}
