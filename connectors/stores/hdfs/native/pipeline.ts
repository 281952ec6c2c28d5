import { HowdahError } from '../../../base/errors.js';
import type { Connection } from '../../../net/connection.js';
import { malformed } from '../../../net/protobuf.js';
import type { Token } from '../tokens.js';
import { checksumsOf } from './checksums.js';
import { type Datanodes, nameOf, OperationError } from './datanodes.js';
import type { Block, Datanode, LocatedBlock } from './messages.js';
import { type Checksum, PacketHeader, PipelineAck, STATUS, WriteBlock } from './transfer-messages.js';

const STAGE = { create: 6, recoverStreaming: 3, recoverClose: 5 };
const HEARTBEAT = -1;
/** Packets are kept until every datanode has them, to be sent again after a failure. */
const MAX_UNACKNOWLEDGED = 4 * 1024 * 1024;
const NOTHING = Buffer.alloc(0);

export interface BlockLayout {
  blockSize: number;
  checksum: Checksum;
  /** The fewest datanodes that a write goes on with. */
  fewestCopies: number;
}

interface Packet {
  sequence: number;
  /** Where its data ends in the block. */
  end: number;
  pieces: Uint8Array[];
}

/** A failure that one node of a pipeline is known to have caused. */
export class PipelineError extends HowdahError {
  constructor(
    readonly node: Datanode,
    { code, message }: Pick<HowdahError, 'code' | 'message'>,
  ) {
    super(code, message);
  }
}

/** Writes one block through a chain of datanodes, and goes on with the others when one fails. Calls must not overlap. */
export class Pipeline {
  size = 0;
  #block: Block;
  #token: Token;
  #members: { node: Datanode; storageType?: number; storageId?: string }[];
  #connection?: Connection;
  #unacknowledged: Packet[] = [];
  #acknowledged = 0;
  #sequence = 0;
  #closing = false;

  constructor(
    private readonly datanodes: Datanodes,
    { block, token, nodes, storageTypes, storageIds }: LocatedBlock,
    private readonly layout: BlockLayout,
  ) {
    if (nodes.length === 0) throw malformed('a new block has no datanodes');
    this.#block = block;
    this.#token = token;
    this.#members = nodes.map((node, i) => ({ node, storageType: storageTypes[i], storageId: storageIds[i] }));
  }

  /** A failure is a PipelineError, after which the block should be abandoned. */
  open(): Promise<void> {
    return this.#connect(STAGE.create, 0n);
  }

  /** Only the last piece of a block may end inside a checksummed chunk. */
  async write(data: Uint8Array): Promise<void> {
    const packet = this.#packet(this.#sequence++, this.size, data);
    this.size += data.length;
    await this.#send(packet, MAX_UNACKNOWLEDGED);
  }

  /** Tells the datanodes, which give up on a silent writer, that this one is still here. */
  keepAlive(): Promise<void> {
    return this.#send(this.#packet(HEARTBEAT, 0, NOTHING), 0);
  }

  /** Resolves when every node has stored the whole block. */
  async finish(): Promise<Block> {
    await this.#send(undefined, 0);
    this.#closing = true;
    await this.#send(this.#packet(this.#sequence++, this.size, NOTHING), 0);
    this.close();
    return { ...this.#block, numBytes: this.size };
  }

  close(): void {
    this.#connection?.close();
  }

  #packet(sequence: number, offset: number, data: Uint8Array): Packet {
    const sums = checksumsOf(this.layout.checksum, data);
    const header = PacketHeader.encode({
      offset: BigInt(offset),
      sequence: BigInt(sequence),
      last: this.#closing,
      dataLength: data.length,
    });
    const lengths = Buffer.allocUnsafe(6);
    lengths.writeUInt32BE(4 + sums.length + data.length);
    lengths.writeUInt16BE(header.length, 4);
    return { sequence, end: this.size + data.length, pieces: [lengths, header, sums, data] };
  }

  /** Sends a packet, then waits until less than `window` bytes are unacknowledged; with 0, until no packet is. */
  async #send(packet: Packet | undefined, window: number): Promise<void> {
    let unsent = packet ? [packet] : [];
    this.#unacknowledged.push(...unsent);
    for (let unexplained = 0; ; unsent = [...this.#unacknowledged]) {
      const connection = this.#connection as Connection;
      try {
        // When a write fails, the acknowledgements that came before may say which node is at fault.
        for (const { pieces } of unsent)
          await connection.write(...pieces).catch(() => this.#awaitAcknowledgements(connection, 0));
        return await this.#awaitAcknowledgements(connection, window);
      } catch (error) {
        if (!(error instanceof HowdahError)) throw error;
        // A connection that just broke may be anyone's fault. Connecting again finds a dead node; failing that, it is the first.
        if (error instanceof PipelineError) this.#drop(error);
        else if (unexplained++ > 0) this.#drop(new PipelineError(this.#members[0].node, error));
        await this.#recover();
      }
    }
  }

  async #awaitAcknowledgements(connection: Connection, window: number): Promise<void> {
    while (this.#unacknowledged.length > 0 && this.size - this.#acknowledged >= window) {
      const { sequence, replies } = await connection.readMessage(PipelineAck);
      const bad = replies.findLastIndex((status) => status !== STATUS.success);
      if (bad >= 0 && bad < this.#members.length) {
        const { node } = this.#members[bad];
        throw new PipelineError(node, {
          code: 'IO_FAILED',
          message: `The datanode ${nameOf(node)} failed (status ${replies[bad]}).`,
        });
      }
      const [oldest] = this.#unacknowledged;
      if (Number(sequence) !== oldest.sequence || replies.length !== this.#members.length)
        throw malformed('it acknowledges the wrong packet');
      this.#acknowledged = oldest.end;
      this.#unacknowledged.shift();
    }
  }

  #drop(error: PipelineError): void {
    this.datanodes.markFailed(error.node);
    this.#members = this.#members.filter(({ node }) => node !== error.node);
    if (this.#members.length === 0)
      throw new HowdahError(error.code, `Every datanode that held the block has failed. ${error.message}`);
    if (this.#members.length < this.layout.fewestCopies) {
      const fact = 'Fewer datanodes are left than dfs.client.block.write.replace-datanode-on-failure allows.';
      throw new HowdahError(error.code, `${fact} ${error.message}`);
    }
  }

  /** A new generation stamp sets the surviving replicas apart from stale ones. The namenode later makes up their number. */
  async #recover(): Promise<void> {
    const { namenode } = this.datanodes;
    const { clientName } = namenode;
    const oldBlock = { ...this.#block, numBytes: this.#acknowledged };
    for (;;) {
      this.close();
      const { located } = await namenode.call('updateBlockForPipeline', { block: oldBlock, clientName });
      const { generationStamp } = located.block;
      this.#token = located.token;
      try {
        await this.#connect(this.#closing ? STAGE.recoverClose : STAGE.recoverStreaming, generationStamp);
      } catch (error) {
        if (!(error instanceof PipelineError)) throw error;
        this.#drop(error);
        continue;
      }
      this.#block = { ...oldBlock, generationStamp };
      const nodes = this.#members.map(({ node }) => node.id);
      const storageIds = this.#members.map(({ storageId }) => storageId ?? '');
      await namenode.call('updatePipeline', { clientName, oldBlock, newBlock: this.#block, nodes, storageIds });
      // Recovering a close finishes the block by itself.
      if (this.#closing) this.#unacknowledged = [];
      return;
    }
  }

  async #connect(stage: number, generationStamp: bigint): Promise<void> {
    const [first, ...rest] = this.#members;
    const token = this.#token;
    const request = WriteBlock.encodeDelimited({
      // The datanodes set aside room for a whole block.
      header: {
        base: { block: { ...this.#block, numBytes: this.layout.blockSize }, token },
        clientName: this.datanodes.namenode.clientName,
      },
      stage,
      generationStamp,
      checksum: this.layout.checksum,
      pipelineSize: this.#members.length,
      minBytesReceived: this.#acknowledged,
      maxBytesReceived: this.size,
      storageType: first.storageType,
      storageId: first.storageId,
      targets: rest.map(({ node }) => node),
      targetStorageTypes: rest.flatMap(({ storageType }) => storageType ?? []),
      targetStorageIds: rest.flatMap(({ storageId }) => storageId ?? []),
    });
    try {
      this.#connection = (
        await this.datanodes.start(first.node, token, 'write', request, this.#members.length)
      ).connection;
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      const named = error instanceof OperationError && rest.find(({ node }) => nameOf(node) === error.badLink);
      throw new PipelineError((named || first).node, error);
    }
  }
}
