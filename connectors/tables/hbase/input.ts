import { invalidOption } from '../../base/options.js';
import { utf8 } from '../../base/text/encodings.js';
import type { InputFormat, Split } from '../../datasets/format.js';
import { formatAddress } from '../../net/socket.js';
import { bytesOf } from '../record-values.js';
import { Cluster } from './cluster.js';
import { parseColumn } from './column-names.js';
import { earlierEnd, scanRange } from './key-range.js';
import type { HBaseReadOptions, HBaseRow } from './options.js';
import { findRegions, type PackedRegion, pack, unpack } from './regions.js';
import type { ScanSpec } from './scanner.js';

interface RegionSplit extends Split {
  range: PackedRegion;
}

const SCHEMA = {
  type: 'record',
  name: 'HBaseRow',
  fields: [
    { name: 'key', type: 'bytes' },
    { name: 'cells', type: { type: 'map', values: 'bytes' } },
  ],
};

const BATCH_ROWS = 500;

export const hbaseInput: InputFormat<HBaseRow, HBaseReadOptions, RegionSplit> = {
  async getSplits(job) {
    const cluster = new Cluster(job);
    const startRow = boundOf(job.options, 'startRow');
    const stopRow = boundOf(job.options, 'stopRow');
    columnsOf(job.options);
    return (await findRegions(cluster)).flatMap((region) => {
      const start = region.start.compare(startRow) > 0 ? region.start : startRow;
      const end = earlierEnd(region.end, stopRow);
      if (end.length > 0 && start.compare(end) >= 0) return [];
      return [{ uri: cluster.uri, hosts: [region.server.host], range: pack({ ...region, start, end }) }];
    });
  },

  async *read(split, job) {
    const cluster = new Cluster(job);
    try {
      for await (const rows of scanRange(cluster, unpack(split.range), columnsOf(job.options))) {
        for (let at = 0; at < rows.length; at += BATCH_ROWS) yield rows.slice(at, at + BATCH_ROWS);
      }
    } catch (error) {
      cluster.rethrow(error);
    }
  },

  async describe(job) {
    const cluster = new Cluster(job);
    const regions = await findRegions(cluster);
    const servers = [...new Set(regions.map(({ server }) => formatAddress(server)))].sort();
    return { types: { schema: structuredClone(SCHEMA) }, details: { regions: regions.length, servers } };
  },
};

function boundOf(options: HBaseReadOptions, name: 'startRow' | 'stopRow'): Buffer {
  const value = options[name] ?? '';
  const bytes = typeof value === 'string' ? utf8.encode(value) : bytesOf(value);
  if (bytes) return bytes;
  throw invalidOption(name, 'a Buffer or a string', value);
}

function columnsOf({ columns }: HBaseReadOptions): ScanSpec['column'] {
  if (columns === undefined) return [];
  const parsed = Array.isArray(columns) ? columns.map(parseColumn).filter((column) => column !== undefined) : [];
  if (parsed.length === 0 || parsed.length < columns.length) {
    throw invalidOption('columns', "an array of names such as 'family:qualifier' or 'family'", columns);
  }
  // A family has one entry, with no qualifiers where all of it is wanted.
  const families = new Map(parsed.map(({ family }) => [family.toString('hex'), family]));
  return [...families.values()].map((family) => {
    const wanted = parsed.filter((column) => column.family.equals(family)).map(({ qualifier }) => qualifier);
    return { family, qualifier: wanted.every((qualifier) => qualifier !== undefined) ? wanted : [] };
  });
}
