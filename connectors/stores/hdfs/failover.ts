import { backOff } from '../../base/async/backoff.js';
import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { type Address, formatAddress } from '../../net/socket.js';
import { isDisconnected, isRemote } from './remote-error.js';

/** With no other namenode to take over, a refusal is most likely a wrong address, and should be reported soon. */
const ATTEMPTS_ALONE = 3;
const PAUSE_ALONE_MS = 100;

/** Finds the active one among a cluster's namenodes, and remembers it. */
export class Failover {
  readonly #attempts: number;
  readonly #baseMs: number;
  readonly #maxMs: number;
  #active = 0;

  constructor(
    readonly addresses: Address[],
    conf: Conf,
  ) {
    this.#attempts = Math.max(conf.setting('dfs.client.failover.max.attempts'), addresses.length);
    this.#baseMs = conf.setting('dfs.client.failover.sleep.base.millis');
    this.#maxMs = conf.setting('dfs.client.failover.sleep.max.millis');
  }

  /** Calls `send` until a namenode answers it. `retry` counts the earlier calls, any of which may have been applied. */
  async run<T>(send: (address: Address, retry: number) => Promise<T>): Promise<T> {
    const { addresses } = this;
    const alone = addresses.length === 1;
    for (let retry = 0; ; retry++) {
      const tried = this.#active;
      try {
        return await send(addresses[tried], retry);
      } catch (error) {
        const busy = isRemote(error, 'RetriableException');
        if (!busy && !isDisconnected(error) && !isRemote(error, 'StandbyException', 'ObserverRetryOnActiveException'))
          throw error;
        if (retry + 1 >= (alone && !busy ? ATTEMPTS_ALONE : this.#attempts)) throw this.#gaveUp(error as HowdahError);
        // Calls that fail together move on together, by one.
        if (!busy && this.#active === tried) this.#active = (tried + 1) % addresses.length;
        if (alone && !busy) await backOff(retry, PAUSE_ALONE_MS);
        else if (busy || (retry + 1) % addresses.length === 0)
          await backOff(Math.floor(retry / addresses.length), this.#baseMs, this.#maxMs);
      }
    }
  }

  #gaveUp(last: HowdahError): HowdahError {
    const names = this.addresses.map(formatAddress).join(', ');
    const advice =
      this.addresses.length > 1
        ? `None of the namenodes ${names} became active in ${this.#attempts} attempts.`
        : isDisconnected(last)
          ? 'Check the address, and that the namenode is running.'
          : "If the cluster has several namenodes, set HADOOP_CONF_DIR and use the name service's name.";
    return new HowdahError('CONNECTION_FAILED', `${last.message} ${advice}`);
  }
}
