// What Node and the bridge say to each other. Payloads, slices and blocks go beside these as blobs.
import type { Payload } from '../../closures/payload.js';
import type { Metrics } from '../../events.js';
import type { Failure } from '../../task/failure.js';
import type { ForwardedEnvironment } from './environment.js';

export type StageKind = 'result' | 'shuffle' | 'cache';

/** Which of a task's inputs a slice reads. */
export type Location = number;

export interface StagePartition {
  inputs: [parent: number, partition: number][];
  hosts: string[];
}

export type ToBridge =
  | {
      type: 'start';
      secrets: Record<string, string>;
      isVerbose: boolean;
      node: string;
      script: string;
      argument: string;
    }
  | { type: 'parallelism' }
  | { type: 'missing'; stages: string[] }
  | { type: 'ship'; path: string }
  | { type: 'share'; id: number }
  | { type: 'code'; job: number; shared: number[] }
  | {
      type: 'stage';
      key: string;
      kind: StageKind;
      name?: string;
      parents?: string[];
      partitions?: StagePartition[];
      width?: number;
      level?: string;
    }
  | { type: 'detach'; stage: string; isDetached: boolean }
  | { type: 'release'; stages: string[]; id?: number }
  | { type: 'dropShuffle'; stage: string }
  | { type: 'run'; job: number; name: string; stage: string; windows: number[][]; firstAttempt: number }
  | { type: 'resume' | 'cancel'; job: number };

export type JobEvent = { job: number } & (
  | { type: 'stageStart'; stageId: number; stage: string; tasks: number }
  /** Only for one that succeeded. A failed one ends with its job, or when it starts again. */
  | { type: 'stageEnd'; stageId: number }
  | { type: 'taskStart'; stageId: number; task: number; partition: number; attempt: number; worker: string }
  | { type: 'taskProgress'; task: number; bytesRead: number }
  | { type: 'taskEnd'; task: number; failure?: string; reason?: string; wasKilled?: boolean }
  | { type: 'result'; partition: number }
  | { type: 'jobEnd'; error?: string }
);

/** To `start`, which gets neither field, and to `parallelism` and `missing`. */
export interface BridgeAnswer {
  type: 'answer';
  count: number;
  /** By stage, the partitions that Spark lacks. */
  missing: Record<string, number[]>;
}

export type FromBridge =
  | JobEvent
  | BridgeAnswer
  | { type: 'fatal'; message: string }
  /** Each is a Report in JSON. The last is the task's own; any others are from persisted inputs that it computed. */
  | { type: 'reports'; reports: string[] };

export interface Report {
  job: string;
  stage: string;
  partition: number;
  task: number;
  metrics: Metrics;
  warnings: string[];
  outputBytes: number;
}

/** The code of a job, as an executor gets it. */
export interface ExecutorCode {
  conf: Record<string, string>;
  environment: ForwardedEnvironment;
  payload: Payload;
  /** A value that is sent again after `unpersist` has the same id and a new version. */
  shared: { id: number; version: number }[];
  /** Workers drop the versions that are not here. */
  liveVersions: number[];
}

export type ToWorker =
  | { type: 'task'; job: number; kind: StageKind; attempt: number }
  | { type: 'answer'; request: number; isLast?: boolean };

export type Question =
  | { type: 'code' }
  | { type: 'shared'; id: number }
  /** A task can read one input several times, each under a number of its own. */
  | { type: 'read'; input: Location; reader: number };

export type FromWorker =
  | (Question & { request: number })
  | { type: 'block'; partition?: number }
  | { type: 'progress'; metrics: Metrics }
  | { type: 'end'; metrics: Metrics; warnings: string[]; failure?: Failure; isTransient?: boolean; isFatal?: boolean };
