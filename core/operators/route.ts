import { HowdahError, preview } from '../../connectors/base/index.js';
import type { Partitioner } from '../partitioners.js';
import type { Batches } from '../records/batches.js';
import { encodeBlock, encodePairs } from '../records/encode-block.js';
import { hashKey } from '../records/hash.js';
import { SizeMeter } from '../records/size.js';
import type { Call, RoutedBlock, Task } from '../task/operator.js';

/** Records held for long are copied by the garbage collector, so each partition gets only this much room on average. */
const BYTES_PER_PARTITION = 128 * 1024;
const MAX_BYTES = 32 * 1024 * 1024;

/** The map side of a shuffle: turns pairs into blocks, each for one partition. */
export async function* routeByKey({ partitioner }: { partitioner: Partitioner }, { inputs, task }: Call): Batches {
  const router = new KeyRouter(partitioner, task);
  for await (const _ of inputs[0].feedPairs(router)) yield router.take();
  yield router.take();
}

/** Round-robin. Where it starts depends on the partition alone, so a rerun routes each record the same way. */
export async function* routeEvenly({ count }: { count: number }, { inputs, partition, task }: Call): Batches {
  const router = new EvenRouter(count, (hashKey(partition) >>> 0) % count, task);
  for await (const _ of inputs[0].feed(router)) yield router.take();
  yield router.take();
}

function roomFor(partitions: number, task: Task): number {
  return Math.min(task.memory, MAX_BYTES, Math.max(4, partitions) * BYTES_PER_PARTITION);
}

class KeyRouter {
  #buckets: ({ keys: unknown[]; values: unknown[] } | undefined)[];
  readonly #keyMeter = new SizeMeter();
  readonly #valueMeter = new SizeMeter();
  readonly #room: number;

  constructor(
    private readonly partitioner: Partitioner,
    private readonly task: Task,
  ) {
    this.#buckets = new Array(partitioner.numPartitions);
    this.#room = roomFor(partitioner.numPartitions, task);
  }

  add(key: unknown, value: unknown): boolean {
    const partition = this.partitioner.getPartition(key);
    const bucket = (typeof partition === 'number' && this.#buckets[partition]) || this.#open(partition, key);
    bucket.keys.push(key);
    bucket.values.push(value);
    this.#keyMeter.add(key);
    this.#valueMeter.add(value);
    return this.#keyMeter.bytes + this.#valueMeter.bytes > this.#room;
  }

  take(): RoutedBlock[] {
    const routed: RoutedBlock[] = [];
    this.#buckets.forEach((bucket, partition) => {
      if (bucket) routed.push({ partition, block: encodePairs(bucket.keys, bucket.values, this.task.classes) });
    });
    this.#buckets = new Array(this.#buckets.length);
    this.#keyMeter.bytes = this.#valueMeter.bytes = 0;
    return routed;
  }

  #open(partition: number, key: unknown): { keys: unknown[]; values: unknown[] } {
    const count = this.#buckets.length;
    if (!Number.isInteger(partition) || partition < 0 || partition >= count) {
      const fault = `The partitioner gave ${preview(partition)} for the key ${preview(key)}.`;
      throw new HowdahError('INVALID_ARGUMENT', `${fault} It must give a whole number from 0 to ${count - 1}.`);
    }
    const bucket = { keys: [], values: [] };
    this.#buckets[partition] = bucket;
    return bucket;
  }
}

class EvenRouter {
  #records: unknown[] = [];
  readonly #meter = new SizeMeter();
  readonly #room: number;

  constructor(
    private readonly count: number,
    private turn: number,
    private readonly task: Task,
  ) {
    this.#room = roomFor(count, task);
  }

  add(record: unknown): boolean {
    this.#records.push(record);
    this.#meter.add(record);
    return this.#meter.bytes > this.#room;
  }

  take(): RoutedBlock[] {
    const records = this.#records;
    const routed = Array.from({ length: Math.min(this.count, records.length) }, (_, first) => {
      const share = [];
      for (let i = first; i < records.length; i += this.count) share.push(records[i]);
      return { partition: (this.turn + first) % this.count, block: encodeBlock(share, this.task.classes) };
    });
    this.turn = (this.turn + records.length) % this.count;
    this.#records = [];
    this.#meter.bytes = 0;
    return routed;
  }
}
