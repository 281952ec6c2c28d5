import { createServer } from 'node:net';
import { Connection } from '../../../../connectors/net/connection.js';
import { checksumsLength, checksumsOf } from '../../../../connectors/stores/hdfs/native/checksums.js';
import { MethodHeader, RequestHeader, ResponseHeader } from '../../../../connectors/stores/hdfs/native/ipc-messages.js';
import { METHODS } from '../../../../connectors/stores/hdfs/native/messages.js';
import * as wire from '../../../../connectors/stores/hdfs/native/transfer-messages.js';
import { listen } from '../../../support/sockets.js';

const NOTHING = Buffer.alloc(0);
const token = { identifier: NOTHING, password: NOTHING, kind: '', service: '' };
const checksum = { type: 2, chunkSize: 512 };

/** What a mock's handler throws to answer with a Java exception. */
export const exception = (name, message = name) => ({ exception: `org.apache.hadoop.${name}`, message });

function serve(handle) {
  return listen(
    createServer({ noDelay: true }, (socket) => {
      const chunks = socket[Symbol.asyncIterator]();
      const connection = new Connection({
        closed: false,
        receive: async () => (await chunks.next()).value ?? Promise.reject(new Error('closed')),
        send: async (pieces) => void socket.write(Buffer.concat(pieces)),
        close: () => socket.end(),
      });
      handle(connection).then(
        () => socket.end(),
        () => socket.destroy(),
      );
    }),
  );
}

function packet(offset, data) {
  const header = wire.PacketHeader.encode({
    offset: BigInt(offset),
    sequence: 0n,
    last: data.length === 0,
    dataLength: data.length,
  });
  const sums = checksumsOf(checksum, data);
  const lengths = Buffer.alloc(6);
  lengths.writeUInt32BE(4 + sums.length + data.length);
  lengths.writeUInt16BE(header.length, 4);
  return Buffer.concat([lengths, header, sums, data]);
}

/**
 * A namenode and three datanodes that hold one file of one block, for faults that a real cluster cannot be made to
 * show on time. Tests replace entries of `methods`, and set the hooks of `nodes`.
 */
export async function mockCluster(content = NOTHING) {
  const calls = [];
  const nodes = await Promise.all([0, 1, 2].map(datanode));
  const block = { poolId: 'pool', blockId: 7n, generationStamp: 1n, numBytes: content.length };
  const located = (members = nodes) => ({
    block,
    offset: 0n,
    nodes: members.map(({ id }) => ({ id })),
    corrupt: false,
    token,
  });
  const status = { type: 2, name: '', size: content.length, modified: 1, blockSize: 2 ** 27, fileId: 9n };

  const methods = {
    getServerDefaults: () => ({
      defaults: { blockSize: 2 ** 27, bytesPerChecksum: 512, replication: 3, checksumType: 2 },
    }),
    getFileInfo: () => ({ status }),
    getBlockLocations: () => ({ locations: { blocks: [located()] } }),
    create: () => ({ status }),
    addBlock: ({ excluded }) => ({
      located: located(nodes.filter((node) => !excluded.some(({ id }) => id.uuid === node.id.uuid))),
    }),
    updateBlockForPipeline: () => ({
      located: { ...located([]), block: { ...block, generationStamp: ++block.generationStamp } },
    }),
    complete: () => ({ result: true }),
    delete: () => ({ result: true }),
  };
  /** `alter` may change a whole reply; the connection then ends. */
  const cluster = {
    calls,
    nodes,
    methods,
    status,
    located,
    uri: '',
    connections: 0,
    alter: undefined,
    named: (name) => calls.filter(({ method }) => method === name),
  };

  async function namenode(connection) {
    cluster.connections++;
    await connection.read(7);
    await connection.readFrame();
    for (;;) {
      const frame = await connection.readFrame();
      const [{ callId }, afterHeader] = RequestHeader.decodeDelimited(frame);
      const [{ method }, afterMethod] = MethodHeader.decodeDelimited(frame, afterHeader);
      const [Request, Response] = METHODS[method];
      const [request] = Request.decodeDelimited(frame, afterMethod);
      calls.push({ method, ...request });
      let body = NOTHING;
      let header = { callId, status: 0 };
      try {
        body = Response.encodeDelimited(methods[method]?.(request) ?? {});
      } catch (thrown) {
        header = { callId, status: 1, ...thrown };
      }
      const reply = Buffer.concat([Buffer.alloc(4), ResponseHeader.encodeDelimited(header), body]);
      reply.writeUInt32BE(reply.length - 4);
      const altered = cluster.alter?.(method, reply);
      await connection.write(altered ?? reply);
      if (altered) return;
    }
  }

  async function datanode(index) {
    const node = {
      id: undefined,
      bytes: content,
      stamp: 1n,
      finished: false,
      heartbeats: 0,
      dead: false,
      diesAt: (_header) => false,
      alter: (reply) => reply,
    };
    const address = await serve(async (connection) => {
      const [, , operation] = await connection.read(3);
      if (!node.dead) await (operation === 81 ? sendBlock : receiveBlock)(node, connection);
    });
    node.id = {
      ipAddr: '127.0.0.1',
      hostName: `worker${index}`,
      uuid: `node-${index}`,
      xferPort: Number(address.split(':')[1]),
      infoPort: 0,
      ipcPort: 0,
    };
    return node;
  }

  async function sendBlock(node, connection) {
    const { offset, length } = await connection.readMessage(wire.ReadBlock);
    const chunkOffset = offset - (offset % 512);
    const pieces = [wire.OperationResponse.encodeDelimited({ status: 0, read: { checksum, chunkOffset } })];
    for (let at = chunkOffset; at < offset + length; at += 1024)
      pieces.push(packet(at, node.bytes.subarray(at, at + 1024)));
    const reply = await node.alter(Buffer.concat([...pieces, packet(offset + length, NOTHING)]));
    await connection.write(reply);
    if (node.stalls) await connection.read(100);
  }

  /** The first node stands for the whole pipeline. */
  async function receiveBlock(first, connection) {
    const { targets, stage, generationStamp, minBytesReceived } = await connection.readMessage(wire.WriteBlock);
    const members = [first, ...targets.map(({ id }) => nodes.find((node) => node.id.uuid === id.uuid))];
    const bad = members.find((node) => node.dead || node.bytes.length < minBytesReceived);
    const response = wire.OperationResponse.encodeDelimited({
      status: bad ? 1 : 0,
      firstBadLink: bad && `127.0.0.1:${bad.id.xferPort}`,
    });
    const altered = first.alterAccept?.(response);
    await connection.write(altered ?? response);
    if (bad || altered) return;
    for (const node of members) Object.assign(node, { stamp: generationStamp || 1n, finished: stage === 5 });
    while (!first.finished) {
      const lengths = await connection.read(6);
      const header = wire.PacketHeader.decode(await connection.read(lengths.readUInt16BE(4)));
      const data = (await connection.read(lengths.readUInt32BE() - 4)).subarray(
        checksumsLength(checksum, header.dataLength),
      );
      const replies = [];
      for (const node of members) {
        node.dead ||= node.diesAt(header);
        if (replies.push(node.dead ? 1 : 0) && node.dead) break;
        if (header.sequence === -1n) node.heartbeats++;
        // As on a real datanode, a packet that it has already is passed over.
        else if (Number(header.offset) === node.bytes.length) node.bytes = Buffer.concat([node.bytes, data]);
        node.finished = header.last;
      }
      if (first.dead) throw new Error('dead');
      const failed = replies.includes(1);
      await connection.write(wire.PipelineAck.encodeDelimited({ sequence: failed ? -2n : header.sequence, replies }));
      if (failed) await connection.read(2 ** 30);
    }
  }

  cluster.uri = `hdfs://${await serve(namenode)}`;
  return cluster;
}
