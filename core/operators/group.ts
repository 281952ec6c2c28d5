import { ExternalSorter } from '../collections/external-sorter.js';
import { KeyTable } from '../collections/key-table.js';
import { RecordBuffer } from '../collections/record-buffer.js';
import { type Batches, generated } from '../records/batches.js';
import { keysEqual } from '../records/order.js';
import type { Pair } from '../records/pair.js';
import { SizeMeter } from '../records/size.js';
import type { Call, Task } from '../task/operator.js';
import { finish, type Stream } from '../task/stream.js';
import { type KeyCheck, notingKeyTypes } from './key-types.js';

/** A key, and its values in each input. */
export type Group = Pair<unknown, unknown[][]>;

export function cogroup({ check }: { check?: KeyCheck }, { inputs, task }: Call): Batches {
  return groupsOf(notingKeyTypes(inputs, check, task), task);
}

export async function* groupsOf(inputs: Stream[], task: Task): AsyncGenerator<Group[]> {
  const grouper = new Grouper(inputs.length, task);
  for (const [side, input] of inputs.entries()) {
    grouper.side = side;
    await finish(input.feedPairs(grouper));
  }
  yield* grouper.groups();
}

/** Groups by hashing while everything fits in memory, and by an external sort once it does not. */
class Grouper {
  side = 0;
  #table = new KeyTable();
  /** For each side, the values of each key. */
  #lists: (unknown[] | undefined)[][];
  #listBytes = 0;
  readonly #meter = new SizeMeter();
  #sorter?: ExternalSorter<[side: number, value: unknown]>;

  constructor(
    private readonly sides: number,
    private readonly task: Task,
  ) {
    this.#lists = Array.from({ length: sides }, () => []);
  }

  add(key: unknown, value: unknown): void {
    if (this.#sorter) {
      this.#sorter.add(key, [this.side, value]);
      return;
    }
    const index = this.#table.indexOf(key, true);
    const lists = this.#lists[this.side];
    while (lists.length <= index) lists.push(undefined);
    const list = lists[index];
    if (list) list.push(value);
    else lists[index] = [value];
    // V8 makes room for 16 more items when a short array grows.
    this.#listBytes += !list ? 72 : list.length === 2 ? 136 : 4;
    this.#meter.add(value);
    if (this.#table.bytes + this.#listBytes + this.#meter.bytes > this.task.memory) this.#startSorting();
  }

  groups(): Iterable<Group[]> {
    if (this.#sorter) return this.#sortedGroups(this.#sorter);
    const { keys } = this.#table;
    return generated(keys.length, (i) => [keys[i], this.#lists.map((lists) => lists[i] ?? [])]);
  }

  #startSorting(): void {
    const sorter = new ExternalSorter<[number, unknown]>(this.task);
    const { keys } = this.#table;
    this.#table = new KeyTable();
    for (const [side, lists] of this.#lists.entries()) {
      for (let i = 0; i < lists.length; i++) {
        for (const value of lists[i] ?? []) sorter.add(keys[i], [side, value]);
        lists[i] = undefined;
      }
    }
    this.#lists = [];
    this.#sorter = sorter;
  }

  *#sortedGroups(sorter: ExternalSorter<[number, unknown]>): Generator<Group[]> {
    let key: unknown;
    let buffers: RecordBuffer<unknown>[] | undefined;
    for (const batch of sorter.sorted()) {
      const ended: Group[] = [];
      for (const [next, [side, value]] of batch) {
        if (!buffers || !keysEqual(key, next)) {
          if (buffers) ended.push([key, buffers.map((buffer) => buffer.toArray())]);
          key = next;
          buffers = [];
          for (let i = 0; i < this.sides; i++) buffers.push(new RecordBuffer(this.task));
        }
        buffers[side].add(value);
      }
      yield ended;
    }
    if (buffers) yield [[key, buffers.map((buffer) => buffer.toArray())]];
  }
}
