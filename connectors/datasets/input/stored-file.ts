import { cancelled, HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { orderedObject } from '../../base/key-order.js';
import type { FileSystem } from '../../stores/file-system.js';
import type { InputFile } from '../../stores/input-file.js';
import { gather } from '../../stores/whole-file.js';
import type { PartitionFields } from '../partition-folders.js';

/** An InputFile as plain data. */
export interface FileRange {
  uri: string;
  path: string;
  size: number;
  version?: string;
  start: number;
  end: number;
  fields?: PartitionFields;
  /** What a table's log says of the file. */
  entry?: unknown;
}

/** A file of this size is fetched once, however often a format looks at it. */
export const SMALL_FILE = 64 * 1024;
const FIRST_STEP = 64 * 1024;

export class StoredFile implements InputFile {
  readonly uri: string;
  readonly size: number;
  readonly start: number;
  readonly end: number;
  readonly partition: Record<string, string | null>;
  readonly entry: unknown;
  /** What the store threw, if it did. It is no fault of the data, whatever a format has made of it. */
  storeFailure: unknown;
  readonly #range: FileRange;
  readonly #fs: FileSystem;
  readonly #io: IoContext;
  #whole: Promise<Buffer> | undefined;

  constructor(range: FileRange, fs: FileSystem, io: IoContext, badRecord: InputFile['badRecord']) {
    this.uri = range.uri;
    this.size = range.size;
    this.start = range.start;
    this.end = range.end;
    this.partition = orderedObject(range.fields ?? []);
    this.entry = range.entry;
    this.badRecord = badRecord;
    this.#range = range;
    this.#fs = fs;
    this.#io = io;
  }

  // These are fields, so that a format can make a variant of a file with `{ ...file, start }`.
  readonly badRecord: InputFile['badRecord'];

  readonly read = (start = 0, end = this.size, { transient = false } = {}): AsyncIterable<Buffer> =>
    this.size <= SMALL_FILE ? this.#fromMemory(start, end) : this.#fetch(start, end, true, transient);

  readonly bytes = (start: number, end: number): Promise<Buffer> =>
    gather(this.size <= SMALL_FILE ? this.#fromMemory(start, end) : this.#fetch(start, end, false));

  /** Starts to fetch a small file that will be read soon. */
  prefetch(): void {
    if (this.size <= SMALL_FILE) this.#load().catch(() => {});
  }

  #load(): Promise<Buffer> {
    this.#whole ??= gather(this.#fetch(0, this.size, false));
    return this.#whole;
  }

  async *#fromMemory(start: number, end: number): AsyncGenerator<Buffer> {
    if (start < Math.min(end, this.size)) yield Buffer.from((await this.#load()).subarray(start, end));
  }

  /** Outside its own range a reader soon stops, so with `inSteps` the store is asked for a little, then for more. */
  async *#fetch(start: number, end: number, inSteps: boolean, transient = false): AsyncGenerator<Buffer> {
    const { path, version } = this.#range;
    const { metrics, signal } = this.#io;
    const last = Math.min(end, this.size);
    try {
      for (let at = start, step = FIRST_STEP; at < last; step *= 4) {
        const isOwn = at >= this.start - FIRST_STEP && at < this.end;
        const stop = inSteps ? Math.min(last, (isOwn ? this.end : at) + step) : last;
        for await (const chunk of this.#fs.read(path, { start: at, end: stop, version, transient })) {
          if (signal?.aborted) throw cancelled();
          // Each task that shares a small file fetches all of it, and counts its own share.
          metrics.bytesRead += this.size > SMALL_FILE ? chunk.length : at === 0 ? this.end - this.start : 0;
          at += chunk.length;
          yield chunk;
        }
        // A pipe has no size: it ends where its bytes do.
        if (at < stop && this.size === Infinity) return;
        if (at < stop) throw new HowdahError('CONFLICT', `${this.uri} is shorter than when it was listed. Run again.`);
      }
    } catch (error) {
      this.storeFailure = error;
      throw error;
    }
  }
}
