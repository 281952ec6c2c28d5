// An open file needs its lease renewed and its pipeline kept alive, while the thread that feeds it may be busy in user
// code for minutes. So files are written by a thread of their own, which ends with the one that started it.

import { SHARE_ENV, Worker } from 'node:worker_threads';
import { inBackground } from '../../../base/async/concurrency.js';
import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError, messageOf } from '../../../base/errors.js';
import type { ByteSink } from '../../file-system.js';
import type { CreateRequest, Obstacle } from './file-writer.js';
import { type Answer, type Command, serviceUrl } from './writer-service.js';

const BATCH_SIZE = 1024 * 1024;
const BATCHES_AHEAD = 4;

let thread: WriterThread | undefined;
let files = 0;

export async function createInThread(
  authority: string,
  conf: Conf,
  request: CreateRequest,
): Promise<ByteSink | Obstacle> {
  if (!thread || thread.failure) thread = new WriterThread();
  const [writer, file] = [thread, files++];
  const obstacle = await writer.send({ type: 'create', file, authority, settings: conf.toJSON(), ...request });
  return obstacle ?? new ThreadSink(writer, file);
}

class WriterThread {
  failure?: HowdahError;
  readonly #worker = new Worker(new URL(serviceUrl), { workerData: serviceUrl, execArgv: [], env: SHARE_ENV });
  readonly #waiting = new Map<number, (answer: Omit<Answer, 'id'>) => void>();
  #commands = 0;

  constructor() {
    this.#worker.on('message', (answer: Answer) => this.#waiting.get(answer.id)?.(answer));
    this.#worker.on('error', (error) => this.#fail(messageOf(error)));
    this.#worker.on('exit', (code) => this.#fail(`exit code ${code}`));
  }

  /** The thread keeps the process alive only while it owes an answer. */
  send(command: Command): Promise<Obstacle | undefined> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const id = this.#commands++;
      this.#worker.postMessage({ id, command }, command.type === 'write' ? [command.data.buffer as ArrayBuffer] : []);
      this.#worker.ref();
      this.#waiting.set(id, ({ obstacle, error }) => {
        this.#waiting.delete(id);
        if (this.#waiting.size === 0) this.#worker.unref();
        if (error) reject(new HowdahError(error.code, error.message));
        else resolve(obstacle);
      });
    });
  }

  #fail(reason: string): void {
    this.failure ??= new HowdahError('WORKER_LOST', `The thread that writes to HDFS has ended (${reason}).`);
    for (const settle of [...this.#waiting.values()]) settle({ error: this.failure });
  }
}

/** Gathers chunks into batches, and moves each to the thread. */
class ThreadSink implements ByteSink {
  #chunks: Uint8Array[] = [];
  #size = 0;
  readonly #underWay: Promise<unknown>[] = [];

  constructor(
    private readonly thread: WriterThread,
    private readonly file: number,
  ) {}

  async write(chunk: Uint8Array): Promise<void> {
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + BATCH_SIZE - this.#size);
      this.#chunks.push(piece);
      this.#size += piece.length;
      at += piece.length;
      if (this.#size === BATCH_SIZE) this.#flush();
      if (this.#underWay.length > BATCHES_AHEAD) await this.#underWay.shift();
    }
  }

  /** The thread fails a close that follows a failed write, with that write's error. */
  async close(): Promise<void> {
    if (this.#size > 0) this.#flush();
    await this.thread.send({ type: 'close', file: this.file });
  }

  async abort(): Promise<void> {
    await this.thread.send({ type: 'abort', file: this.file }).catch(() => {});
  }

  #flush(): void {
    const data = Buffer.allocUnsafeSlow(this.#size);
    let at = 0;
    for (const chunk of this.#chunks) {
      data.set(chunk, at);
      at += chunk.length;
    }
    this.#chunks = [];
    this.#size = 0;
    this.#underWay.push(inBackground(this.thread.send({ type: 'write', file: this.file, data })));
  }
}
