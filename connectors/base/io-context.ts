import { checkSettings } from './conf/check-settings.js';
import type { Conf, Settings } from './conf/conf.js';
import { loadConf } from './conf/load.js';
import type { ClassTable } from './serialization/classes.js';
import { onceEach, printWarning } from './warnings.js';

/** What a format may use of its surroundings, in the driver or in a task. */
export interface IoContext {
  conf: Conf;
  /** Tells the user something. The same message is shown once, however many tasks give it. */
  warn(message: string): void;
  /** Formats add to these as they work. Bytes are counted as stored, so compressed. */
  metrics: IoMetrics;
  /** Aborts when the job is cancelled or has failed. */
  signal?: AbortSignal;
  /** Set for a checkpoint, whose instances must keep their classes. */
  classes?: ClassTable;
}

export interface IoMetrics {
  bytesRead: number;
  bytesWritten: number;
  skippedRecords: number;
  skippedFiles: number;
}

/**
 * The surroundings of a format that runs with no executor. Warnings go to standard error.
 *
 * @example
 * const io = ioContext({ 'fs.s3a.endpoint': 'http://localhost:9000' });
 */
export function ioContext(settings?: Settings): IoContext {
  return ioContextWith(settings, printWarning);
}

export function ioContextWith(settings: Settings | undefined, warn: (message: string) => void): IoContext {
  const metrics = { bytesRead: 0, bytesWritten: 0, skippedRecords: 0, skippedFiles: 0 };
  const io = { conf: loadConf(settings), metrics, warn: onceEach(warn) };
  checkSettings(io.conf, io.warn);
  return io;
}
