import { inBackground, mapConcurrently } from '../../base/async/concurrency.js';
import { corrupt, type HowdahError } from '../../base/errors.js';
import { append } from '../../base/lists.js';
import { invalidOption } from '../../base/options.js';
import type { OutputFormat, RecordWriter, WriteJob } from '../../datasets/format.js';
import { formatAddress } from '../../net/socket.js';
import { Retries } from '../retry.js';
import { mayWrite } from '../save-mode.js';
import { Cluster } from './cluster.js';
import { isTransient, remoteError } from './errors.js';
import { scanRange } from './key-range.js';
import { Multi, PUT, REGION_NAME, type RegionOutcome } from './messages.js';
import type { HBaseRecord, HBaseWriteOptions } from './options.js';
import { type Put, PutEncoder } from './puts.js';
import { findRegions, listRegions, type PackedRegion, pack, type Region, regionOf, unpack } from './regions.js';

type Job = WriteJob<HBaseWriteOptions>;

/** A server logs a warning for a call with more rows. */
const MAX_ROWS = 5000;
const SERVERS_AT_ONCE = 16;

export const hbaseOutput: OutputFormat<HBaseRecord, HBaseWriteOptions, PackedRegion[], void> = {
  async setUp(job) {
    const cluster = new Cluster(job);
    stringsOf(job);
    const regions = await findRegions(cluster);
    const proceed = await mayWrite(job.options.mode, cluster.uri, () =>
      hasRows(cluster, regions).catch(cluster.rethrow),
    );
    return proceed ? regions.map(pack) : 'skip';
  },

  open: (job, _task, regions) => new RowWriter(job, regions.map(unpack)),
};

function stringsOf({ options, path }: Job): 'utf8' | 'base64' {
  const { strings = path ? 'base64' : 'utf8' } = options;
  if (strings === 'utf8' || strings === 'base64') return strings;
  throw invalidOption('strings', "'utf8' or 'base64'", strings);
}

async function hasRows(cluster: Cluster, regions: Region[]): Promise<boolean> {
  for (const region of regions) for await (const _ of scanRange(cluster, region, [])) return true;
  return false;
}

/** Fills one buffer of puts while the one before it is being sent. So puts of one key arrive in order. */
class RowWriter implements RecordWriter<HBaseRecord, void> {
  readonly #cluster: Cluster;
  readonly #encoder: PutEncoder;
  readonly #capacity: number;
  #regions?: Region[];
  #puts: Put[] = [];
  #bytes = 0;
  #sending = Promise.resolve();
  #aborted = false;

  constructor(job: Job, regions: Region[]) {
    this.#cluster = new Cluster(job);
    this.#encoder = new PutEncoder(stringsOf(job));
    this.#capacity = job.conf.setting('hbase.client.write.buffer');
    this.#regions = regions;
  }

  async write(batch: HBaseRecord[]): Promise<void> {
    try {
      for (const record of batch) {
        const put = this.#encoder.encode(record);
        this.#bytes += put.cells.length;
        if (this.#puts.push(put) >= MAX_ROWS || this.#bytes >= this.#capacity) await this.#flush();
      }
    } catch (error) {
      this.#cluster.rethrow(error);
    }
  }

  async close(): Promise<void> {
    await this.#flush().catch(this.#cluster.rethrow);
    await this.#sending.catch(this.#cluster.rethrow);
  }

  /** Waits, so that no put of a failed task lands after those of its retry. */
  async abort(): Promise<void> {
    this.#aborted = true;
    await this.#sending.catch(() => {});
  }

  async #flush(): Promise<void> {
    await this.#sending;
    this.#cluster.job.signal?.throwIfAborted();
    this.#cluster.job.metrics.bytesWritten += this.#bytes;
    this.#sending = inBackground(this.#deliver(this.#puts));
    this.#puts = [];
    this.#bytes = 0;
  }

  #deliver(puts: Put[]): Promise<void> {
    const cluster = this.#cluster;
    const waiting = new Set(puts);
    const retries = new Retries(
      cluster.retryLimit,
      (error) => !this.#aborted && isTransient(error),
      cluster.job.signal,
    );
    return retries.run(async () => {
      const regions = this.#regions ?? (await listRegions(cluster));
      this.#regions = undefined;
      await mapConcurrently(byServer(waiting, regions), SERVERS_AT_ONCE, async (groups) => {
        const failures = await send(cluster, groups);
        // A region's puts are sent again together, so that an earlier put never lands after a later one of its key.
        groups.forEach(([, sent], index) => {
          if (!failures[index]) for (const put of sent) waiting.delete(put);
        });
        const failure = failures.find((error) => error && !isTransient(error)) ?? failures.find(Boolean);
        if (failure) throw failure;
      });
      this.#regions = regions;
    });
  }
}

type Group = [region: Region, puts: Put[]];

function byServer(puts: Iterable<Put>, regions: Region[]): Group[][] {
  const byRegion = new Map<Region, Put[]>();
  for (const put of puts) append(byRegion, regionOf(regions, put.key), put);
  const servers = new Map<string, Group[]>();
  for (const group of byRegion) append(servers, formatAddress(group[0].server), group);
  return [...servers.values()];
}

/** Sends one server its regions' puts, and gives the failure of each region, if any. */
async function send(cluster: Cluster, groups: Group[]): Promise<(HowdahError | undefined)[]> {
  const regionAction = groups.map(([region, puts]) => ({
    region: { type: REGION_NAME, value: region.name },
    action: puts.map(({ key, cellCount }, index) => ({
      index,
      mutation: { row: key, mutateType: PUT, associatedCellCount: cellCount },
    })),
  }));
  const cells = Buffer.concat(groups.flatMap(([, puts]) => puts.map((put) => put.cells)));
  const { reply } = await cluster.call(groups[0][0].server, Multi, { regionAction }, cells);
  return groups.map(([, puts], index) => failureOf(reply.regionActionResult[index], puts.length));
}

/** A call that succeeds can still hold failures, of a region or of single puts. Only a result for each put will do. */
export function failureOf(outcome: RegionOutcome | undefined, puts: number) {
  const results = outcome?.resultOrException ?? [];
  const exception = outcome?.exception ?? results.find((result) => result.exception)?.exception;
  if (exception) return remoteError(exception.name, exception.value ?? '');
  if (results.length === puts) return undefined;
  return corrupt(`HBase answered for ${results.length} of ${puts} rows. Run the job again.`);
}
