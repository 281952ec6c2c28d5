import { Thread, type ThreadSettings } from './thread.js';

/** Starts a task on the thread at once, or leaves it free. It is given the error if no thread can be started. */
export type Claim = (thread: Thread | Error) => void;

/** A first-in, first-out queue. `Array.shift` takes linear time on long arrays. */
class Queue<T> {
  #incoming: T[] = [];
  #outgoing: T[] = [];

  push(item: T): void {
    this.#incoming.push(item);
  }

  shift(): T | undefined {
    if (this.#outgoing.length === 0) this.#outgoing = this.#incoming.splice(0).reverse();
    return this.#outgoing.pop();
  }
}

/** Worker threads, started as they are needed and replaced when they die. */
export class Pool {
  /** Each thread, with the claims that want it in particular. */
  readonly #threads = new Map<Thread, Queue<Claim>>();
  readonly #claims = new Queue<Claim>();
  readonly #idleClaims: Claim[] = [];
  #waiting = 0;
  #started = 0;
  #isDispatchDue = false;
  #isStopped = false;

  constructor(
    readonly size: number,
    private readonly settingsOf: (name: string) => ThreadSettings,
    private readonly onDeath: (thread: Thread) => void,
  ) {}

  get threads(): Thread[] {
    return [...this.#threads.keys()];
  }

  start(): Thread {
    const name = `thread-${++this.#started}`;
    const thread = new Thread(name, this.settingsOf(name), () => this.#changed(thread));
    this.#threads.set(thread, new Queue());
    return thread;
  }

  /** Calls `claim` with a free thread: `preferred`, for as long as that lives. */
  request(claim: Claim, preferred?: Thread): void {
    const own = preferred && this.#threads.get(preferred);
    (own ?? this.#claims).push(claim);
    if (!own) this.#waiting++;
    this.#dispatchSoon();
  }

  /** Calls `claim` with a thread that has no task at all. If paused tasks hold every thread, it starts one more. */
  requestIdle(claim: Claim): void {
    this.#idleClaims.push(claim);
    this.#dispatchSoon();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  #changed(thread: Thread): void {
    const orphans = thread.isAlive ? undefined : this.#threads.get(thread);
    if (orphans) {
      this.#threads.delete(thread);
      this.onDeath(thread);
      for (let claim = orphans.shift(); claim; claim = orphans.shift()) this.request(claim);
    }
    this.#dispatchSoon();
  }

  /** After the promises of a finished task have run, so that the next one is placed with what that one has left. */
  #dispatchSoon(): void {
    if (this.#isDispatchDue) return;
    this.#isDispatchDue = true;
    setImmediate(() => {
      this.#isDispatchDue = false;
      if (!this.#isStopped) this.#dispatch();
    });
  }

  #dispatch(): void {
    while (this.#idleClaims.length > 0 && this.#busyCount() < this.size) {
      this.#idleClaims.shift()?.(this.threads.find((thread) => thread.isIdle) ?? this.#tryToStart());
    }
    for (const [thread, own] of this.#threads) if (thread.isIdle) this.#occupy(thread, own);
    while (this.#waiting > 0 && this.#threads.size < this.size) {
      const thread = this.#tryToStart();
      if (thread instanceof Error) this.#nextClaim()?.(thread);
      else this.#occupy(thread, new Queue());
    }
    for (const [thread, own] of this.#threads) this.#occupy(thread, own);
  }

  #tryToStart(): Thread | Error {
    try {
      return this.start();
    } catch (error) {
      return error as Error;
    }
  }

  #busyCount(): number {
    return this.threads.filter((thread) => thread.isBusy).length;
  }

  #occupy(thread: Thread, own: Queue<Claim>): void {
    while (!thread.isBusy && (this.#threads.size <= this.size || this.#busyCount() < this.size)) {
      const claim = own.shift() ?? this.#nextClaim();
      if (!claim) return;
      claim(thread);
    }
  }

  #nextClaim(): Claim | undefined {
    if (this.#waiting > 0) this.#waiting--;
    return this.#claims.shift();
  }
}
