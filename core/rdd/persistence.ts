import { HowdahError } from '../../connectors/base/index.js';
import { checkpoint } from '../driver/checkpoint.js';
import { StorageLevel } from '../storage-level.js';
import { invalid } from './arguments.js';
import { Kernel } from './kernel.js';

export abstract class Persistence extends Kernel {
  /** `persist(StorageLevel.MEMORY_ONLY)`. */
  cache(): this {
    return this.persist();
  }

  /**
   * Keeps each partition once an action has computed it. Records are kept encoded, so every reader gets copies that
   * it may change. A partition that does not fit or is lost is computed again.
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    if (typeof level?.useMemory !== 'boolean') throw invalid('persist', 'a StorageLevel', level);
    const current = this.lineage.storage;
    if (current && current.name !== level.name) {
      throw new HowdahError('INVALID_ARGUMENT', `The RDD is persisted as ${current.name}. Call unpersist() first.`);
    }
    if (level.useMemory || level.useDisk) this.lineage.storage = level;
    this.lineage.update();
    return this;
  }

  /** Frees what `persist` kept, once the jobs that are using it have ended. */
  unpersist(): this {
    this.lineage.storage = undefined;
    this.lineage.update();
    if (this.lineage.node) this.driver.release(this.lineage.node.id);
    return this;
  }

  /** The level given to `persist`, or `StorageLevel.NONE`. */
  getStorageLevel(): StorageLevel {
    return this.lineage.storage ?? StorageLevel.NONE;
  }

  /**
   * Has the next action first save the RDD as an objectFile under `sc.setCheckpointDir`, and read it from there from
   * then on. That cuts a long lineage. The files stay after the context stops.
   */
  checkpoint(): this {
    const { checkpointDir } = this.driver;
    if (!checkpointDir)
      throw new HowdahError('INVALID_ARGUMENT', 'Call sc.setCheckpointDir(path) before checkpoint().');
    return this.#markCheckpoint(`${checkpointDir}/rdd-${crypto.randomUUID()}`);
  }

  /** Cuts the lineage like `checkpoint`, but into memory and temporary files. After `unpersist` the records are gone. */
  localCheckpoint(): this {
    if (this.lineage.checkpoint) return this;
    // What is kept at another level may have no copy that outlives its worker.
    return this.unpersist().persist(StorageLevel.MEMORY_AND_DISK_2).#markCheckpoint();
  }

  /** True once an action has written the checkpoint. */
  isCheckpointed(): boolean {
    return this.lineage.checkpoint?.isWritten ?? false;
  }

  /** Where `checkpoint` has saved the RDD. `sc.objectFile` reads it. */
  getCheckpointFile(): string | undefined {
    return this.isCheckpointed() ? this.lineage.checkpoint?.path : undefined;
  }

  #markCheckpoint(path?: string): this {
    const { driver, lineage } = this;
    lineage.checkpoint ??= { path, isWritten: false, write: (node, signal) => checkpoint(driver, node, signal, path) };
    lineage.update();
    return this;
  }
}
