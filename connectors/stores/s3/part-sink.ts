import type { ByteSink } from '../file-system.js';

export interface PartPlan {
  partSize: number;
  partLimit: number;
  activeParts: number;
  /** Whether the server takes parts of different sizes. Known once it has answered a request. */
  mayGrow(): boolean;
}

interface PartTarget {
  send(index: number, body: Buffer): Promise<void>;
  discard(): Promise<void>;
}

const MAX_PART_SIZE = 2 ** 31 - 1;

/**
 * The size of a stream is not known, so parts grow: not at all for the first tenth of those allowed, and then evenly.
 * From 8 MiB, 10,000 parts hold 5 TiB.
 */
export function sizeOfPart(index: number, { partSize, partLimit }: Pick<PartPlan, 'partSize' | 'partLimit'>): number {
  const growth = 162 * Math.max(0, index / partLimit - 0.1);
  return Math.min(MAX_PART_SIZE, Math.ceil(partSize * (1 + growth)));
}

/** Cuts a stream into parts and sends a few at once. `write` waits while too many bytes are on their way. */
export class PartSink implements ByteSink {
  readonly #plan: PartPlan;
  readonly #target: PartTarget;
  readonly #sending = new Set<Promise<void>>();
  #sendingBytes = 0;
  #chunks: Uint8Array[] = [];
  #buffered = 0;
  #parts = 0;
  /** Of the part that is being filled. */
  #size?: number;
  #grows?: boolean;
  #failure: unknown;

  constructor(plan: PartPlan, target: PartTarget) {
    this.#plan = plan;
    this.#target = target;
  }

  async write(chunk: Uint8Array): Promise<void> {
    for (let rest = chunk; rest.length > 0; ) {
      this.#size ??= await this.#nextSize();
      const room = this.#size - this.#buffered;
      this.#chunks.push(rest.subarray(0, room));
      this.#buffered += Math.min(room, rest.length);
      if (rest.length >= room) await this.#send();
      rest = rest.subarray(room);
    }
    if (this.#failure) throw this.#failure;
  }

  /** The whole stream, if no part has been sent. */
  takeOnlyPart(): Buffer | undefined {
    return this.#parts === 0 ? this.#take() : undefined;
  }

  async close(): Promise<void> {
    if (this.#buffered > 0 || this.#parts === 0) await this.#send();
    await Promise.all(this.#sending);
    if (this.#failure) throw this.#failure;
  }

  async abort(): Promise<void> {
    this.#chunks = [];
    this.#failure ??= new Error('The upload has been aborted.');
    // A part that lands after the abort could stay stored.
    await Promise.all(this.#sending);
    await this.#target.discard().catch(() => {});
  }

  async #nextSize(): Promise<number> {
    const { partSize, mayGrow } = this.#plan;
    const size = sizeOfPart(this.#parts, this.#plan);
    if (size === partSize) return size;
    if (this.#grows === undefined && this.#sending.size > 0) await Promise.race(this.#sending);
    this.#grows ??= mayGrow();
    return this.#grows ? size : partSize;
  }

  async #send(): Promise<void> {
    const { partSize, activeParts } = this.#plan;
    while (this.#sending.size > 0 && this.#sendingBytes + this.#buffered > partSize * activeParts) {
      await Promise.race(this.#sending);
    }
    if (this.#failure) throw this.#failure;
    const body = this.#take();
    this.#sendingBytes += body.length;
    const sending = this.#target
      .send(this.#parts++, body)
      .catch((error) => {
        this.#failure ??= error;
      })
      .finally(() => {
        this.#sendingBytes -= body.length;
        this.#sending.delete(sending);
      });
    this.#sending.add(sending);
  }

  #take(): Buffer {
    const body = Buffer.concat(this.#chunks, this.#buffered);
    this.#chunks = [];
    this.#buffered = 0;
    this.#size = undefined;
    return body;
  }
}
