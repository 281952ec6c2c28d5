// Gives a worker's tasks the driver's `process.env` and time zone.

/** The driver's environment at the moment when an action was called. */
export interface Environment {
  variables: Record<string, string | undefined>;
  /** The `TZ` that dates follow. */
  zone?: string;
  /** Whether the worker has a process to itself, and so may set that process's zone. */
  ownsProcess?: boolean;
}

/**
 * V8 forgets a thread's time zone only when that thread assigns `TZ` in the real environment. A worker therefore starts
 * with SHARE_ENV, and keeps the real one here. Tasks get a `process.env` of their own, which they may change.
 */
export class WorkerEnvironment {
  readonly #real = process.env;
  #applied: Environment['variables'] = { ...process.env };
  #zone = process.env.TZ;

  constructor() {
    process.env = new Proxy({ ...this.#applied }, { set: (own, name, value) => Reflect.set(own, name, `${value}`) });
  }

  /** Changes only what differs from the last job's, so that what a module has set in this worker stays. */
  apply({ variables, zone, ownsProcess }: Environment, warn: (message: string) => void): void {
    if (variables !== this.#applied) {
      for (const name of Object.keys({ ...this.#applied, ...variables })) {
        if (variables[name] === this.#applied[name]) continue;
        if (variables[name] === undefined) delete process.env[name];
        else process.env[name] = variables[name];
      }
      this.#applied = variables;
    }
    const current = ownsProcess ? zone : this.#real.TZ;
    if (current !== this.#zone) {
      if (current === undefined) delete this.#real.TZ;
      else this.#real.TZ = current;
      this.#zone = current;
    }
    if (current !== zone) {
      warn(
        'process.env.TZ has changed since the action was called. All threads share one time zone, so its dates now ' +
          'follow the new one. Await the action before you change TZ.',
      );
    }
  }
}
