import type { Conf } from '../../../base/conf/conf.js';
import type { InputOf, Message, OutputOf } from '../../../net/protobuf.js';
import type { Address } from '../../../net/socket.js';
import { namenodesOf } from '../addresses.js';
import { Failover } from '../failover.js';
import { findToken } from '../tokens.js';
import { IpcConnection, newClientId } from './ipc.js';
import { METHODS, type ServerDefaults } from './messages.js';

type Methods = typeof METHODS;

/** A cluster's active namenode, whichever that is. */
export class Namenode {
  /** Random, so no two clients share a lease or an entry of the retry cache. */
  readonly #clientId = newClientId();
  readonly clientName = `Howdah_${this.#clientId.toString('hex')}`;
  readonly #failover: Failover;
  readonly #connections = new Map<Address, Promise<IpcConnection>>();
  #defaults?: Promise<ServerDefaults>;
  #calls = 0;

  constructor(
    readonly authority: string,
    readonly conf: Conf,
  ) {
    this.#failover = new Failover(namenodesOf(authority, 'rpc', conf), authority, conf);
  }

  get addresses(): Address[] {
    return this.#failover.addresses;
  }

  /** A call that is sent again keeps its id, so the namenode that takes over answers it from its retry cache. */
  async call<M extends keyof Methods>(method: M, request: InputOf<Methods[M][0]>): Promise<OutputOf<Methods[M][1]>> {
    const [Request, Response] = METHODS[method] as unknown as [Message<unknown>, Message<OutputOf<Methods[M][1]>>];
    const body = Request.encodeDelimited(request);
    const callId = this.#calls++ % 2 ** 31;
    const reply = await this.#failover.run(async (address, retry) =>
      (await this.#connect(address)).call({ clientId: this.#clientId, callId, retry }, method, body),
    );
    return Response.decodeDelimited(reply)[0];
  }

  defaults(): Promise<ServerDefaults> {
    this.#defaults ??= this.call('getServerDefaults', {}).then(
      ({ defaults }) => defaults,
      (error) => {
        this.#defaults = undefined;
        throw error;
      },
    );
    return this.#defaults;
  }

  async #connect(address: Address): Promise<IpcConnection> {
    const known = this.#connections.get(address);
    const connection = await known;
    if (connection && !connection.closed) return connection;
    // Another call may have begun to connect meanwhile.
    const latest = this.#connections.get(address);
    if (latest && latest !== known) return latest;
    const opening = findToken(this.conf, this.authority, this.addresses).then((token) =>
      IpcConnection.open(address, this.conf, this.#clientId, token),
    );
    this.#connections.set(address, opening);
    opening.catch(() => this.#connections.delete(address));
    return opening;
  }
}
