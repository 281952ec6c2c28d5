import { HowdahError } from './errors.js';

/**
 * Named implementations of one contract. What a driver registers is sent to its workers with each job.
 *
 * @example
 * console.log(codecs.entries().map(([name]) => name));
 */
export class Registry<T> {
  readonly #kind: string;
  readonly #builtIn: Map<string, T>;
  readonly #plugIns = new Map<string, T>();

  constructor(kind: string, builtIn: Record<string, T>) {
    this.#kind = kind;
    this.#builtIn = new Map(Object.entries(builtIn));
  }

  /** Adds a plug-in. It takes the place of anything else with that name. */
  register(name: string, implementation: T): void {
    this.#plugIns.set(name, implementation);
  }

  /** @internal Adds what every thread has, which is therefore not sent to workers. */
  addBuiltIn(name: string, implementation: T): void {
    this.#builtIn.set(name, implementation);
  }

  find(name: string): T | undefined {
    return this.#plugIns.get(name) ?? this.#builtIn.get(name);
  }

  /** Like `find`, but an unknown name is an error that lists the known ones. */
  get(name: string): T {
    const found = this.find(name);
    if (found !== undefined) return found;
    const known = this.entries().map(([key]) => key);
    throw new HowdahError('INVALID_ARGUMENT', `Unknown ${this.#kind} '${name}'. Choose from: ${known.join(', ')}.`);
  }

  entries(): [string, T][] {
    return [...new Map([...this.#builtIn, ...this.#plugIns])];
  }

  plugIns(): [string, T][] {
    return [...this.#plugIns];
  }
}
