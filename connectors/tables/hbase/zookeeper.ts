// Just enough of ZooKeeper's protocol to read one node that is open to everyone, as HBase's are even under Kerberos.
import { HowdahError } from '../../base/errors.js';
import { Connection } from '../../net/connection.js';
import { malformed } from '../../net/protobuf.js';
import type { Address } from '../../net/socket.js';

const GET_DATA = 4;
const CLOSE_SESSION = -11;
const NO_NODE = -101;
const NO_AUTH = -102;
const MAX_REPLY_SIZE = 2 * 1024 * 1024;

function ints(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeInt32BE(value, index * 4);
  return bytes;
}

/** Opens a session, reads the node and ends the session. Gives nothing where there is no such node. */
export async function readZnode(server: Address, path: string, timeoutMs: number): Promise<Buffer | undefined> {
  const connection = await Connection.open(server, { peer: 'ZooKeeper', timeoutMs });
  try {
    // version, last change seen (8 bytes), timeout, session (8 bytes), an empty password of 16 bytes
    await connection.writeFrame(ints(0, 0, 0, timeoutMs, 0, 0, 16), Buffer.alloc(16));
    await connection.readFrame(MAX_REPLY_SIZE);
    const name = Buffer.from(path);
    const noWatch = Buffer.of(0);
    await connection.writeFrame(ints(1, GET_DATA, name.length), name, noWatch);
    const reply = await connection.readFrame(MAX_REPLY_SIZE);
    await connection.writeFrame(ints(2, CLOSE_SESSION));
    await connection.readFrame(MAX_REPLY_SIZE).catch(() => {});
    return parseDataReply(reply, path);
  } finally {
    connection.close();
  }
}

/** request number (4 bytes), change number (8), error (4), the data behind its length (4) */
export function parseDataReply(reply: Buffer, path: string): Buffer | undefined {
  const error = reply.length >= 16 ? reply.readInt32BE(12) : 0;
  if (error === NO_NODE) return undefined;
  if (error !== 0) {
    const message = `ZooKeeper refused to read ${path}, with error ${error}. Set hbase.masters to do without it.`;
    throw new HowdahError(error === NO_AUTH ? 'ACCESS_DENIED' : 'IO_FAILED', message);
  }
  const end = reply.length >= 20 ? 20 + reply.readUInt32BE(16) : Infinity;
  if (end > reply.length) throw malformed('it is cut short');
  return reply.subarray(20, end);
}
