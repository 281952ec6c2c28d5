import { type JoinArgs, JoinTable } from '../collections/join-table.js';
import { Batcher, type Batches } from '../records/batches.js';
import type { Pair } from '../records/pair.js';
import { sizeOfItems } from '../records/size.js';
import type { Call, Task } from '../task/operator.js';
import { Stream } from '../task/stream.js';
import { groupsOf } from './group.js';
import { type KeyCheck, notingKeyTypes } from './key-types.js';

/** Hashes the smaller side and streams the other past it. If neither fits in memory, it joins their sorted groups. */
export async function* join(args: JoinArgs & { check?: KeyCheck }, { inputs, task }: Call): Batches {
  const sides = notingKeyTypes(inputs, args.check, task).map((input) => new Side(input));
  try {
    const small = await smallerSide(sides, task.memory);
    if (small === undefined) yield* joinGroups(args, sides, task);
    else {
      const table = new JoinTable(args, small);
      for await (const batch of sides[small].batches()) table.insert(batch);
      for await (const batch of sides[1 - small].batches()) yield* table.probe(batch);
      yield* table.rest();
    }
  } finally {
    for (const side of sides) await side.close();
  }
}

/** An input of which some batches have been read ahead. */
class Side {
  count = 0;
  bytes = 0;
  ended = false;
  readonly #held: unknown[][] = [];
  readonly #rest: AsyncGenerator<unknown[]>;

  constructor(input: Stream) {
    this.#rest = input[Symbol.asyncIterator]();
  }

  async readAhead(): Promise<void> {
    const next = await this.#rest.next();
    if (next.done) this.ended = true;
    else {
      this.#held.push(next.value);
      this.count += next.value.length;
      this.bytes += sizeOfItems(next.value);
    }
  }

  async *batches(): AsyncGenerator<unknown[]> {
    for (let batch = this.#held.shift(); batch; batch = this.#held.shift()) yield batch;
    yield* this.#rest;
  }

  async close(): Promise<void> {
    await this.#rest.return(undefined);
  }
}

/** Sizes are not known beforehand, so this reads both sides in step until one of them proves to be the shorter. */
async function smallerSide(sides: Side[], memory: number): Promise<number | undefined> {
  for (;;) {
    const behind = sides[0].count < sides[1].count ? 0 : 1;
    if (sides[behind].ended) return behind;
    if (sides[behind].bytes > memory) return undefined;
    await sides[behind].readAhead();
  }
}

async function* joinGroups({ matched, unmatched }: JoinArgs, sides: Side[], task: Task): Batches {
  const inputs = sides.map((side) => new Stream(() => side.batches(), task));
  const rows = new Batcher<Pair>();
  for await (const groups of groupsOf(inputs, task)) {
    for (const [key, [lefts, rights]] of groups) {
      if (!(lefts.length === 0 ? unmatched[1] : rights.length === 0 ? unmatched[0] : matched)) continue;
      for (const left of lefts.length > 0 ? lefts : [null]) {
        for (const right of rights.length > 0 ? rights : [null]) if (rows.add([key, [left, right]])) yield rows.take();
      }
    }
  }
  yield rows.take();
}
