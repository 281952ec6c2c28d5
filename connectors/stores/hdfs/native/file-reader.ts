import { backOff } from '../../../base/async/backoff.js';
import { HowdahError } from '../../../base/errors.js';
import { malformed } from '../../../net/protobuf.js';
import type { ReadRange } from '../../file-system.js';
import { checkReadable, endOfRead, type Inode, versionOf } from '../protocol.js';
import { type Replica, readAnyReplica } from './block-reader.js';
import type { Datanodes } from './datanodes.js';
import type { LocatedBlock, LocatedBlocks } from './messages.js';
import { unfinishedBlockOf, visibleSizeOf } from './open-files.js';
import { layoutOf, readStripes } from './stripes.js';

/** How many blocks to locate at a time. Most readers stop at the end of their split. */
const BLOCKS_AHEAD = 10;

export interface ReadSurroundings {
  datanodes: Datanodes;
  stat(): Promise<Inode>;
  /** Reads what this client cannot, which `reason` describes. */
  handOver(range: ReadRange, reason: string): AsyncIterable<Buffer>;
}

/** Streams a range of a file. When a replica is dead or damaged, another takes over at the same byte. */
export async function* readFile(path: string, range: ReadRange, { datanodes, stat, handOver }: ReadSurroundings) {
  const { namenode } = datanodes;
  const file = await stat();
  checkReadable(file, range.version);
  const version = versionOf(file);
  const end = await endOfRead(range, file, () => visibleSizeOf(datanodes, path, file.size));
  const rounds = namenode.conf.setting('dfs.client.max.block.acquire.failures');
  let offset = range.start ?? 0;
  let located: LocatedBlocks | undefined;
  let failures = 0;
  const holds = ({ offset: first, block }: LocatedBlock) =>
    first <= offset && offset < Number(first) + (block.numBytes ?? 0);

  while (offset < end) {
    if (!located?.blocks.some(holds)) {
      const length = Math.min(end - offset, BLOCKS_AHEAD * file.blockSize || end);
      located = (await namenode.call('getBlockLocations', { src: path, offset, length })).locations;
      // Blocks never change, so if the file is still the same, these are its bytes.
      checkReadable(await stat(), version);
      const last = unfinishedBlockOf(located);
      // The namenode's length for that block is stale, and `end` is known to be readable.
      if (last) located?.blocks.unshift({ ...last, block: { ...last.block, numBytes: end - Number(last.offset) } });
    }
    const current = located?.blocks.find(holds);
    if (!located || !current) throw malformed(`it has no block for byte ${offset}`);
    if (located.encryption) return yield* handOver({ start: offset, end, version }, 'It is in an encryption zone');

    const { codingPolicy } = located;
    const first = Number(current.offset);
    const [from, to] = [offset - first, Math.min(end - first, current.block.numBytes ?? 0)];
    try {
      const chunks = codingPolicy
        ? readStripes(datanodes, current, codingPolicy, from, to)
        : readBlock(datanodes, current, from, to);
      for await (const chunk of chunks) {
        offset += chunk.length;
        failures = 0;
        yield chunk;
      }
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      // Tokens expire and replicas move, so the namenode may know better by now.
      located = undefined;
      if (++failures < rounds) {
        await backOff(failures - 1, namenode.conf.setting('dfs.client.retry.window.base'));
        continue;
      }
      if (!codingPolicy) throw new HowdahError(error.code, `No datanode could serve byte ${offset}. ${error.message}`);
      const reason = `The file is erasure-coded (${layoutOf(codingPolicy).name}), and a part must be rebuilt`;
      return yield* handOver({ start: offset, end, version }, `${error.message} ${reason}`);
    }
  }
}

function readBlock(datanodes: Datanodes, located: LocatedBlock, start: number, end: number): AsyncIterable<Buffer> {
  const { nodes, block, token } = located;
  const report = (bad: Replica) =>
    datanodes.namenode.call('reportBadBlocks', {
      blocks: [{ ...located, nodes: [bad.node], storageTypes: [], storageIds: [] }],
    });
  const replicas = nodes.map((node) => ({ node, block, token }));
  return readAnyReplica(datanodes, replicas, start, end, report);
}
