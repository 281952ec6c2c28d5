import { HowdahError, messageOf } from '../../../base/errors.js';
import { isRemote } from '../remote-error.js';
import type { Datanodes } from './datanodes.js';
import { IpcConnection, newClientId } from './ipc.js';
import type { Datanode, LocatedBlock, LocatedBlocks } from './messages.js';
import { VisibleLength, VisibleLengthRequest } from './transfer-messages.js';

/** The block that is being written. That of an erasure-coded file cannot be read before it is finished. */
export function unfinishedBlockOf(located: LocatedBlocks | undefined): LocatedBlock | undefined {
  return located?.isOpen && !located.isLastBlockComplete && !located.codingPolicy ? located.lastBlock : undefined;
}

/** How much of a file can be read. The namenode does not know that of an unfinished block, but its datanodes do. */
export async function visibleSizeOf(datanodes: Datanodes, path: string, listedSize: number): Promise<number> {
  const { locations } = await datanodes.namenode.call('getBlockLocations', {
    src: path,
    offset: listedSize,
    length: 1,
  });
  const last = unfinishedBlockOf(locations);
  if (!last) return Math.max(listedSize, locations?.size ?? 0);
  const answers = await Promise.allSettled(last.nodes.map((node) => visibleLength(datanodes, node, last)));
  const lengths = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  // Every replica has what the writer has flushed, and only some may have more.
  if (lengths.length > 0) return Math.max(listedSize, Number(last.offset) + Math.min(...lengths));
  const errors = answers.flatMap((answer) => (answer.status === 'rejected' ? answer.reason : []));
  // A block that has only just been allotted is on no datanode yet.
  const isNew = errors.length > 0 && errors.every((error) => isRemote(error, 'ReplicaNotFoundException'));
  if (isNew) return Math.max(listedSize, Number(last.offset));
  const fact = 'It is still open for writing, and no datanode can say how long it is.';
  const advice = 'If its writer has died, run: hdfs debug recoverLease -path PATH';
  throw new HowdahError('IO_FAILED', [fact, ...errors.map(messageOf), advice].join(' '));
}

async function visibleLength(datanodes: Datanodes, node: Datanode, { block, token }: LocatedBlock): Promise<number> {
  const { conf } = datanodes.namenode;
  const clientId = newClientId();
  const login = token.identifier.length > 0 ? token : undefined;
  const address = datanodes.addressOf(node, node.id.ipcPort);
  const connection = await IpcConnection.open(address, conf, clientId, login, 'datanode');
  try {
    const request = VisibleLengthRequest.encodeDelimited({ block });
    const reply = await connection.call({ clientId, callId: 0, retry: 0 }, 'getReplicaVisibleLength', request);
    return VisibleLength.decodeDelimited(reply)[0].length;
  } finally {
    connection.close();
  }
}
