import { HowdahError } from '../../../base/errors.js';
import type { Exchange, Target } from '../../../net/http.js';
import type { ByteSink } from '../../file-system.js';
import type { Transfer } from './datanode-retries.js';
import { type Query, refusal } from './web-namenode.js';

/** Up to this much is kept, to be sent again if the datanode turns out to be dead. */
const REPLAYABLE = 16 * 1024 * 1024;

/**
 * Writes a file in one request. A datanode closes the file when the connection drops, as if it were whole, so `path`
 * must be a hidden one that nobody else uses.
 */
export class Upload implements ByteSink {
  #request?: { exchange: Exchange; target: Target };
  #kept?: Uint8Array[] = [];
  #size = 0;
  #ended?: unknown;

  constructor(
    private readonly path: string,
    private readonly query: Query,
    private readonly via: Transfer,
  ) {}

  async write(chunk: Uint8Array): Promise<void> {
    if (chunk.length === 0) return;
    await this.#retrying(() => this.#send(chunk));
    this.#size += chunk.length;
    if (this.#size > REPLAYABLE) this.#kept = undefined;
    this.#kept?.push(chunk);
  }

  async close(): Promise<void> {
    await this.#retrying(() => this.#finish());
    this.#ended = new HowdahError('IO_FAILED', 'The file is closed.');
    const { size } = await this.via.stat();
    if (size !== this.#size)
      throw new HowdahError('IO_FAILED', `${size} bytes were stored, but ${this.#size} were sent.`);
  }

  /** Lets the request end in good order, or the datanode might create the file after it has been deleted. */
  async abort(): Promise<void> {
    this.#ended ??= new HowdahError('CANCELLED', 'The write was aborted.');
    if (this.#request) await this.#finish().catch(() => {});
  }

  /** Takes one step of the upload, starting over from the first byte when the connection fails and that is possible. */
  async #retrying(step: () => Promise<void>): Promise<void> {
    if (this.#ended) throw this.#ended;
    try {
      // A refusal can be lost when it cuts a long request short. An empty request, made first, brings it out.
      for (let probing = false; ; ) {
        const fresh = !this.#request;
        if (fresh) await this.#start();
        try {
          if (probing) {
            await this.#finish();
            probing = false;
            continue;
          }
          if (fresh) for (const chunk of this.#kept ?? []) await this.#send(chunk);
          return await step();
        } catch (error) {
          this.#request?.exchange.cancel();
          this.#request = undefined;
          if (!this.#kept) throw error;
          await this.via.retries.after(error);
          probing = true;
        }
      }
    } catch (error) {
      this.#ended = error;
      throw error;
    }
  }

  async #start(): Promise<void> {
    const target = (await this.via.retries.locate('PUT', this.path, this.query)) as Target;
    const headers = { ...target.headers, 'content-type': 'application/octet-stream' };
    this.#request = { target, exchange: this.via.http.start('PUT', { ...target, headers }) };
  }

  async #send(chunk: Uint8Array): Promise<void> {
    if (await this.#request?.exchange.write(chunk)) return;
    await this.#finish();
    throw new HowdahError('IO_FAILED', 'The datanode ended the file before all of it was sent.');
  }

  async #finish(): Promise<void> {
    const request = this.#request;
    this.#request = undefined;
    if (!request) throw this.#ended;
    const reply = await request.exchange.reply().finally(() => request.exchange.cancel());
    if (reply.status !== 201) throw refusal(reply, request.target);
  }
}
