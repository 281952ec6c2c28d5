/** The tokens above `start`, up to and including `end`. */
export interface TokenRange {
  start: bigint;
  end: bigint;
}

interface RingShare {
  ranges: TokenRange[];
  hosts: string[];
}

/** No row has the token `start`. */
export const RINGS: Record<string, TokenRange & { type: string }> = {
  Murmur3Partitioner: { start: -(2n ** 63n), end: 2n ** 63n - 1n, type: 'bigint' },
  RandomPartitioner: { start: -1n, end: 2n ** 127n, type: 'varint' },
};

/**
 * Cuts a ring into `count` shares of equal width. `owners` has each node token, with the replicas of the range that
 * ends there. No range wraps around, because Cassandra answers such a query with no rows, and none spans two sets of
 * replicas. Ranges with the same replicas go together.
 */
export function divideRing(ring: TokenRange, owners: [token: bigint, hosts: string[]][], count: number): RingShare[] {
  const sorted = owners.toSorted(([a], [b]) => (a < b ? -1 : 1));
  const byReplicas = new Map<string, RingShare>();
  let start = ring.start;
  for (const [end, replicas] of [...sorted, [ring.end, sorted[0]?.[1] ?? []] as const]) {
    if (end === start) continue;
    const hosts = replicas.toSorted();
    const group = byReplicas.get(hosts.join()) ?? { hosts, ranges: [] };
    byReplicas.set(hosts.join(), group);
    const last = group.ranges.at(-1);
    if (last?.end === start) last.end = end;
    else group.ranges.push({ start, end });
    start = end;
  }

  const width = (ring.end - ring.start + BigInt(count) - 1n) / BigInt(count);
  const shares: RingShare[] = [];
  let room = 0n;
  for (const { hosts, ranges } of byReplicas.values()) {
    for (let { start, end } of ranges) {
      while (start < end) {
        if (room === 0n) {
          shares.push({ ranges: [], hosts });
          room = width;
        }
        const taken = end - start < room ? end - start : room;
        shares[shares.length - 1].ranges.push({ start, end: start + taken });
        start += taken;
        room -= taken;
      }
    }
  }
  return shares;
}
