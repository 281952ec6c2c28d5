import { typeBitOf } from '../records/key-kinds.js';
import type { Task } from '../task/operator.js';
import { KEY_TYPE_REPORT } from '../task/protocol.js';
import { Stream } from '../task/stream.js';

/** How many items of an array key are looked at. */
const ITEMS = 4;

/** Names one join. */
export interface KeyCheck {
  id: number;
  name: string;
}

/** The types that one task saw on one side of a join, as bits: of the keys, and then of each item of array keys. */
export interface KeyTypes extends KeyCheck {
  side: number;
  types: number[];
}

/** Reports the types of each input's keys. Only the driver can compare them, as unequal keys may share no partition. */
export function notingKeyTypes(inputs: Stream[], check: KeyCheck | undefined, task: Task): Stream[] {
  if (!check) return inputs;
  async function* noting(input: Stream, side: number): AsyncGenerator<unknown[]> {
    const types = new Array<number>(1 + ITEMS).fill(0);
    task.report(KEY_TYPE_REPORT, { ...check, side, types });
    for await (const batch of input) {
      noteTypes(batch, types);
      yield batch;
    }
  }
  return inputs.map((input, side) => new Stream(() => noting(input, side), task));
}

function noteTypes(pairs: unknown[], types: number[]): void {
  let whole = 0;
  for (let i = 0; i < pairs.length; i++) {
    const key = (pairs[i] as unknown[] | undefined)?.[0];
    whole |= typeBitOf(key);
    if (Array.isArray(key)) for (let at = 0; at < ITEMS; at++) types[at + 1] |= typeBitOf(key[at]);
  }
  types[0] |= whole;
}
