import type { Conf } from '../../base/conf/conf.js';
import { asSentence, HowdahError, hasCode } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { parseAddress } from '../../net/address.js';
import { userNameOf } from '../../net/auth/identity.js';
import { protectionsOf } from '../../net/auth/sasl.js';
import { Connection } from '../../net/connection.js';
import { malformed } from '../../net/protobuf.js';
import { type Address, formatAddress } from '../../net/socket.js';
import { ThriftClient } from '../../net/thrift/client.js';
import { logIn } from '../../net/thrift/sasl.js';
import { Retries } from '../retry.js';
import { METHODS } from './messages.js';

const DEFAULT_PORT = 9083;
const CONNECT_TIMEOUT_MS = 20_000;
const TIMEOUT = 'hive.metastore.client.socket.timeout';
const PRINCIPAL = 'hive.metastore.kerberos.principal';
const UNSUPPORTED = [
  'hive.metastore.use.SSL',
  'hive.metastore.thrift.framed.transport.enabled',
  'hive.metastore.thrift.compact.protocol.enabled',
] as const;

const isBroken = (error: unknown) => hasCode(error, 'CONNECTION_FAILED');

/** Sends calls, one at a time, to the first of several metastores that answers. */
export class Channel {
  readonly #addresses: Address[];
  readonly #conf: Conf;
  readonly #signal?: AbortSignal;
  #client?: ThriftClient;
  #last: Promise<unknown> = Promise.resolve();

  /** Each of `uris` is `thrift://host:port` or `host:port`. With none, the conf names them. */
  constructor(uris: string[], conf: Conf, signal?: AbortSignal) {
    const refused = UNSUPPORTED.find((key) => conf.setting(key));
    if (refused) throw new HowdahError('UNSUPPORTED', `Howdah cannot talk to a metastore that has ${refused}.`);
    this.#addresses = (uris.length > 0 ? uris : conf.setting('hive.metastore.uris')).map((uri) =>
      parseAddress(uri.replace(/^\s*thrift:\/\/|\/$/gi, ''), DEFAULT_PORT, "A metastore's address"),
    );
    if (this.#addresses.length === 0) {
      const advice = "set hive.metastore.uris, or point HIVE_CONF_DIR at the cluster's hive-site.xml";
      throw new HowdahError('INVALID_ARGUMENT', `Say where the metastore is: ${advice}.`);
    }
    this.#conf = conf;
    this.#signal = signal;
  }

  call<T>(method: keyof typeof METHODS, args: object): Promise<T> {
    const result = this.#last.then(() => this.#call(method, args));
    this.#last = result.catch(() => {});
    return result as Promise<T>;
  }

  close(): void {
    this.#client?.connection.close();
  }

  async #call(method: keyof typeof METHODS, args: object): Promise<unknown> {
    const retries = new Retries(this.#conf.setting('hive.metastore.connect.retries'), isBroken, this.#signal);
    for (;;) {
      if (!this.#client || this.#client.connection.closed) this.#client = await retries.run(() => this.#connect());
      try {
        return await invoke(this.#client, method, args);
      } catch (error) {
        if (!isBroken(error)) throw error;
        this.#rotate();
        if (METHODS[method].isOnce) throw error;
        await retries.after(error);
      }
    }
  }

  #rotate(): void {
    this.#addresses.push(this.#addresses.shift() as Address);
  }

  async #connect(): Promise<ThriftClient> {
    const failures: string[] = [];
    while (failures.length < this.#addresses.length) {
      try {
        return await connect(this.#addresses[0], this.#conf);
      } catch (error) {
        if (!isBroken(error)) throw error;
        failures.push((error as Error).message);
        this.#rotate();
      }
    }
    const advice = 'Check the address, and that hive.metastore.sasl.enabled is as on the server.';
    throw new HowdahError('CONNECTION_FAILED', `${failures.join(' ')} ${advice}`);
  }
}

async function connect(address: Address, conf: Conf): Promise<ThriftClient> {
  const timeoutMs = timeoutOf(conf);
  const connectTimeoutMs = Math.min(timeoutMs, CONNECT_TIMEOUT_MS);
  const peer = `the metastore at ${formatAddress(address)}`;
  const connection = await Connection.open(address, { peer: 'the metastore', timeoutMs, connectTimeoutMs });
  try {
    if (conf.setting('hive.metastore.sasl.enabled')) {
      const pattern = conf.setting(PRINCIPAL);
      if (!pattern) throw invalidOption(PRINCIPAL, 'a principal such as hive/_HOST@EXAMPLE.COM', pattern);
      const { gssapiClient, servicePrincipal } = await import('../../net/auth/gssapi.js');
      const principal = servicePrincipal(pattern, address.host);
      const sasl = await gssapiClient(conf, principal, protectionsOf(conf, 'hadoop.rpc.protection'));
      return new ThriftClient(await logIn(connection, 'GSSAPI', sasl, peer), peer);
    }
    const client = new ThriftClient(connection, peer);
    if (conf.setting('hive.metastore.execute.setugi')) {
      await invoke(client, 'set_ugi', { user: await userNameOf(conf), groups: [] }).catch((error) => {
        if (!hasCode(error, 'UNSUPPORTED')) throw error;
      });
    }
    return client;
  } catch (error) {
    connection.close();
    throw error;
  }
}

async function invoke(client: ThriftClient, method: keyof typeof METHODS, args: object): Promise<unknown> {
  const schema = METHODS[method];
  const result = await client.call(method, schema, args);
  for (const [index, code] of schema.failures.entries()) {
    const failure = result[index + 1] as { message?: string } | undefined;
    if (!failure) continue;
    const reason = (failure.message ?? 'it gave no reason').split('\n')[0];
    const isDenied = code === 'IO_FAILED' && /AccessControlException|Permission denied|not authorized/i.test(reason);
    const message = `The call ${method} failed on ${client.peer}: ${asSentence(reason)}`;
    throw new HowdahError(isDenied ? 'ACCESS_DENIED' : code, message);
  }
  if (schema.result.value && result.value === undefined) throw malformed(`it has no result for ${method}`);
  return result.value;
}

function timeoutOf(conf: Conf): number {
  const text = conf.setting(TIMEOUT);
  const [, count, unit = ''] = /^\s*([1-9]\d{0,8})\s*(ms|msec|s|sec|m|min|h)?\s*$/i.exec(text) ?? [];
  if (!count) throw invalidOption(TIMEOUT, 'a time such as 600s', text);
  const scale = /^ms/i.test(unit) ? 1 : /^m/i.test(unit) ? 60_000 : /^h/i.test(unit) ? 3_600_000 : 1000;
  return Math.min(Number(count) * scale, 2 ** 31 - 1);
}
