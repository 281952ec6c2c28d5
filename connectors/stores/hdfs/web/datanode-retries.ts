import { backOff } from '../../../base/async/backoff.js';
import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { Exchange, type Http, type Target, UnknownHostError } from '../../../net/http.js';
import { MAPPING_ADVICE } from '../addresses.js';
import type { Inode } from '../protocol.js';
import { isDisconnected, isRemote } from '../remote-error.js';
import type { Query, WebNamenode } from './web-namenode.js';

/** What one upload or download works with. */
export interface Transfer {
  http: Http;
  retries: DatanodeRetries;
  stat(): Promise<Inode>;
}

/** Finds a datanode for one transfer, and another when that fails. A namenode offers a dead one for minutes. */
export class DatanodeRetries {
  readonly #namenode: WebNamenode;
  readonly #attempts: number;
  #failures = 0;
  #host?: string;

  constructor(namenode: WebNamenode, conf: Conf) {
    this.#namenode = namenode;
    this.#attempts = conf.setting('dfs.http.client.retry.max.attempts');
  }

  async locate(method: string, path: string, query: Query): Promise<Target | Exchange> {
    const ask = (excludedatanodes?: string) => this.#namenode.locate(method, path, { ...query, excludedatanodes });
    // The host that failed is left out only every other time, because it may be the only one.
    const found = await (this.#failures % 2 === 0
      ? ask()
      : ask(this.#host).catch((error) => (isRemote(error, 'IOException') ? ask() : Promise.reject(error))));
    this.#host = found instanceof Exchange || found.peer !== 'the datanode' ? undefined : found.address.host;
    return found;
  }

  progressed(): void {
    this.#failures = 0;
  }

  /** Pauses before the next attempt, or throws when there is to be none. */
  async after(error: unknown): Promise<void> {
    if (!isDisconnected(error) && !isRemote(error, 'StandbyException', 'RetriableException')) throw error;
    if (++this.#failures >= (error instanceof UnknownHostError ? 2 : this.#attempts)) {
      throw this.#host && isDisconnected(error)
        ? new HowdahError(error.code, `${error.message} ${MAPPING_ADVICE}`)
        : error;
    }
    await backOff(this.#failures - 1, 20, 2000);
  }
}
