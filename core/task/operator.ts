import type { ClassTable, IoContext } from '../../connectors/base/index.js';
import type { Workspace } from '../collections/workspace.js';
import type { Metrics } from '../events.js';
import type { Batches } from '../records/batches.js';
import type { Step } from './fuse.js';
import type { Stream } from './stream.js';

/** How a node of a plan computes one partition. Every RDD operation is built from these three kinds. */
export type Operator =
  | { kind: 'step'; step: Step }
  | { kind: 'compute'; compute: Compute<never>; args: unknown }
  /** Reads the blocks that the parent's tasks routed to this partition. The parent's records are RoutedBlocks. */
  | { kind: 'shuffle' };

export type Compute<Args> = (args: Args, call: Call) => Batches;

export interface Call {
  inputs: Stream[];
  partition: number;
  /** What the plan says of this partition alone, such as its split. */
  data: unknown;
  task: Task;
}

export interface Task extends IoContext, Workspace {
  readonly attempt: number;
  readonly classes: ClassTable;
  readonly metrics: Metrics;
  readonly signal: AbortSignal;
  /** Sends the driver a finding, as it is when the task ends. protocol.ts has the ids. */
  report(id: number, finding: unknown): void;
  /** Awaited between batches. It lets the thread handle messages, and throws once the task is cancelled. */
  pause(): Promise<void> | undefined;
}

/** What a format may use of a task. Its classes are left out, as only a checkpoint keeps those. */
export function ioOf({ conf, metrics, signal, warn }: Task): IoContext {
  return { conf, metrics, signal, warn };
}

export interface RoutedBlock {
  partition: number;
  block: Uint8Array;
}
