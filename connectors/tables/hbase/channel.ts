import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { identityOf } from '../../net/auth/identity.js';
import { Connection } from '../../net/connection.js';
import { malformed } from '../../net/protobuf.js';
import type { Address, SocketOptions } from '../../net/socket.js';
import { remoteError } from './errors.js';
import { ConnectionHeader, type Method, RequestHeader, ResponseHeader } from './messages.js';

export interface Answer<Reply> {
  reply: Reply;
  cells: Buffer;
}

type Service = Method<never, unknown>['service'];

const AUTH = { simple: 80, kerberos: 81 };
/** The call id of an error that ends the connection. */
const FATAL = 0xffffffff;
/** Servers keep cell blocks, partial rows and self-closing scanners from a client that claims no recent version. */
const VERSION = { version: '2.6.0', url: 'howdah', revision: '', user: '', date: '', srcChecksum: '' };
/** A reply holds at least one whole cell, which may be far over the size that was asked for. */
const MAX_REPLY_SIZE = 512 * 1024 * 1024;

/** One connection to one service, which carries one call at a time. */
export class Channel {
  readonly #connection: Connection;
  readonly #timeoutMs: number;
  #callId = 0;

  private constructor(connection: Connection, timeoutMs: number) {
    this.#connection = connection;
    this.#timeoutMs = timeoutMs;
  }

  static async open(server: Address, service: Service, conf: Conf): Promise<Channel> {
    const role = service === 'ClientService' ? 'regionserver' : 'master';
    const auth = conf.setting('hbase.security.authentication')?.trim().toLowerCase() || 'simple';
    if (auth !== 'simple' && auth !== 'kerberos') {
      throw new HowdahError('UNSUPPORTED', `hbase.security.authentication must be simple or kerberos, not '${auth}'.`);
    }
    const { user, proxy } = identityOf(conf);
    const timeoutMs = conf.setting('hbase.rpc.timeout');
    let connection = await Connection.open(server, {
      peer: role === 'master' ? 'the HBase master' : 'the HBase region server',
      timeoutMs,
      connectTimeoutMs: conf.setting('hbase.ipc.client.socket.timeout.connect'),
      tls: await tlsOptions(conf),
    });
    try {
      await connection.write(Buffer.from('HBas'), Buffer.of(0, AUTH[auth]));
      const proved =
        auth === 'kerberos' && (await (await import('./kerberos.js')).logIn(connection, server, role, conf));
      connection = proved || connection;
      // With Kerberos, a name here would be a request to act as that user.
      const self = proved ? undefined : { effectiveUser: user };
      const header = ConnectionHeader.encode({
        userInfo: proxy ? { effectiveUser: proxy, realUser: user } : self,
        serviceName: service,
        cellBlockCodecClass: 'org.apache.hadoop.hbase.codec.KeyValueCodec',
        versionInfo: VERSION,
      });
      await connection.writeFrame(header);
      return new Channel(connection, timeoutMs);
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  get closed(): boolean {
    return this.#connection.closed;
  }

  async call<Request, Reply>(method: Method<Request, Reply>, request: Request, cells?: Buffer): Promise<Answer<Reply>> {
    const callId = this.#callId++;
    const header = RequestHeader.encodeDelimited({
      callId,
      methodName: method.name,
      requestParam: true,
      cellBlockMeta: cells && { length: cells.length },
      timeout: this.#timeoutMs,
    });
    await this.#connection.writeFrame(header, method.request.encodeDelimited(request), ...(cells ? [cells] : []));
    return parseReply(await this.#connection.readFrame(MAX_REPLY_SIZE), callId, method);
  }

  close(): void {
    this.#connection.close();
  }
}

export function parseReply<Reply>(frame: Buffer, callId: number, method: Method<never, Reply>): Answer<Reply> {
  const [{ exception, cellBlockMeta, ...header }, bodyStart] = ResponseHeader.decodeDelimited(frame);
  if (header.callId !== callId && !(header.callId === FATAL && exception)) throw malformed('it answers another call');
  if (exception) throw remoteError(exception.className ?? '', exception.stackTrace ?? '', exception.doNotRetry);
  const [reply, cellsStart] = method.reply.decodeDelimited(frame, bodyStart);
  if (frame.length - cellsStart !== (cellBlockMeta?.length ?? 0)) throw malformed('its cells have the wrong length');
  return { reply, cells: frame.subarray(cellsStart) };
}

async function tlsOptions(conf: Conf): Promise<SocketOptions['tls']> {
  if (!conf.setting('hbase.client.netty.tls.enabled')) return undefined;
  const { secureContextOf } = await import('../../net/tls-stores.js');
  const secureContext = secureContextOf(
    conf,
    ['hbase.rpc.tls.truststore.location', 'hbase.rpc.tls.truststore.password'],
    ['hbase.rpc.tls.keystore.location', 'hbase.rpc.tls.keystore.password'],
  );
  if (conf.setting('hbase.client.netty.tls.verify.server.hostname')) return { secureContext };
  return { secureContext, checkServerIdentity: () => undefined };
}
