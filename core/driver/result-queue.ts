import { Condition } from '../../connectors/base/index.js';
import { driverClasses } from '../closures/classes.js';
import type { Receiver } from '../engines/engine.js';
import { decodeBlocks } from '../records/decode-block.js';

interface Delivery {
  attempt: object;
  /** Absent at the end of a successful attempt. */
  blocks?: Uint8Array;
  taken(): void;
}

/** Puts the results of partitions that run side by side into order, holding back each task until it is their turn. */
export class ResultQueue {
  readonly #deliveries = new Map<number, Delivery[]>();
  #failure?: { error: unknown };
  readonly #changed = new Condition();

  receive(partition: number): Receiver {
    const attempt = {};
    const deliver = (blocks?: Uint8Array): Promise<void> =>
      new Promise((taken) => {
        this.#of(partition).push({ attempt, blocks, taken });
        this.#changed.notify();
      });
    return { add: deliver, end: deliver };
  }

  fail(error: unknown): void {
    this.#failure = { error };
    this.#changed.notify();
  }

  /** A retried task starts from its first record, so those that were given already are passed over. */
  async *batchesOf<T>(partition: number): AsyncGenerator<T[]> {
    let given = 0;
    let position = 0;
    for (let current: object | undefined; ; ) {
      const { attempt, blocks, taken } = await this.#next(partition);
      taken();
      if (!blocks) break;
      if (attempt !== current) [current, position] = [attempt, 0];
      for (const batch of decodeBlocks<T>(blocks, driverClasses)) {
        position += batch.length;
        if (position <= given) continue;
        yield batch.slice(given - position);
        given = position;
      }
    }
    this.#deliveries.delete(partition);
  }

  async #next(partition: number): Promise<Delivery> {
    for (;;) {
      if (this.#failure) throw this.#failure.error;
      const delivery = this.#of(partition).shift();
      if (delivery) return delivery;
      await this.#changed.wait();
    }
  }

  #of(partition: number): Delivery[] {
    const deliveries = this.#deliveries.get(partition) ?? [];
    this.#deliveries.set(partition, deliveries);
    return deliveries;
  }
}
