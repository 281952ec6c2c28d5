import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { identityOf, usesKerberos } from '../../../net/auth/identity.js';
import { Connection } from '../../../net/connection.js';
import { malformed } from '../../../net/protobuf.js';
import type { Address } from '../../../net/socket.js';
import { RemoteError } from '../remote-error.js';
import { connectTimeoutOf, rpcTimeoutOf, socketTimeoutOf } from '../settings.js';
import type { Token } from '../tokens.js';
import { ConnectionContext, MethodHeader, RESPONSE, ResponseHeader, requestHeader } from './ipc-messages.js';

const PROTOCOLS = {
  namenode: 'org.apache.hadoop.hdfs.protocol.ClientProtocol',
  datanode: 'org.apache.hadoop.hdfs.protocol.ClientDatanodeProtocol',
};
const CONTEXT_CALL = -3;
const SASL_PROTOCOL = 0xdf;
const IDLE_MS = 10_000;

/** What the namenode's retry cache knows a call by. */
export interface CallId {
  clientId: Buffer;
  callId: number;
  retry: number;
}

export const newClientId = (): Buffer => Buffer.from(crypto.getRandomValues(new Uint8Array(16)));

/** One connection to a namenode or a datanode, on which many calls can be under way. */
export class IpcConnection {
  readonly #connection: Connection;
  readonly #protocol: string;
  readonly #pending = new Map<number, { resolve(body: Buffer): void; reject(error: unknown): void }>();
  readonly #idle: NodeJS.Timeout;

  private constructor(connection: Connection, protocol: string) {
    this.#protocol = protocol;
    this.#connection = connection;
    this.#idle = setTimeout(() => this.#pending.size === 0 && connection.close(), IDLE_MS).unref();
  }

  static async open(
    address: Address,
    conf: Conf,
    clientId: Buffer,
    token?: Token,
    server: keyof typeof PROTOCOLS = 'namenode',
  ): Promise<IpcConnection> {
    const protocol = PROTOCOLS[server];
    const timeoutMs = server === 'namenode' ? rpcTimeoutOf(conf) : socketTimeoutOf(conf);
    const kerberos = usesKerberos(conf);
    const secure = kerberos || token !== undefined;
    const socket = await Connection.open(address, {
      peer: `the ${server}`,
      timeoutMs,
      connectTimeoutMs: connectTimeoutOf(conf),
    });
    try {
      await socket.write(Buffer.from('hrpc'), Buffer.of(9, 0, secure ? SASL_PROTOCOL : 0));
      const { connection, method } = secure
        ? await (await import('./ipc-sasl.js')).authenticate(socket, { host: address.host, conf, kerberos, token })
        : { connection: socket, method: 'SIMPLE' };
      const context = ConnectionContext.encodeDelimited({ protocol, user: userFor(method, conf) });
      await connection.writeFrame(requestHeader(CONTEXT_CALL, clientId), context);
      return new IpcConnection(connection, protocol);
    } catch (error) {
      socket.close();
      throw error;
    }
  }

  get closed(): boolean {
    return this.#connection.closed;
  }

  close(): void {
    this.#connection.close();
  }

  /** Both the request and the response have their length in front. */
  call({ clientId, callId, retry }: CallId, method: string, request: Buffer): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.#pending.set(callId, { resolve, reject });
      const header = MethodHeader.encodeDelimited({ method, protocol: this.#protocol, version: 1 });
      // A failed write also fails the read, which may first find the server's reason.
      this.#connection.writeFrame(requestHeader(callId, clientId, retry), header, request).catch(() => {});
      if (this.#pending.size === 1) this.#receive();
    });
  }

  async #receive(): Promise<void> {
    try {
      while (this.#pending.size > 0) {
        const frame = await this.#connection.readFrame();
        const [{ callId, status, exception = 'IOException', message = '' }, end] =
          ResponseHeader.decodeDelimited(frame);
        if (status > RESPONSE.error) throw new RemoteError(exception, message);
        const call = this.#pending.get(callId);
        if (!call) throw malformed('it answers a call that was never made');
        this.#pending.delete(callId);
        if (status === RESPONSE.success) call.resolve(frame.subarray(end));
        else call.reject(new RemoteError(exception, message));
      }
      this.#idle.refresh();
    } catch (error) {
      this.#connection.close();
      const advice = 'If that is its web port, write webhdfs:// instead.';
      const garbled = error instanceof HowdahError && error.code === 'CORRUPT_DATA';
      for (const call of this.#pending.values())
        call.reject(garbled ? new HowdahError(error.code, `${error.message} ${advice}`) : error);
      this.#pending.clear();
    }
  }
}

/** A ticket says who connects, and a token also on whose behalf. */
function userFor(method: string, conf: Conf): { effective: string; real?: string } | undefined {
  if (method === 'TOKEN') return undefined;
  const { user, proxy } = identityOf(conf);
  if (method === 'KERBEROS') return proxy ? { effective: proxy } : undefined;
  return proxy ? { effective: proxy, real: user } : { effective: user };
}
