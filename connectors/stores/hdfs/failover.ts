import { backOff } from '../../base/async/backoff.js';
import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { type Address, formatAddress } from '../../net/socket.js';
import { everyHostOf } from './addresses.js';
import { isDisconnected, isRemote } from './remote-error.js';

/** With no other namenode to take over, a refusal is most likely a wrong address, and should be reported soon. */
const ATTEMPTS_ALONE = 3;
const PAUSE_ALONE_MS = 100;

/** Finds the active one among a cluster's namenodes, and remembers it. */
export class Failover {
  readonly #attempts: number;
  readonly #baseMs: number;
  readonly #maxMs: number;
  readonly #resolve?: () => Promise<Address[]>;
  #resolved?: Promise<Address[]>;
  #active = 0;

  constructor(
    readonly addresses: Address[],
    authority: string,
    conf: Conf,
  ) {
    const service = authority.replace(/:\d+$/, '');
    if (conf.setting('dfs.client.failover.resolve-needed.SERVICE', service)) {
      const byName = conf.setting('dfs.client.failover.resolver.useFQDN.SERVICE', service);
      this.#resolve = () => everyHostOf(addresses, byName);
    }
    this.#attempts = conf.setting('dfs.client.failover.max.attempts');
    this.#baseMs = conf.setting('dfs.client.failover.sleep.base.millis');
    this.#maxMs = conf.setting('dfs.client.failover.sleep.max.millis');
  }

  /** Calls `send` until a namenode answers it. `retry` counts the earlier calls, any of which may have been applied. */
  async run<T>(send: (address: Address, retry: number) => Promise<T>): Promise<T> {
    this.#resolved ??= this.#resolve?.();
    const addresses = this.#resolved ? await this.#resolved : this.addresses;
    const attempts = Math.max(this.#attempts, addresses.length);
    const alone = addresses.length === 1;
    for (let retry = 0; ; retry++) {
      const tried = this.#active % addresses.length;
      try {
        return await send(addresses[tried], retry);
      } catch (error) {
        const busy = isRemote(error, 'RetriableException');
        if (!busy && !isDisconnected(error) && !isRemote(error, 'StandbyException', 'ObserverRetryOnActiveException'))
          throw error;
        if (retry + 1 >= (alone && !busy ? ATTEMPTS_ALONE : attempts)) {
          // The name may lead to other hosts by the next call.
          this.#resolved = undefined;
          throw gaveUp(error as HowdahError, addresses, attempts);
        }
        // Calls that fail together move on together, by one.
        if (!busy && this.#active % addresses.length === tried) this.#active = (tried + 1) % addresses.length;
        if (alone && !busy) await backOff(retry, PAUSE_ALONE_MS);
        else if (busy || (retry + 1) % addresses.length === 0)
          await backOff(Math.floor(retry / addresses.length), this.#baseMs, this.#maxMs);
      }
    }
  }
}

function gaveUp(last: HowdahError, addresses: Address[], attempts: number): HowdahError {
  const advice =
    addresses.length > 1
      ? `None of the namenodes ${addresses.map(formatAddress).join(', ')} became active in ${attempts} attempts.`
      : isDisconnected(last)
        ? 'Check the address, and that the namenode is running.'
        : "If the cluster has several namenodes, set HADOOP_CONF_DIR and use the name service's name.";
  return new HowdahError('CONNECTION_FAILED', `${last.message} ${advice}`);
}
