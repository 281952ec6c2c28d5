import { HowdahError } from '../../connectors/base/index.js';
import { checkpoint as writeCheckpoint } from '../driver/checkpoint.js';
import { StorageLevel } from '../storage-level.js';
import { invalid } from './arguments.js';
import type { RDD } from './rdd.js';

export function persist({ lineage }: RDD<unknown>, level: StorageLevel): void {
  if (typeof level?.useMemory !== 'boolean') throw invalid('persist', 'a StorageLevel', level);
  const current = lineage.storage;
  if (current && current.name !== level.name) {
    throw new HowdahError('INVALID_ARGUMENT', `The RDD is persisted as ${current.name}. Call unpersist() first.`);
  }
  if (level.useMemory || level.useDisk) lineage.storage = level;
  lineage.update();
}

export function unpersist({ driver, lineage }: RDD<unknown>): void {
  lineage.storage = undefined;
  lineage.update();
  if (lineage.node) driver.release(lineage.node.id);
}

export function checkpoint(rdd: RDD<unknown>): void {
  const { checkpointDir } = rdd.driver;
  if (!checkpointDir) throw new HowdahError('INVALID_ARGUMENT', 'Call sc.setCheckpointDir(path) before checkpoint().');
  markCheckpoint(rdd, `${checkpointDir}/rdd-${crypto.randomUUID()}`);
}

export function localCheckpoint(rdd: RDD<unknown>): void {
  if (rdd.lineage.checkpoint) return;
  // What is kept at another level may have no copy that outlives its worker.
  unpersist(rdd);
  persist(rdd, StorageLevel.MEMORY_AND_DISK_2);
  markCheckpoint(rdd);
}

function markCheckpoint({ driver, lineage }: RDD<unknown>, path?: string): void {
  lineage.checkpoint ??= {
    path,
    isWritten: false,
    write: (node, signal) => writeCheckpoint(driver, node, signal, path),
  };
  lineage.update();
}
