import { closeSync, fdatasync, rmSync, writeSync } from 'node:fs';
import type { ByteSink } from '../file-system.js';
import { attempt, localError } from './errors.js';

const FLUSH_EVERY = 16 * 2 ** 20;
const MAX_WRITE_SIZE = 2 ** 30;

/** Writes go to the page cache, which is quicker done in this thread than handed to the pool. */
export class LocalSink implements ByteSink {
  readonly keepsNothing = true;
  readonly #path: string;
  readonly #flushes: boolean;
  #fd: number | undefined;
  #stored = false;
  #unflushed = 0;
  #flushing: Promise<void> | undefined;
  #failure: unknown;

  /** With `flushes`, the disk works while the task does, and the commit's `sync` has little left to wait for. */
  constructor(path: string, fd: number, flushes: boolean) {
    this.#path = path;
    this.#fd = fd;
    this.#flushes = flushes;
  }

  async write(chunk: Uint8Array): Promise<void> {
    try {
      for (let at = 0; at < chunk.length; ) {
        at += writeSync(this.#descriptor(), chunk, at, Math.min(chunk.length - at, MAX_WRITE_SIZE));
      }
    } catch (error) {
      this.#failure ??= error;
      throw localError(error, 'write', this.#path);
    }
    this.#unflushed += chunk.length;
    if (this.#flushes && this.#unflushed >= FLUSH_EVERY) this.#flushing ??= this.#flush();
  }

  async close(): Promise<void> {
    await this.#flushing;
    attempt('write', this.#path, () => {
      if (this.#failure) throw this.#failure;
      this.#release();
    });
    this.#stored = true;
  }

  async abort(): Promise<void> {
    if (this.#stored) return;
    await this.#flushing;
    for (const step of [() => this.#release(), () => rmSync(this.#path, { force: true })]) {
      try {
        step();
      } catch {
        // The failure that led here is the one to report.
      }
    }
  }

  async #flush(): Promise<void> {
    this.#unflushed = 0;
    const error = await new Promise((resolve) => fdatasync(this.#descriptor(), resolve));
    this.#failure ??= error;
    this.#flushing = undefined;
  }

  #descriptor(): number {
    if (this.#fd === undefined) throw new Error('it has been closed');
    return this.#fd;
  }

  #release(): void {
    const fd = this.#descriptor();
    this.#fd = undefined;
    closeSync(fd);
  }
}
