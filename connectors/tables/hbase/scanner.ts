import { inBackground } from '../../base/async/concurrency.js';
import { type InputOf, malformed } from '../../net/protobuf.js';
import type { Address } from '../../net/socket.js';
import { RowAssembler } from './cell-block.js';
import type { Cluster } from './cluster.js';
import { REGION_NAME, Scan } from './messages.js';
import type { HBaseRow } from './options.js';

export interface RegionAddress {
  name: Buffer;
  server: Address;
}

export interface ScanSpec {
  startRow: Buffer;
  includeStartRow: boolean;
  /** Empty for no end. */
  stopRow: Buffer;
  column: { family: Buffer; qualifier: Buffer[] }[];
}

/** Runs one scanner over one region, and yields the whole rows of each reply. The scanner is closed however it ends. */
export async function* scanRegion(cluster: Cluster, region: RegionAddress, spec: ScanSpec): AsyncGenerator<HBaseRow[]> {
  const { conf } = cluster.job;
  const ask = (request: InputOf<typeof Scan.request>) => inBackground(cluster.call(region.server, Scan, request));
  const terms = {
    numberOfRows: conf.setting('hbase.client.scanner.caching'),
    clientHandlesPartials: true,
    clientHandlesHeartbeats: true,
  };
  const maxResultSize = conf.setting('hbase.client.scanner.max.result.size');
  const assembler = new RowAssembler();
  let scannerId: bigint | undefined;
  let pending = ask({
    ...terms,
    region: { type: REGION_NAME, value: region.name },
    // A full scan would push what other clients use out of the server's cache.
    scan: { ...spec, maxResultSize, cacheBlocks: false },
  });
  try {
    for (let nextCallSeq = 0; ; nextCallSeq++) {
      const { reply, cells } = await pending;
      scannerId ??= reply.scannerId;
      // `moreResults` is about the whole scan, and may stay true even at its end.
      const ended = reply.moreResultsInRegion === false || reply.moreResults === false;
      if (ended) scannerId = undefined;
      else if (scannerId === undefined) throw malformed('it names no scanner');
      // The server reads on while the task works on these rows.
      else pending = ask({ ...terms, scannerId, nextCallSeq });
      if (reply.results.length > 0) throw malformed('its rows are not in a cell block');
      cluster.job.metrics.bytesRead += cells.length;
      const rows = assembler.add(cells, reply.cellsPerResult, reply.partialFlagPerResult);
      if (ended) return yield [...rows, ...assembler.finish()];
      yield rows;
    }
  } finally {
    // The server closes a scanner that has reached its end. If it cannot be told of another, the lease runs out.
    if (scannerId !== undefined) {
      await pending.catch(() => {});
      await ask({ scannerId, closeScanner: true, numberOfRows: 0 }).catch(() => {});
    }
  }
}
