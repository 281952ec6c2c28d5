// Runs the tasks that an executor sends, one at a time.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { deserialize } from 'node:v8';
import { workerData } from 'node:worker_threads';
import { cancelled, inBackground } from '../../../connectors/base/index.js';
import type { Payload } from '../../closures/payload.js';
import type { Unpack } from '../../closures/unpack.js';
import { emptyMetrics } from '../../events.js';
import { Channel, type Frame } from '../../jvm/channel.js';
import { isTransient, toFailure } from '../../task/failure.js';
import type { TaskHost } from '../../task/protocol.js';
import { TaskRunner } from '../../task/runner.js';
import type { Slice } from '../../task/slice.js';
import { environmentOnExecutor } from './environment.js';
import type { ExecutorCode, FromWorker, Location, Question, ToWorker } from './messages.js';

/** Spark does not say when a job has ended, so the latest few are kept. */
const KEPT_JOBS = 4;

type Answer = Frame<{ isLast?: boolean }>;

const { address, root, scratch, memory } = workerData.howdah as {
  address: string;
  root: string;
  scratch: string;
  memory: number;
};

export async function serve(): Promise<void> {
  await new ExecutorWorker(await Channel.connect(address)).serve();
  process.exit(0);
}

class ExecutorWorker {
  readonly #cancellation = new AbortController();
  readonly #awaited = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  readonly #jobs = new Map<number, { unpack: Unpack; shared: ExecutorCode['shared'] }>();
  /** The version of each shared value that the runner has. */
  readonly #versions = new Map<number, number>();
  #runner?: TaskRunner;
  #lastRequest = 0;
  #lastReader = 0;
  #crash?: (error: unknown) => void;

  constructor(private readonly channel: Channel<ToWorker, FromWorker>) {}

  /** The executor cancels a task by closing the socket. */
  async serve(): Promise<void> {
    let running: Promise<void> | undefined;
    process.on('uncaughtException', (error) => {
      if (!this.#crash) throw error;
      this.#crash(error);
    });
    for (let frame = await this.channel.read(); frame; frame = await this.channel.read()) {
      if (frame.type === 'task') running = this.#run(frame);
      else {
        this.#awaited.get(frame.request)?.resolve(frame);
        this.#awaited.delete(frame.request);
      }
    }
    this.#cancellation.abort(cancelled());
    for (const { reject } of this.#awaited.values()) reject(cancelled());
    await running;
  }

  async #run({ job, kind, attempt, blobs }: Frame<ToWorker & { type: 'task' }>): Promise<void> {
    const slice: Slice<Location> = deserialize(blobs[0]);
    const warnings = new Set<string>();
    const metrics = emptyMetrics();
    let isOver = false;
    const send = (message: FromWorker, block?: Uint8Array) =>
      isOver ? undefined : this.channel.write(message, block && [block]);
    const host: TaskHost<Location> = {
      signal: this.#cancellation.signal,
      metrics,
      read: (input) => this.#read(input, () => isOver),
      emit: (block, partition) => send({ type: 'block', partition }, block),
      warn: (message) => void warnings.add(withDriverPaths(message)),
      progress: () => void send({ type: 'progress', metrics }),
    };
    const fail = (error: unknown, isFatal = false): void => {
      const failure = JSON.parse(withDriverPaths(JSON.stringify(toFailure(error, slice.partition))));
      send({ type: 'end', metrics, warnings: [], failure, isTransient: isTransient(failure), isFatal });
      isOver = true;
    };
    // An error that escapes the task leaves it running, so the executor is told to end this process.
    this.#crash = (error) => fail(error, true);
    try {
      const unpack = await this.#load(job, host.warn);
      const updates = await (this.#runner as TaskRunner).run(
        unpack,
        { slice, attempt, output: kind === 'shuffle' ? 'shuffle' : 'results' },
        host,
      );
      send({ type: 'end', metrics, warnings: [...warnings] }, updates ?? new Uint8Array());
    } catch (error) {
      fail(error);
    }
    isOver = true;
    this.#crash = undefined;
  }

  #ask(question: Question): Promise<Answer> {
    const answer = new Promise<Answer>((resolve, reject) => {
      this.#cancellation.signal.throwIfAborted();
      this.#awaited.set(++this.#lastRequest, { resolve, reject });
      this.channel.write({ ...question, request: this.#lastRequest });
    });
    // One that was asked ahead may never be awaited.
    return inBackground(answer);
  }

  /** Asks one step ahead, so that the JVM fetches while Node computes. */
  async *#read(input: Location, isOver: () => boolean): AsyncGenerator<Uint8Array> {
    const question: Question = { type: 'read', input, reader: ++this.#lastReader };
    let next: Promise<Answer> | undefined = this.#ask(question);
    while (next) {
      const { blobs, isLast }: Answer = await next;
      next = isLast || isOver() ? undefined : this.#ask(question);
      yield* blobs;
    }
  }

  async #load(job: number, warn: (message: string) => void): Promise<Unpack> {
    const isHeld = ({ id, version }: ExecutorCode['shared'][number]) => this.#versions.get(id) === version;
    const known = this.#jobs.get(job);
    if (known?.shared.every(isHeld)) return known.unpack;

    const { conf, environment, payload, shared, liveVersions }: ExecutorCode = deserialize(
      (await this.#ask({ type: 'code' })).blobs[0],
    );
    this.#runner ??= new TaskRunner({ conf, memory, filePrefix: join(scratch, 'task') });
    for (const [id, version] of this.#versions) {
      if (liveVersions.includes(version)) continue;
      this.#versions.delete(id);
      this.#runner.forget(id);
    }
    const values = await Promise.all(
      shared.map(async (value) => {
        const answer = isHeld(value) ? undefined : await this.#ask({ type: 'shared', id: value.version });
        return { id: value.id, payload: answer && relocated(deserialize(answer.blobs[0])) };
      }),
    );
    const code = { payload: relocated(payload), shared: values, environment: environmentOnExecutor(environment) };
    const unpack = await this.#runner.load(code, warn);
    for (const { id, version } of shared) this.#versions.set(id, version);
    this.#jobs.set(job, { unpack, shared });
    for (const old of [...this.#jobs.keys()].slice(0, -KEPT_JOBS)) this.#jobs.delete(old);
    return unpack;
  }
}

const ROOT_URL = pathToFileURL(root).href;

/** Points a payload at the copies of the driver's files. */
function relocated(payload: Payload): Payload {
  for (const each of [...payload.modules, ...payload.nodes]) {
    if ('url' in each) each.url = each.url.replace(/^file:\/\//, () => ROOT_URL);
  }
  return payload;
}

function withDriverPaths(text: string): string {
  return text.replaceAll(ROOT_URL, 'file://').replaceAll(root, '');
}
