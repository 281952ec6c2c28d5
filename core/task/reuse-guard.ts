import { hasChanged, snapshot } from '../records/snapshot.js';

/** How many records are watched together at the start, and how many in each later sample. */
const FIRST_WINDOW = 64;
const LATER_WINDOW = 4;
const SAMPLE_EVERY = 2048;
/** The values in the watched records, and in one record once all are copied. */
const WATCHED_VALUES = 50_000;
const COPIED_VALUES = 10_000_000;

const WARNING =
  'A function changes an object after returning or yielding it, so some records may show later values than they ' +
  'had. Give a new object for each record.';

/** A record, or the key and the value of a pair. */
interface Watched {
  first: unknown;
  second: unknown;
  firstCopy: unknown;
  secondCopy: unknown;
  values: number;
}

/**
 * Stands before a sink that keeps records, such as a batch or a shuffle, in case a function gives out one object again
 * and again. Copying every record would be slow. So this holds a few back beside their copies, and if one of them
 * changes while the next are made, the sink gets copies from then on. A generator's records are all watched. Of other
 * functions', the first are, and then samples; a change that is first seen after records have passed is a warning.
 */
export class ReuseGuard {
  /** The loop counts this down, and gives its records straight to the sink while it is above 0. */
  unwatched = 0;
  readonly #held: Watched[] = [];
  readonly #allowance = { values: WATCHED_VALUES };
  #window = FIRST_WINDOW;
  #watchesAll = false;
  #copiesAll = false;
  #hasPassedObjects = false;
  #mustPause = false;

  constructor(
    private readonly sink: { add(first: unknown, second?: unknown): unknown },
    private readonly warn: (message: string) => void,
  ) {}

  watchAll(): void {
    if (this.#watchesAll) return;
    this.#watchesAll = true;
    this.#window = FIRST_WINDOW;
    this.unwatched = 0;
  }

  /** Like a sink's, it gives true to pause the loop. */
  add(first: unknown, second?: unknown): boolean {
    this.unwatched = 0;
    this.#mustPause = false;
    if (this.#copiesAll) this.#passCopy(first, second);
    else if (this.#watchesAll && this.#held.length === 0 && !isObject(first) && !isObject(second))
      this.#pass(first, second);
    else this.#watch(first, second);
    return this.#mustPause;
  }

  /** Passes on what is held. */
  flush(): boolean {
    this.#mustPause = false;
    this.#release(this.#held.length);
    return this.#mustPause;
  }

  #watch(first: unknown, second: unknown): void {
    const held = this.#held;
    const allowance = this.#allowance;
    const before = allowance.values;
    const firstCopy = snapshot(first, allowance);
    const secondCopy = snapshot(second, allowance);
    if (allowance.values < 0) {
      const hadRoom = held.length === 0;
      allowance.values = before;
      this.#release(held.length);
      if (this.#copiesAll) this.#passCopy(first, second);
      else if (this.#watchesAll && !hadRoom) this.#watch(first, second);
      else this.#passAndRest(first, second);
      return;
    }
    if (held.push({ first, second, firstCopy, secondCopy, values: before - allowance.values }) < this.#window) return;
    // One object in every record may change at any time, as a running maximum does.
    if (!this.#watchesAll && sharesOneObject(held)) this.watchAll();
    this.#release(this.#watchesAll ? held.length >> 1 : held.length);
    if (!this.#watchesAll) this.#rest();
  }

  #release(count: number): void {
    const held = this.#held;
    for (let i = 0; i < count && !this.#copiesAll; i++) {
      this.#copiesAll = hasChanged(held[i].first, held[i].firstCopy) || hasChanged(held[i].second, held[i].secondCopy);
      if (this.#copiesAll && this.#hasPassedObjects) this.warn(WARNING);
    }
    for (const { first, second, firstCopy, secondCopy, values } of held.splice(0, this.#copiesAll ? Infinity : count)) {
      this.#allowance.values += values;
      this.#hasPassedObjects = true;
      if (this.#copiesAll) this.#pass(firstCopy, secondCopy);
      else this.#pass(first, second);
    }
  }

  #passCopy(first: unknown, second: unknown): void {
    const allowance = { values: COPIED_VALUES };
    const firstCopy = snapshot(first, allowance);
    const secondCopy = snapshot(second, allowance);
    if (allowance.values >= 0) this.#pass(firstCopy, secondCopy);
    else {
      this.warn(WARNING);
      this.#pass(first, second);
    }
  }

  /** For a record that is too large to watch. */
  #passAndRest(first: unknown, second: unknown): void {
    this.#hasPassedObjects = true;
    this.#pass(first, second);
    this.#rest();
  }

  #rest(): void {
    if (this.#copiesAll) return;
    this.unwatched = SAMPLE_EVERY;
    if (!this.#watchesAll) this.#window = LATER_WINDOW;
  }

  #pass(first: unknown, second: unknown): void {
    if (this.sink.add(first, second) === true) this.#mustPause = true;
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function sharesOneObject(held: Watched[]): boolean {
  const objectOf = ({ first, second }: Watched): unknown =>
    isObject(second) ? second : Array.isArray(first) && isObject(first[1]) ? first[1] : first;
  const object = objectOf(held[0]);
  return held.length === FIRST_WINDOW && isObject(object) && held.every((each) => objectOf(each) === object);
}
