import { HowdahError } from '../../../base/errors.js';
import { malformed } from '../../../net/protobuf.js';
import { MAPPING_ADVICE } from '../addresses.js';
import type { Token } from '../tokens.js';
import { checksumsLength, checksumsOf } from './checksums.js';
import { type Datanodes, nameOf } from './datanodes.js';
import type { Block, Datanode } from './messages.js';
import { PacketHeader, ReadBlock, ReadStatus, STATUS } from './transfer-messages.js';

/** Hadoop's own bound. */
const MAX_PACKET_SIZE = 16 * 1024 * 1024;

export interface Replica {
  node: Datanode;
  block: Block;
  token: Token;
}

class ChecksumError extends HowdahError {}

/** Tries each replica once, nearest first but those that failed lately last. */
export async function* readAnyReplica(
  datanodes: Datanodes,
  replicas: Replica[],
  start: number,
  end: number,
  report?: (bad: Replica) => Promise<unknown>,
) {
  const failed = datanodes.recentlyFailed.map(nameOf);
  const rank = ({ node }: Replica) => Number(failed.includes(nameOf(node)));
  const errors: HowdahError[] = [];
  const damaged: Replica[] = [];
  let offset = start;
  for (const replica of replicas.toSorted((a, b) => rank(a) - rank(b))) {
    if (offset >= end) break;
    try {
      for await (const chunk of readReplica(datanodes, replica, offset, end)) {
        offset += chunk.length;
        yield chunk;
      }
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      errors.push(error);
      datanodes.markFailed(replica.node);
      if (error instanceof ChecksumError) damaged.push(replica);
    }
  }
  if (offset < end) throw unavailable(errors);
  // Only now that a sound copy is known may the namenode be told to drop the others.
  for (const replica of damaged) await report?.(replica).catch(() => {});
}

function unavailable(errors: HowdahError[]): HowdahError {
  if (errors.length === 0) return new HowdahError('IO_FAILED', 'The namenode knows of no copy. Run hdfs fsck.');
  const { code } = errors.find((error) => error instanceof ChecksumError) ?? errors[0];
  const unreachable = errors.every((error) => error.message.startsWith('Cannot connect'));
  return new HowdahError(
    code,
    [...errors.map(({ message }) => message), ...(unreachable ? [MAPPING_ADVICE] : [])].join(' '),
  );
}

/** Streams the bytes from `start` to `end` of one replica. None is handed on before its checksum is verified. */
async function* readReplica(datanodes: Datanodes, { node, block, token }: Replica, start: number, end: number) {
  const header = { base: { block, token }, clientName: datanodes.namenode.clientName };
  const request = ReadBlock.encodeDelimited({ header, offset: start, length: end - start });
  const { connection, response } = await datanodes.start(node, token, 'read', request);
  try {
    // The data starts at the edge of a checksummed chunk, and may run on to the end of one.
    if (!response.read || response.read.chunkOffset > start) throw malformed('it starts at the wrong byte');
    const { checksum, chunkOffset } = response.read;
    for (let offset = chunkOffset; ; ) {
      const lengths = await connection.read(6);
      const [bodyLength, headerLength] = [lengths.readUInt32BE(0) - 4, lengths.readUInt16BE(4)];
      if (bodyLength < 0 || bodyLength > MAX_PACKET_SIZE) throw malformed('a packet has an impossible length');
      const packet = await connection.read(headerLength + bodyLength);
      const { offset: claimed, dataLength, last } = PacketHeader.decode(packet.subarray(0, headerLength));
      if (offset >= end && last) break;
      const dataStart = headerLength + checksumsLength(checksum, dataLength);
      if (offset >= end || dataLength <= 0 || Number(claimed) !== offset || dataStart + dataLength !== packet.length) {
        throw malformed('a packet does not follow the one before');
      }
      const data = packet.subarray(dataStart);
      if (!checksumsOf(checksum, data).equals(packet.subarray(headerLength, dataStart))) {
        throw new ChecksumError('CORRUPT_DATA', `The copy on ${nameOf(node)} fails its checksum.`);
      }
      const wanted = data.subarray(Math.max(start - offset, 0), end - offset);
      offset += dataLength;
      if (wanted.length > 0) yield wanted;
    }
    await connection.write(ReadStatus.encodeDelimited({ status: STATUS.checksumOk }));
  } finally {
    connection.close();
  }
}
