import { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { malformed } from '../../../net/protobuf.js';
import { readAnyReplica } from './block-reader.js';
import type { Datanodes } from './datanodes.js';
import type { CodingPolicy, LocatedBlock } from './messages.js';

/** The namenode sends only the number of a built-in policy, from 1. */
const BUILT_IN = ['RS-6-3', 'RS-3-2', 'RS-LEGACY-6-3', 'XOR-2-1', 'RS-10-4'];
const BUILT_IN_CELL = 1024 * 1024;
const MAX_UNITS = 16;

export function layoutOf({ id, name, schema, cellSize }: CodingPolicy): { name: string; units: number; cell: number } {
  if (name && cellSize && schema?.dataUnits && schema.dataUnits <= MAX_UNITS)
    return { name, units: schema.dataUnits, cell: cellSize };
  const builtIn = BUILT_IN[id - 1];
  if (!builtIn) throw malformed(`it does not describe the erasure-coding policy ${id}`);
  return { name: `${builtIn}-1024k`, units: Number(builtIn.split('-').at(-2)), cell: BUILT_IN_CELL };
}

/** Streams a range of an erasure-coded group, which deals its bytes out to its data blocks in turn, a cell at a time. */
export async function* readStripes(
  datanodes: Datanodes,
  group: LocatedBlock,
  policy: CodingPolicy,
  start: number,
  end: number,
) {
  const { units, cell } = layoutOf(policy);
  /** How many of the group's first `length` bytes are in this data block. */
  const share = (unit: number, length: number) =>
    Math.floor(length / (cell * units)) * cell + Math.min(Math.max((length % (cell * units)) - unit * cell, 0), cell);

  const readers = Array.from({ length: units }, (_, unit) => {
    const blockId = BigInt.asUintN(64, group.block.blockId + BigInt(unit));
    const block = { ...group.block, blockId, numBytes: share(unit, group.block.numBytes ?? 0) };
    const replicas = group.nodes.flatMap((node, i) =>
      group.indices?.[i] === unit ? [{ node, block, token: group.tokens[i] ?? group.token }] : [],
    );
    return new ChunkReader(readAnyReplica(datanodes, replicas, share(unit, start), share(unit, end)));
  });
  try {
    for (let offset = start; offset < end; ) {
      const reader = readers[Math.floor(offset / cell) % units];
      await reader.need(1, 'a cell');
      const chunk = await reader.take(Math.min(reader.available, cell - (offset % cell), end - offset), 'a cell');
      offset += chunk.length;
      yield chunk;
    }
  } finally {
    await Promise.all(readers.map((reader) => reader.close()));
  }
}
