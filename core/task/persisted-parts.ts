import { hasCode, messageOf } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import { decodeBlocks } from '../records/decode-block.js';
import { encodeBlock } from '../records/encode-block.js';
import type { Task } from './operator.js';
import type { TaskHost } from './protocol.js';
import type { SlicePart } from './slice.js';
import { Stream } from './stream.js';

/** `block` is absent if the records cannot be encoded. `isKept` holds while the cache has room for the partition. */
type Computation = AsyncGenerator<{ batch: unknown[]; block?: Uint8Array; isKept: boolean }>;

/** Computes each persisted partition of a task once and to its end, however much of it is read, and however often. */
export class PersistedParts<Location> {
  /** In the order in which they began, so each is before those that it reads. */
  readonly #unfinished = new Set<Computation>();
  #bufferedBytes = 0;

  constructor(
    private readonly task: Task,
    private readonly host: TaskHost<Location>,
  ) {}

  /** Passes batches on as they are computed. A reader that stops early leaves the rest to `complete`. */
  readOnce(part: SlicePart<Location>, computed: Stream): Stream {
    return new Stream(() => batchesOf(this.#begin(part, computed), this.task), this.task);
  }

  /** The first reader has the whole partition computed, and each gets copies. */
  readMany(part: SlicePart<Location>, computed: Stream): Stream {
    let buffering: Promise<(() => unknown[])[] | undefined> | undefined;
    const buffered = () => (buffering ??= this.#buffer(part, computed));
    return new Stream(async function* () {
      const batches = await buffered();
      if (!batches) yield* computed;
      else for (const read of batches) yield read();
    }, this.task);
  }

  /** Computes what was left unread, unless the cache has no room for it. */
  async complete(): Promise<void> {
    for (const computation of this.#unfinished) {
      while ((await computation.next()).value?.isKept);
    }
  }

  async close(): Promise<void> {
    for (const computation of this.#unfinished) await computation.return(undefined);
  }

  #begin(part: SlicePart<Location>, computed: Stream): Computation {
    const computation = this.#compute(part, computed);
    this.#unfinished.add(computation);
    return computation;
  }

  async *#compute(part: SlicePart<Location>, computed: Stream): Computation {
    this.task.metrics.cacheMisses++;
    let kept = this.host.keep?.(part);
    // An engine with no `keep` stores the task's output.
    let isEncoded = kept !== undefined;
    for await (const batch of computed) {
      const block: Uint8Array | undefined = isEncoded ? this.#encode(batch, part) : undefined;
      isEncoded = block !== undefined;
      if (!block || !kept?.add(block)) kept = undefined;
      yield { batch, block, isKept: kept !== undefined };
    }
    kept?.end();
  }

  /** Undefined if the records cannot be encoded. The task holds the batches itself, as the cache may have no room. */
  async #buffer(part: SlicePart<Location>, computed: Stream): Promise<(() => unknown[])[] | undefined> {
    const { task } = this;
    const batches: (() => unknown[])[] = [];
    for await (const { batch, block } of this.#compute(part, computed)) {
      if (!block) return undefined;
      this.#bufferedBytes += block.length;
      batches.push(this.#bufferedBytes > task.memory ? task.spill(batch).read : decoderOf(block, task));
    }
    return batches;
  }

  #encode(batch: unknown[], { storage }: SlicePart<Location>): Uint8Array | undefined {
    try {
      return encodeBlock(batch, this.task.classes);
    } catch (error) {
      if (!hasCode(error, 'NOT_SERIALIZABLE') || storage?.useDisk) throw error;
      this.task.warn(`Some partitions are not cached, and will be computed again. ${messageOf(error)}`);
      return undefined;
    }
  }
}

/** Unlike `for await`, this does not close the computation when its reader leaves. */
async function* batchesOf(computation: Computation, task: Task): Batches {
  for (let next = await computation.next(); !next.done; next = await computation.next()) {
    const { batch, block } = next.value;
    // The first reader gets copies as later ones do, since two records may share an object that it changes.
    yield block && batch.some((record) => typeof record === 'object') ? decoderOf(block, task)() : batch;
  }
}

function decoderOf(block: Uint8Array, { classes }: Task): () => unknown[] {
  return () => decodeBlocks(block, classes).next().value;
}
