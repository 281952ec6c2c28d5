import { Retries } from '../retry.js';
import type { Cluster } from './cluster.js';
import { isTransient } from './errors.js';
import type { HBaseRow } from './options.js';
import { listRegions, type Region, regionOf } from './regions.js';
import { type ScanSpec, scanRegion } from './scanner.js';

/** The earlier of two ends, of which an empty one is the end of the table. */
export function earlierEnd(a: Buffer, b: Buffer): Buffer {
  return a.length > 0 && (b.length === 0 || a.compare(b) < 0) ? a : b;
}

/**
 * Every row of `range` once, in key order. `range` is a region as it was, perhaps trimmed. After a failure the scan
 * goes on behind the last whole row, in whichever regions hold the keys by then.
 */
export async function* scanRange(
  cluster: Cluster,
  range: Region,
  column: ScanSpec['column'],
): AsyncGenerator<HBaseRow[]> {
  const retries = new Retries(cluster.retryLimit, isTransient, cluster.job.signal);
  let from = { startRow: range.start, includeStartRow: true };
  let regions: Region[] | undefined = [range];
  for (;;) {
    try {
      regions ??= await listRegions(cluster);
      const region = regionOf(regions, from.startRow);
      const stopRow = earlierEnd(region.end, range.end);
      for await (const rows of scanRegion(cluster, region, { ...from, stopRow, column })) {
        cluster.job.signal?.throwIfAborted();
        if (rows.length === 0) continue;
        // A copy, because the caller may change its rows.
        from = { startRow: Buffer.from(rows[rows.length - 1].key), includeStartRow: false };
        retries.progressed();
        yield rows;
      }
      if (stopRow.equals(range.end)) return;
      from = { startRow: stopRow, includeStartRow: true };
    } catch (error) {
      await retries.after(error);
      regions = undefined;
    }
  }
}
