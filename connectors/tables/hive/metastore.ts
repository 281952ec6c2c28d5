import { hostname } from 'node:os';
import { backOff } from '../../base/async/backoff.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { userNameOf } from '../../net/auth/identity.js';
import { orIfMissing } from '../../stores/paths/entry.js';
import { Channel } from './channel.js';
import type { Database, MetastoreTable, Parameters, Partition } from './messages.js';

/** As many partitions as Hive's own client asks for at once. */
const BATCH = 300;
const LOCK_STATE = { acquired: 1, waiting: 2 };
const EXCLUSIVE_TABLE_LOCK = { type: 3, level: 2, operation: 6 };
const LOCK_WAIT_MS = 180_000;

const orAbsent = orIfMissing(undefined);

type Io = Pick<IoContext, 'conf' | 'signal'>;
type Named = Pick<MetastoreTable, 'dbName' | 'tableName'>;

const namesOf = ({ dbName, tableName }: Named) => ({ database: dbName, table: tableName });

/** Runs `action` with a client of the metastores at `uris`, or with none at `hive.metastore.uris`, and then closes it. */
export async function withMetastore<T>(
  uris: string[],
  io: Io,
  action: (metastore: Metastore) => Promise<T>,
): Promise<T> {
  const channel = new Channel(uris, io.conf, io.signal);
  try {
    return await action(new Metastore(channel, io));
  } finally {
    channel.close();
  }
}

/**
 * The calls of a Hive metastore. Names and values travel as strings of their own, never inside a filter. After a
 * CONNECTION_FAILED from `createTable` or `alterTable`, the change may have been made.
 */
export class Metastore {
  readonly #channel: Channel;
  readonly #io: Io;

  constructor(channel: Channel, io: Io) {
    this.#channel = channel;
    this.#io = io;
  }

  databaseNames(): Promise<string[]> {
    return this.#channel.call('get_all_databases', {});
  }

  async getDatabase(database: string): Promise<Database> {
    const found = await this.#channel.call<Database>('get_database', { database }).catch(orAbsent);
    if (!found) throw new HowdahError('NOT_FOUND', `The metastore has no database '${database}'.`);
    return found;
  }

  tableNames(database: string): Promise<string[]> {
    return this.#channel.call('get_all_tables', { database });
  }

  /** Undefined if there is none. A changed copy of it keeps the fields that Howdah does not know. */
  async getTable(name: Named): Promise<MetastoreTable | undefined> {
    const request = namesOf(name);
    try {
      return (await this.#channel.call<{ table: MetastoreTable }>('get_table_req', { request })).table;
    } catch (error) {
      if (!hasCode(error, 'UNSUPPORTED')) return orAbsent(error);
      // Before 2.3 there is only this call, and Hive 4 has dropped it.
      return this.#channel.call<MetastoreTable>('get_table', request).catch(orAbsent);
    }
  }

  /** ALREADY_EXISTS if a rival was first. */
  createTable(table: MetastoreTable): Promise<void> {
    return this.#channel.call('create_table', { table });
  }

  /** `properties` are those of the call's environment. The metastore is told not to list the table's files. */
  alterTable(changed: MetastoreTable, properties: Parameters = {}): Promise<void> {
    const context = { properties: { DO_NOT_UPDATE_STATS: 'true', ...properties } };
    return this.#channel.call('alter_table_with_environment_context', { ...namesOf(changed), changed, context });
  }

  /** Such as `day=2026-01-31/country=NL`. */
  partitionNames(table: Named): Promise<string[]> {
    return this.#channel.call('get_partition_names', { ...namesOf(table), most: -1 });
  }

  async getPartitions(table: Named, all: string[]): Promise<Partition[]> {
    const found: Partition[] = [];
    for (const names of batchesOf(all)) {
      const batch = await this.#channel.call<Partition[]>('get_partitions_by_names', { ...namesOf(table), names });
      for (const partition of batch) found.push(partition);
    }
    return found;
  }

  /** Those that exist are left as they are. */
  async addPartitions(table: Named, all: Partition[]): Promise<void> {
    for (const parts of batchesOf(all)) {
      const request = { ...namesOf(table), parts, ifNotExists: true, needResult: false };
      await this.#channel.call('add_partitions_req', { request });
    }
  }

  async alterPartitions(table: Named, all: Partition[]): Promise<void> {
    for (const parts of batchesOf(all)) await this.#channel.call('alter_partitions', { ...namesOf(table), parts });
  }

  /** Its files stay. */
  async dropPartition(table: Named, name: string): Promise<void> {
    await this.#channel.call('drop_partition_by_name', { ...namesOf(table), name, deleteData: false }).catch(orAbsent);
  }

  /** Runs `action` under an exclusive lock on a table, which need not exist. `confirm` renews it, or fails with CONFLICT. */
  async withLock<T>(table: Named, action: (confirm: () => Promise<void>) => Promise<T>): Promise<T> {
    const channel = this.#channel;
    const components = [{ ...EXCLUSIVE_TABLE_LOCK, ...namesOf(table) }];
    const owner = { user: await userNameOf(this.#io.conf), host: hostname() };
    let lock = await channel.call<{ id: bigint; state: number }>('lock', { request: { components, ...owner } });
    const request = { id: lock.id };
    try {
      const deadline = Date.now() + LOCK_WAIT_MS;
      for (let round = 0; lock.state === LOCK_STATE.waiting && Date.now() < deadline; round++) {
        await backOff(round, 50);
        this.#io.signal?.throwIfAborted();
        lock = await channel.call('check_lock', { request });
      }
      if (lock.state !== LOCK_STATE.acquired) {
        throw new HowdahError('CONFLICT', `Another program holds the lock on ${table.dbName}.${table.tableName}.`);
      }
      return await action(() => channel.call('heartbeat', { request }));
    } finally {
      // The metastore ends a lock that is not renewed.
      await channel.call('unlock', { request }).catch(() => {});
    }
  }
}

function* batchesOf<T>(items: T[]): Generator<T[]> {
  for (let at = 0; at < items.length; at += BATCH) yield items.slice(at, at + BATCH);
}
