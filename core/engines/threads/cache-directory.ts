import { type Extent, removeFile } from '../../collections/block-file.js';
import { type CacheChange, cacheKey, type Location, type PartitionId } from './messages.js';
import type { Thread } from './thread.js';

interface Entry {
  node: number;
  /** The threads that have it in their own memory. */
  holders: Set<Thread>;
  file?: Extent;
  shared?: Uint8Array;
  /** The last task that computed it had no room for it. */
  isTooLarge?: boolean;
}

/** Where every persisted partition is. It also holds the off-heap ones, in memory that all threads share. */
export class CacheDirectory {
  /** In the order of their last use. */
  readonly #entries = new Map<string, Entry>();
  /** The partitions that running tasks, of any job, are computing. */
  readonly #claims = new Map<string, Promise<void>>();
  #sharedBytes = 0;

  constructor(private readonly sharedBudget: number) {}

  /** Undefined if it is nowhere. `holder` has it in memory, and unless `isPublic` no other thread can read it. */
  find(node: number, partition: number): { holder?: Thread; isPublic: boolean } | undefined {
    const entry = this.#entries.get(cacheKey(node, partition));
    const [holder] = entry?.holders ?? [];
    const isPublic = Boolean(entry?.file || entry?.shared);
    return holder || isPublic ? { holder, isPublic } : undefined;
  }

  /** Resolves when the task that is computing the partition has ended, if there is one. */
  claimOf(node: number, partition: number): Promise<void> | undefined {
    return this.#claims.get(cacheKey(node, partition));
  }

  /** Makes other tasks wait for these partitions until the returned function is called. */
  claim(partitions: PartitionId[]): () => void {
    // Waiting for a partition that will not be kept gains nothing.
    const keys = partitions
      .map((id) => cacheKey(id.node, id.partition))
      .filter((key) => !this.#entries.get(key)?.isTooLarge);
    let resolve = (): void => {};
    const ended = new Promise<void>((settle) => {
      resolve = settle;
    });
    for (const key of keys) this.#claims.set(key, ended);
    return () => {
      for (const key of keys) this.#claims.delete(key);
      resolve();
    };
  }

  /** The nearest copy that `thread` can read. */
  locate(node: number, partition: number, thread: Thread): Location | undefined {
    const key = cacheKey(node, partition);
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    if (entry.holders.has(thread)) return { cacheKey: key };
    if (entry.shared) return { shared: entry.shared };
    return entry.file && { extents: [entry.file] };
  }

  apply({ node, partition, isInMemory, file, shared, isTooLarge }: CacheChange, thread: Thread): void {
    const key = cacheKey(node, partition);
    const entry = this.#entries.get(key) ?? { node, holders: new Set() };
    this.#entries.set(key, entry);
    entry.isTooLarge = isTooLarge;
    if (isInMemory && thread.isAlive) entry.holders.add(thread);
    else entry.holders.delete(thread);
    // A task may be reading the first file, so that one stays.
    if (file && entry.file && entry.file.path !== file.path) removeFile(file.path);
    entry.file ??= file;
    if (shared && !entry.shared && this.#makeRoom(node, shared.length)) entry.shared = shared;
  }

  /** Forgets a cache key or a file that a task on `thread` did not find. */
  lose(missing: string, thread: Thread): void {
    this.#entries.get(missing)?.holders.delete(thread);
    for (const entry of this.#entries.values()) if (entry.file?.path === missing) entry.file = undefined;
  }

  loseThread(thread: Thread): void {
    for (const entry of this.#entries.values()) entry.holders.delete(thread);
  }

  release(node: number): void {
    for (const [key, entry] of this.#entries) {
      if (entry.node !== node) continue;
      if (entry.file) removeFile(entry.file.path);
      this.#unshare(entry);
      this.#entries.delete(key);
    }
  }

  #makeRoom(node: number, bytes: number): boolean {
    for (const entry of this.#entries.values()) {
      if (this.#sharedBytes + bytes <= this.sharedBudget) break;
      if (entry.node !== node) this.#unshare(entry);
    }
    if (this.#sharedBytes + bytes > this.sharedBudget) return false;
    this.#sharedBytes += bytes;
    return true;
  }

  #unshare(entry: Entry): void {
    this.#sharedBytes -= entry.shared?.length ?? 0;
    entry.shared = undefined;
  }
}
