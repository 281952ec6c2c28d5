import { HowdahError } from '../base/errors.js';
import type { FileStatus, FileSystem, ReadRange } from './file-system.js';

/** The start of a pipe is kept, since a reader looks at it before it reads. */
const KEPT_BYTES = 16 * 1024 * 1024;
/** A format and its columns are worked out from this much, or from what has come when the pipe goes quiet. */
const HEAD_BYTES = 2 * 1024 * 1024;
const QUIET_MS = 100;
const QUIET = Buffer.alloc(0);

/**
 * A stream as a store with one file, whose size is that of its head. A read with an end gives what has come, and one
 * to Infinity follows the stream, with an empty chunk each time that it goes quiet.
 */
export class PipeFileSystem implements FileSystem {
  /** Whether the head is all of it. */
  isWhole = false;
  readonly #source: AsyncIterator<Buffer>;
  #pending?: Promise<IteratorResult<Buffer>>;
  readonly #kept: Buffer[] = [];
  #keptBytes = 0;
  #arrived = 0;
  #headBytes = 0;

  private constructor(source: AsyncIterable<Buffer>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** Waits for the head. `isEnough` is asked of what has come, whenever the stream goes quiet. */
  static async open(source: AsyncIterable<Buffer>, isEnough: (head: Buffer) => boolean): Promise<PipeFileSystem> {
    const pipe = new PipeFileSystem(source);
    for (let chunk: Buffer | undefined = QUIET; chunk && pipe.#arrived < HEAD_BYTES; ) {
      chunk = await pipe.#next(chunk !== QUIET);
      if (chunk === QUIET && isEnough(pipe.head())) break;
      pipe.isWhole = !chunk;
    }
    pipe.#headBytes = pipe.#arrived;
    return pipe;
  }

  head(): Buffer {
    return Buffer.concat(this.#kept);
  }

  /** Leaves a record that has only begun out of the head. */
  cutHead(length: number): void {
    this.#headBytes = length;
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    if (path === '/') return { path, type: 'directory', size: 0, blockSize: 0, modified: 0 };
    return { path, type: 'file', size: this.#headBytes, blockSize: 0, modified: 0 };
  }

  async list(): Promise<FileStatus[]> {
    return [];
  }

  async *read(_path: string, { start = 0, end = Infinity }: ReadRange = {}): AsyncGenerator<Buffer> {
    const last = end === Infinity ? end : Math.min(end, this.#headBytes);
    let at = 0;
    for (let index = 0; index < this.#kept.length && at < last; at += this.#kept[index++].length) {
      const part = this.#kept[index].subarray(Math.max(0, start - at), last - at);
      if (part.length > 0) yield Buffer.from(part);
    }
    if (last < Infinity) return;
    for (let chunk: Buffer | undefined; ; at += chunk.length) {
      if (at !== this.#arrived)
        throw new HowdahError('UNSUPPORTED', 'A pipe cannot be read twice. Save it to a file first.');
      chunk = await this.#next(chunk !== QUIET);
      if (!chunk) return;
      if (chunk === QUIET || at + chunk.length > start) yield chunk.subarray(Math.max(0, start - at));
    }
  }

  /** The next chunk, or nothing at the end. With `tellsQuiet`, QUIET if none comes soon. */
  async #next(tellsQuiet: boolean): Promise<Buffer | undefined> {
    this.#pending ??= this.#source.next();
    let timer: NodeJS.Timeout | undefined;
    const next = await new Promise<IteratorResult<Buffer> | undefined>((resolve, reject) => {
      this.#pending?.then(resolve, reject);
      // By way of setImmediate, so that input which came while this thread was busy is seen first.
      if (tellsQuiet) timer = setTimeout(() => setImmediate(() => resolve(undefined)), QUIET_MS);
    }).finally(() => clearTimeout(timer));
    if (!next) return QUIET;
    this.#pending = undefined;
    if (next.done) return undefined;
    if (this.#keptBytes === this.#arrived && this.#keptBytes < KEPT_BYTES) {
      this.#kept.push(Buffer.from(next.value));
      this.#keptBytes += next.value.length;
    }
    this.#arrived += next.value.length;
    return next.value;
  }

  readonly create = readOnly;
  readonly rename = readOnly;
  readonly delete = readOnly;
  readonly mkdirs = readOnly;
}

async function readOnly(): Promise<never> {
  throw new HowdahError('UNSUPPORTED', 'A pipe can only be read.');
}
