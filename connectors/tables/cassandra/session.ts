import cassandra, { type Client, type QueryOptions, type types } from 'cassandra-driver';
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { parseAddress } from '../../net/address.js';
import { formatAddress } from '../../net/socket.js';
import { Retries } from '../retry.js';
import { parseTableUri } from '../table-uri.js';
import { dataCenterOf } from './client.js';
import { explain, isTransient } from './errors.js';
import type { CassandraOptions } from './options.js';
import { chooseRoute, forgetRoute, LOCAL_DC, type Route } from './route.js';
import { SharedClient } from './shared-client.js';

const { errors } = cassandra;
const { consistencies } = cassandra.types;

type TableJob = IoContext & { path: string | string[]; options: CassandraOptions };

/** A session that is silent for this long gives up its client, so that an abandoned reader lets the process end. */
const IDLE_MS = 5000;

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** One job's or task's use of a table. Its failures are HowdahErrors. */
export class Session {
  readonly keyspace: string;
  readonly table: string;
  readonly uri: string;
  route: Route;
  readonly #job: TableJob;
  readonly #retries: number;
  #shared?: SharedClient;
  #idle?: NodeJS.Timeout;
  #running = 0;
  #closed = false;

  /** For the work before a job. It tries to connect only once, so that a wrong address fails at once. */
  static async use<T>(job: TableJob, action: (session: Session) => Promise<T>): Promise<T> {
    const session = new Session(job);
    try {
      await session.#settleRoute();
      return await action(session);
    } finally {
      session.close();
    }
  }

  /** Connects on first use. Call `close` in a `finally`. A task passes the route of the driver's session. */
  constructor(job: TableJob, route?: Route) {
    const { conf, options } = job;
    const { hosts, names } = parseTableUri(job.path, 'cassandra://host:port/keyspace/table');
    const [keyspace = options.keyspace, table = options.table] = names;
    if (!keyspace || !table || typeof keyspace !== 'string' || typeof table !== 'string') {
      throw new HowdahError('INVALID_ARGUMENT', 'Name a keyspace and a table.');
    }
    const listed = hosts.length > 0 ? hosts : conf.setting('spark.cassandra.connection.host');
    const port = conf.setting('spark.cassandra.connection.port');
    const contacts = (listed.length > 0 ? listed : ['localhost']).map((host) => parseAddress(host, port));
    this.keyspace = keyspace;
    this.table = table;
    this.uri = `cassandra://${contacts.map(formatAddress)}/${keyspace}/${table}`;
    this.#job = job;
    this.#retries = conf.setting('spark.cassandra.query.retry.count');
    this.route = route ?? { contacts, dataCenter: conf.setting(LOCAL_DC) || undefined };
  }

  async #settleRoute(): Promise<void> {
    const { conf, warn } = this.#job;
    const { contacts, dataCenter } = this.route;
    try {
      if (!dataCenter && contacts.length > 1) this.route = await chooseRoute(contacts, conf, warn);
      // Even one name may stand for nodes in several data centers.
      this.route = { ...this.route, dataCenter: await this.#retrying(dataCenterOf, 0) };
    } catch (error) {
      forgetRoute(contacts, conf);
      throw explain(error, this.uri);
    }
  }

  /** The driver's picture of the cluster. */
  metadata(): Promise<Client['metadata']> {
    return this.#retrying((client) => client.metadata);
  }

  /** The table's name in CQL. */
  get quoted(): string {
    return `${quote(this.keyspace)}.${quote(this.table)}`;
  }

  /** The driver's number for the job's consistency level. */
  consistency(direction: 'input' | 'output'): number {
    const { conf, options } = this.#job;
    const name = options.consistency ?? conf.setting(`spark.cassandra.${direction}.consistency.level`);
    const key = name.toLowerCase().replace(/_(\w)/, (_, letter) => letter.toUpperCase());
    const level = consistencies[key as keyof typeof consistencies];
    if (typeof level === 'number') return level;
    throw new HowdahError('INVALID_ARGUMENT', `'${name}' is not a consistency level, such as ONE or LOCAL_QUORUM.`);
  }

  /** Prepares and runs a statement, again if the cluster is briefly out of reach. So it must be idempotent. */
  execute(cql: string, values: unknown[], options?: QueryOptions): Promise<types.ResultSet> {
    return this.#retrying((client) => client.execute(cql, values, { prepare: true, isIdempotent: true, ...options }));
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#idle);
    this.#release();
  }

  async #retrying<T>(action: (client: Client) => T | Promise<T>, limit = this.#retries): Promise<T> {
    const { signal } = this.#job;
    // Once the session is closed, nobody waits for a page that was asked for ahead.
    const retries = new Retries(limit, (error) => !this.#closed && isTransient(error), signal);
    try {
      return await retries.run(() => this.#attempt(action));
    } catch (error) {
      signal?.throwIfAborted();
      throw explain(error, this.uri);
    }
  }

  async #attempt<T>(action: (client: Client) => T | Promise<T>): Promise<T> {
    if (this.#closed) throw new Error('the task has ended');
    const shared = this.#borrow();
    this.#running++;
    try {
      await shared.connected;
      return await action(shared.client);
    } catch (error) {
      // A client that has lost every host does not always find its way back, and a new one is quicker.
      if (error instanceof errors.NoHostAvailableError && shared === this.#shared) {
        shared.retire();
        this.#release();
      }
      throw error;
    } finally {
      if (--this.#running === 0 && !this.#closed) this.#idle?.refresh();
    }
  }

  #borrow(): SharedClient {
    const { contacts, dataCenter = '' } = this.route;
    this.#shared ??= SharedClient.borrow(contacts, this.#job.conf.with({ [LOCAL_DC]: dataCenter }));
    this.#idle ??= setTimeout(() => this.#running === 0 && this.#release(), IDLE_MS).unref();
    return this.#shared;
  }

  #release(): void {
    this.#shared?.release();
    this.#shared = undefined;
  }
}
