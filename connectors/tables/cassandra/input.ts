import type { QueryOptions } from 'cassandra-driver';
import { inBackground } from '../../base/async/concurrency.js';
import type { InputFormat, ReadJob, Split } from '../../datasets/format.js';
import { avroSchemaOf } from './avro-schema.js';
import { type Column, parseType, pickColumns, readColumns } from './columns.js';
import { RowDecoder, selectorsOf } from './decode.js';
import { encodeValue } from './encode.js';
import type { CassandraReadOptions, CassandraRow } from './options.js';
import { divideRing, RINGS, type TokenRange } from './ring.js';
import type { Route } from './route.js';
import { quote, Session } from './session.js';
import { conditionOf } from './where.js';

type Job = ReadJob<CassandraReadOptions>;

interface TokenSplit extends Split {
  route: Route;
  cql: string;
  /** The values of the user's condition, in base64. */
  values: (string | null)[];
  columns: Column[];
  /** The query runs once for each, with its ends as the last two values; or just once where there are none. */
  tokens: [start: string, end: string][];
  tokenType?: string;
}

const MiB = 1024 * 1024;
/** Cassandra counts a page in rows, so the count follows the size of the rows seen so far. */
const PAGE = { bytes: 2 * MiB, firstRows: 100 };

export const cassandraInput: InputFormat<CassandraRow, CassandraReadOptions, TokenSplit> = {
  getSplits: (job) => Session.use(job, (session) => plan(session, job)),

  async *read(split, job) {
    const session = new Session(job, split.route);
    try {
      const decoder = new RowDecoder(split.columns, job.options.longs, session.uri);
      const mostRows = job.conf.setting('spark.cassandra.input.fetch.sizeInRows');
      const options = { consistency: session.consistency('input'), fetchSize: Math.min(PAGE.firstRows, mostRows) };
      for (const { values, routingKey } of await queriesOf(split, session)) {
        const fetch = (pageState?: string) =>
          inBackground(session.execute(split.cql, values, { ...options, routingKey, pageState }));
        for (let next: ReturnType<typeof fetch> | undefined = fetch(); next; ) {
          const { rows, pageState }: Awaited<ReturnType<typeof fetch>> = await next;
          job.signal?.throwIfAborted();
          const { batches, bytes } = decoder.decode(rows);
          job.metrics.bytesRead += bytes;
          if (bytes > 0) options.fetchSize = Math.min(mostRows, Math.ceil((PAGE.bytes * rows.length) / bytes));
          // The server reads the next page while the task works on this one.
          next = pageState ? fetch(pageState) : undefined;
          yield* batches;
        }
      }
    } finally {
      session.close();
    }
  },

  describe: (job) =>
    Session.use(job, async (session) => {
      const columns = await readColumns(session);
      const selected = selectedOf(columns, job, session);
      return {
        types: { schema: avroSchemaOf(session.table, selected) },
        details: {
          columns: Object.fromEntries(selected.map(({ name, type }) => [name, type.text])),
          partitionKey: namesOf(columns, 'partition_key'),
          clusteringKey: namesOf(columns, 'clustering'),
        },
      };
    }),
};

function selectedOf(columns: Column[], { options }: Job, { uri }: Session): Column[] {
  return options.select === undefined ? columns : pickColumns(columns, options.select, uri);
}

function namesOf(columns: Column[], role: Column['role']): string[] {
  return columns.filter((column) => column.role === role).map((column) => column.name);
}

async function plan(session: Session, job: Job): Promise<TokenSplit[]> {
  const { keyspace, uri, route } = session;
  const columns = await readColumns(session);
  const selected = selectedOf(columns, job, session);
  const condition = conditionOf(job.options.where, columns, uri);
  const values = condition.values.map((value) => value?.toString('base64') ?? null);
  function query(...conditions: string[]): string {
    const all = [condition.cql, ...conditions].filter(Boolean).join(' AND ');
    return `SELECT ${selectorsOf(selected)} FROM ${session.quoted}${all && ` WHERE ${all} ALLOW FILTERING`}`;
  }

  const { partitioner } = (await session.execute('SELECT partitioner FROM system.local', [])).first();
  const ring = RINGS[partitioner.split('.').pop()];
  const { replication } = (await session.execute(REPLICATION, [keyspace])).first();
  // Each node has its own rows in a keyspace such as `system`, and tokens of another kind.
  const isLocal = replication.get('class').endsWith('LocalStrategy');
  if (!ring || isLocal || condition.namesPartitions)
    return [{ uri, route, cql: query(), values, columns: selected, tokens: [] }];

  const metadata = await session.metadata();
  await metadata.refreshKeyspace(keyspace).catch(() => {}); // Without it, splits only lack their hosts.
  const owners = [...metadata.getTokenRanges()].map((range): [bigint, string[]] => [
    BigInt(range.end.toString()),
    (metadata.getReplicas(keyspace, range) ?? []).map(({ address }) => address.replace(/:\d+$/, '')),
  ]);
  const bytes = await estimateBytes(session, ring);
  const splitSize = job.options.splitSize ?? job.conf.setting('spark.cassandra.input.split.sizeInMB') * MiB;
  const count = Math.max(1, job.options.minPartitions ?? 1, Math.ceil(bytes / splitSize));
  const token = `token(${namesOf(columns, 'partition_key').map(quote)})`;
  const cql = query(`${token} > ?`, `${token} <= ?`);
  return divideRing(ring, owners, count).map(({ hosts, ranges }) => ({
    uri,
    hosts,
    route,
    cql,
    values,
    columns: selected,
    tokens: ranges.map(({ start, end }) => [`${start}`, `${end}`]),
    tokenType: ring.type,
  }));
}

const REPLICATION = 'SELECT replication FROM system_schema.keyspaces WHERE keyspace_name = ?';
const ESTIMATES = 'SELECT * FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?';

/** One node's estimate for its own ranges, scaled to the ring. It is 0 for a new table, or without the permission. */
async function estimateBytes(session: Session, ring: TokenRange): Promise<number> {
  const { rows } = await session.execute(ESTIMATES, [session.keyspace, session.table]).catch(() => ({ rows: [] }));
  const whole = ring.end - ring.start;
  let bytes = 0;
  let covered = 0n;
  for (const row of rows) {
    bytes += Number(row.mean_partition_size * row.partitions_count);
    covered += (BigInt(row.range_end) - BigInt(row.range_start) + whole) % whole || whole;
  }
  return bytes && (bytes * Number(whole)) / Number(covered);
}

async function queriesOf(split: TokenSplit, session: Session): Promise<(QueryOptions & { values: unknown[] })[]> {
  const values = split.values.map((value) => (value === null ? null : Buffer.from(value, 'base64')));
  if (!split.tokenType) return [{ values }];
  const metadata = await session.metadata();
  const type = parseType(split.tokenType);
  return split.tokens.map(([start, end]) => ({
    values: [...values, encodeValue(type, start), encodeValue(type, end)],
    // The driver sends a query to a replica of this token, although its declarations know only keys.
    routingKey: metadata.newToken(end) as never,
  }));
}
