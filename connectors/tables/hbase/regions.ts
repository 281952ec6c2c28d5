import { HowdahError } from '../../base/errors.js';
import { countWhile } from '../../base/lists.js';
import { parseAddress } from '../../net/address.js';
import { Retries } from '../retry.js';
import type { Cluster } from './cluster.js';
import { isTransient, TransientError } from './errors.js';
import { decodeStored, RegionInfo, TableState } from './messages.js';
import { locateMeta } from './meta-location.js';
import type { HBaseRow } from './options.js';
import { type RegionAddress, scanRegion } from './scanner.js';

/** Holds the keys from `start` up to `end`. An empty `end` is the end of the table. */
export interface Region extends RegionAddress {
  start: Buffer;
  end: Buffer;
}

const META_REGION = Buffer.from('hbase:meta,,1');
const ENABLED = 0;

/** For the start of a job: waits for regions that are on the move, but not for a cluster that does not answer. */
export function findRegions(cluster: Cluster): Promise<Region[]> {
  const mayRetry = (error: unknown) => (cluster.hasAnswered ? isTransient(error) : error instanceof TransientError);
  return new Retries(cluster.retryLimit, mayRetry, cluster.job.signal)
    .run(() => listRegions(cluster))
    .catch(cluster.rethrow);
}

/** The table's regions in key order, as `hbase:meta` has them now. */
export async function listRegions(cluster: Cluster): Promise<Region[]> {
  const meta = { name: META_REGION, server: await locateMeta(cluster) };
  const columns = (family: string, ...names: string[]) => ({
    family: Buffer.from(family),
    qualifier: names.map((name) => Buffer.from(name)),
  });
  // Meta orders its rows by the name before the first comma: the table's state, then its regions, then longer names.
  const scan = scanRegion(cluster, meta, {
    startRow: Buffer.from(cluster.table),
    includeStartRow: true,
    stopRow: Buffer.from(`${cluster.table} ,,`),
    column: [columns('info', 'regioninfo', 'server'), columns('table', 'state')],
  });
  const rows: HBaseRow[] = [];
  for await (const batch of scan) for (const row of batch) rows.push(row);
  return regionsOf(rows, cluster.table);
}

/** Fails unless the live regions cover every key exactly once, which in the midst of a split they may not. */
export function regionsOf(metaRows: HBaseRow[], table: string): Region[] {
  if (metaRows.length === 0) {
    const advice = 'Create it first, or check the spelling and the namespace.';
    throw new HowdahError('NOT_FOUND', `HBase has no table '${table}'. ${advice}`);
  }
  const regions: Region[] = [];
  for (const { key, cells } of metaRows) {
    const { 'table:state': state, 'info:regioninfo': stored, 'info:server': server } = cells;
    if (state && TableState.decode(state).state !== ENABLED) {
      throw new HowdahError('CONFLICT', `The HBase table '${table}' is disabled. Enable it first.`);
    }
    if (!stored || !server?.length) continue;
    const info = decodeStored(RegionInfo, stored);
    if (info.offline || info.split || info.replicaId) continue;
    const [start, end] = [info.startKey, info.endKey].map((bound) => Buffer.from(bound ?? []));
    regions.push({ name: key, server: parseAddress(`${server}`, 16020), start, end });
  }
  regions.sort((a, b) => a.start.compare(b.start));
  const joins = (region: Region, index: number) =>
    (index === 0 ? region.start.length === 0 : region.start.equals(regions[index - 1].end)) &&
    (index === regions.length - 1 ? region.end.length === 0 : region.start.compare(region.end) < 0);
  if (regions.length > 0 && regions.every(joins)) return regions;
  throw new TransientError(`Some regions of the HBase table '${table}' are not being served.`);
}

export function regionOf(regions: Region[], key: Buffer): Region {
  return regions[countWhile(regions, ({ start }) => start.compare(key) <= 0) - 1];
}

/** A region as plain data that any engine can ship. */
export type PackedRegion = Pick<Region, 'server'> & Record<'name' | 'start' | 'end', string>;

export function pack({ server, name, start, end }: Region): PackedRegion {
  return { server, name: name.toString('hex'), start: start.toString('hex'), end: end.toString('hex') };
}

export function unpack({ server, name, start, end }: PackedRegion): Region {
  return { server, name: Buffer.from(name, 'hex'), start: Buffer.from(start, 'hex'), end: Buffer.from(end, 'hex') };
}
