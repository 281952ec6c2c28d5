import { BlockFile, type Extent } from '../../collections/block-file.js';
import type { StorageLevel } from '../../storage-level.js';
import { type CacheChange, cacheKey, type PartitionId } from './messages.js';

/** The persisted partitions in one worker's memory. When it is full, the least recently used go to disk or go. */
export class WorkerCache {
  /** In the order of their last use. */
  readonly #entries = new Map<string, CachedPartition>();
  /** Those that were moved to disk, perhaps by a task that has yet to read them. */
  readonly #moved = new Map<string, { node: number; file: Extent }>();
  #changes: CacheChange[] = [];
  #used = 0;
  #files = 0;

  constructor(
    private readonly budget: number,
    private readonly filePrefix: string,
  ) {}

  get(key: string): Uint8Array[] | undefined {
    const entry = this.#entries.get(key);
    if (entry) {
      this.#entries.delete(key);
      this.#entries.set(key, entry);
    }
    return entry?.blocks;
  }

  fileOf(key: string): Extent | undefined {
    return this.#moved.get(key)?.file;
  }

  /** Starts a partition. It takes memory as it grows, but is not found until it is published. */
  begin(node: number, partition: number, level: StorageLevel): CachedPartition {
    const file = new BlockFile(`${this.filePrefix}-cache-${this.#files++}`);
    return new CachedPartition(node, partition, level, file, (bytes) => this.#reserve(node, bytes));
  }

  /** Only a task that has succeeded publishes, so that a retry does all of its work, and counts it, again. */
  publish(entry: CachedPartition): void {
    const { node, partition, level, blocks } = entry;
    const file = entry.closeFile();
    const shared = blocks && level.useOffHeap ? toSharedMemory(blocks) : undefined;
    if (shared) entry.leaveMemory();
    else if (blocks) {
      this.#entries.get(cacheKey(node, partition))?.leaveMemory();
      this.#entries.set(cacheKey(node, partition), entry);
    }
    this.#changes.push({
      node,
      partition,
      isInMemory: entry.blocks !== undefined,
      file,
      shared,
      isTooLarge: !blocks && !file,
    });
  }

  copyToDisk({ node, partition }: PartitionId): void {
    const entry = this.#entries.get(cacheKey(node, partition));
    entry?.copyToDisk();
    this.#changes.push({ node, partition, isInMemory: entry !== undefined, file: entry?.closeFile() });
  }

  release(node: number): void {
    for (const [key, moved] of this.#moved) if (moved.node === node) this.#moved.delete(key);
    for (const [key, entry] of this.#entries) {
      if (entry.node !== node) continue;
      entry.leaveMemory();
      this.#entries.delete(key);
    }
  }

  takeChanges(): CacheChange[] {
    return this.#changes.splice(0);
  }

  /** As in Spark, an RDD never evicts its own partitions: a repeated scan would then find none of them. */
  #reserve(node: number, bytes: number): boolean {
    for (const [key, entry] of this.#entries) {
      if (bytes <= 0 || this.#used + bytes <= this.budget) break;
      if (entry.node === node) continue;
      if (entry.level.useDisk) entry.copyToDisk();
      entry.leaveMemory();
      this.#entries.delete(key);
      const file = entry.closeFile();
      if (file) this.#moved.set(key, { node: entry.node, file });
      this.#changes.push({ node: entry.node, partition: entry.partition, isInMemory: false, file });
    }
    if (bytes > 0 && this.#used + bytes > this.budget) return false;
    this.#used += bytes;
    return true;
  }
}

export class CachedPartition {
  /** Absent when the partition is not in memory. */
  blocks?: Uint8Array[] = [];
  bytes = 0;
  isComplete = false;
  #reserved = 0;
  #extent?: Extent;

  constructor(
    readonly node: number,
    readonly partition: number,
    readonly level: StorageLevel,
    private readonly file: BlockFile,
    private readonly reserve: (bytes: number) => boolean,
  ) {
    // The second copy of a replicated level is a file, which outlives any worker.
    if (!level.useMemory || level.replication > 1) this.copyToDisk();
    if (!level.useMemory) this.leaveMemory();
  }

  /** False once the partition has outgrown memory and may not use the disk. It is then complete, with nothing kept. */
  add(block: Uint8Array): boolean {
    if (this.blocks && !this.reserve(block.length)) {
      if (this.level.useDisk) this.copyToDisk();
      this.leaveMemory();
    }
    if (this.blocks) this.#reserved += block.length;
    this.blocks?.push(block);
    if (this.#extent) this.#extent.length += this.file.append([block]).length;
    this.bytes = this.#extent?.length ?? this.#reserved;
    this.isComplete = !this.blocks && !this.#extent;
    return !this.isComplete;
  }

  end(): void {
    this.isComplete = true;
  }

  copyToDisk(): void {
    try {
      this.#extent ??= this.file.append(this.blocks ?? []);
    } catch (error) {
      this.file.remove();
      throw error;
    }
  }

  closeFile(): Extent | undefined {
    this.file.close();
    return this.#extent;
  }

  leaveMemory(): void {
    this.reserve(-this.#reserved);
    this.#reserved = 0;
    this.blocks = undefined;
  }

  discard(): void {
    this.leaveMemory();
    this.file.remove();
  }
}

function toSharedMemory(blocks: Uint8Array[]): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(blocks.reduce((total, block) => total + block.length, 0)));
  let at = 0;
  for (const block of blocks) {
    shared.set(block, at);
    at += block.length;
  }
  return shared;
}
