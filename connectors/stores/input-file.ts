import type { HowdahError } from '../base/errors.js';
import type { ReadRange } from './file-system.js';

/** A file, and the range of it that one task owns. */
export interface InputFile {
  uri: string;
  size: number;
  /** This task owns the bytes from `start` up to, not including, `end`. */
  start: number;
  end: number;
  /** The fields that its `day=2026-01-31/` folders add to each record (those in the option `columns`, if it is set). */
  partition?: Record<string, string | null>;
  /**
   * Raw bytes; the whole file by default. Reading on past the task's `end` is cheap to abandon. With `transient`, which
   * is quicker, a chunk is valid only until the next is asked for.
   */
  read(start?: number, end?: number, options?: Pick<ReadRange, 'transient'>): AsyncIterable<Buffer>;
  bytes(start: number, end: number): Promise<Buffer>;
  /** Reports a record that cannot be read. Throws `error`, unless the job skips bad records. */
  badRecord(error: HowdahError, raw?: string | Uint8Array): void;
}
