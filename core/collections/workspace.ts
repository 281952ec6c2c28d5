import type { ClassTable } from '../../connectors/base/index.js';

/** The memory and disk that one collection may use. */
export interface Workspace {
  /** Bytes to hold before spilling. It is fixed, so that a rerun task spills at the same records, and repeats its order. */
  readonly memory: number;
  readonly classes: ClassTable;
  warn(message: string): void;
  /** Moves a batch to disk until the task ends. */
  spill<T>(batch: T[]): SpilledBatch<T>;
}

export interface SpilledBatch<T> {
  readonly length: number;
  read(): T[];
}
