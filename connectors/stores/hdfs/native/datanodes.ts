import { corrupt, HowdahError } from '../../../base/errors.js';
import { Connection } from '../../../net/connection.js';
import type { OutputOf } from '../../../net/protobuf.js';
import { type Address, formatAddress } from '../../../net/socket.js';
import { datanodeMapper } from '../addresses.js';
import { connectTimeoutOf, socketTimeoutOf } from '../settings.js';
import type { Token } from '../tokens.js';
import type { Datanode, EncryptionKey } from './messages.js';
import type { Namenode } from './namenode.js';
import { OperationResponse, STATUS } from './transfer-messages.js';

const TRANSFER_VERSION = 28;
const OPERATIONS = { write: 80, read: 81 };
const PROTECTION = 'dfs.data.transfer.protection';
/** The namenode takes about ten minutes to notice that a datanode is dead. */
const EXCLUDE_MS = 10 * 60_000;
/** Each node of a pipeline waits this much longer than the next, so that the one nearest a fault reports it. */
const EXTRA_WAIT_MS = 5000;

/** How the cluster itself calls a datanode. */
export const nameOf = ({ id }: Datanode): string => `${id.ipAddr}:${id.xferPort}`;

/** A datanode's refusal of an operation. In a pipeline, `badLink` names the node at fault. */
export class OperationError extends HowdahError {
  readonly badLink?: string;

  constructor(node: Datanode, { status, message, firstBadLink }: OutputOf<typeof OperationResponse>) {
    const reason = message?.split('\n')[0] || `status ${status}${firstBadLink ? ` at ${firstBadLink}` : ''}`;
    super(
      status === STATUS.accessToken ? 'ACCESS_DENIED' : 'IO_FAILED',
      `The datanode ${nameOf(node)} refused: ${reason}.`,
    );
    this.badLink = firstBadLink || undefined;
  }
}

/** Opens connections to a cluster's datanodes, and remembers which of them failed lately. */
export class Datanodes {
  readonly #map: (address: Address) => Address;
  readonly #failed = new Map<string, { node: Datanode; at: number }>();
  #key?: EncryptionKey;

  constructor(readonly namenode: Namenode) {
    this.#map = datanodeMapper(namenode.conf);
  }

  markFailed(node: Datanode): void {
    this.#failed.set(nameOf(node), { node, at: Date.now() });
  }

  get recentlyFailed(): Datanode[] {
    return [...this.#failed.values()].filter(({ at }) => Date.now() - at < EXCLUDE_MS).map(({ node }) => node);
  }

  forgetFailures(): void {
    this.#failed.clear();
  }

  /** Where one of a datanode's ports is reached from here. */
  addressOf({ id: { ipAddr, hostName } }: Datanode, port: number): Address {
    const host = this.namenode.conf.setting('dfs.client.use.datanode.hostname') ? hostName : ipAddr;
    if (port > 65535 || !/^[\w.:-]+$/.test(host)) throw corrupt('A datanode has no valid address.');
    // A mapping may use either name.
    const mapped = [hostName, ipAddr].map((name) => ({
      from: { host: name, port },
      to: this.#map({ host: name, port }),
    }));
    return mapped.find(({ from, to }) => formatAddress(from) !== formatAddress(to))?.to ?? { host, port };
  }

  /** Starts an operation, and gives the connection once the datanode has accepted it. */
  async start(node: Datanode, token: Token, operation: keyof typeof OPERATIONS, request: Buffer, downstream = 0) {
    const { conf } = this.namenode;
    const address = this.addressOf(node, node.id.xferPort);
    const timeoutMs = socketTimeoutOf(conf) + downstream * EXTRA_WAIT_MS;
    const socket = await Connection.open(address, {
      peer: 'the datanode',
      timeoutMs,
      connectTimeoutMs: connectTimeoutOf(conf),
    });
    try {
      const connection = await this.#secure(socket, node, token);
      await connection.write(Buffer.of(0, TRANSFER_VERSION, OPERATIONS[operation]), request);
      const response = await connection.readMessage(OperationResponse);
      if (response.status !== STATUS.success) throw new OperationError(node, response);
      return { connection, response };
    } catch (error) {
      socket.close();
      this.#key = undefined;
      const unprotected = token.identifier.length > 0 && conf.setting(PROTECTION).length === 0;
      if (!unprotected || !(error instanceof HowdahError) || error instanceof OperationError) throw error;
      throw new HowdahError(error.code, `${error.message} A secure cluster may need ${PROTECTION}.`);
    }
  }

  async #secure(socket: Connection, node: Datanode, token: Token): Promise<Connection> {
    const { namenode } = this;
    const { conf } = namenode;
    if ((await namenode.defaults()).encryptDataTransfer)
      this.#key ??= (await namenode.call('getDataEncryptionKey', {})).key;
    const key = this.#key;
    // A privileged port vouches for the datanode in place of SASL.
    if (!key && !(conf.setting(PROTECTION).length > 0 && token.identifier.length > 0 && node.id.xferPort >= 1024))
      return socket;
    return (await import('./transfer-sasl.js')).secureTransfer(socket, key ? { key } : { token, conf });
  }
}
