import type { Client, Host } from 'cassandra-driver';
import { inBackground } from '../../base/async/concurrency.js';
import type { Conf } from '../../base/conf/conf.js';
import type { Address } from '../../net/socket.js';
import { createClient } from './client.js';
import { onReconnection, shutDownHost } from './driver-internals.js';

/** The driver's sockets and timers cannot be unreferenced, so a client is closed unless a task wants it this soon. */
const LINGER_MS = 100;

const current = new Map<string, SharedClient>();

export function clientKey(contacts: Address[], conf: Conf): string {
  return JSON.stringify([contacts, Object.entries(conf.toJSON()).filter(([name]) => name.includes('cassandra'))]);
}

/** A client that this thread's tasks share. */
export class SharedClient {
  readonly client: Client;
  readonly connected: Promise<void>;
  readonly #key: string;
  #users = 0;
  #closing?: NodeJS.Timeout;

  /** Call `release` exactly once. */
  static borrow(contacts: Address[], conf: Conf): SharedClient {
    const key = clientKey(contacts, conf);
    const shared = current.get(key) ?? new SharedClient(key, createClient(contacts, conf));
    current.set(key, shared);
    clearTimeout(shared.#closing);
    shared.#users++;
    return shared;
  }

  private constructor(key: string, client: Client) {
    this.#key = key;
    this.client = client;
    // When the driver has lost every connection it replaces a host, and leaves the old one connecting for ever.
    client.hosts.on('remove', closeHost);
    this.connected = inBackground(client.connect());
    this.connected.catch(() => this.retire());
  }

  /** Lends it to nobody else. */
  retire(): void {
    if (current.get(this.#key) === this) current.delete(this.#key);
  }

  release(): void {
    if (--this.#users === 0) this.#closing = setTimeout(() => inBackground(this.#close()), LINGER_MS).unref();
  }

  /** The driver's `shutdown` stops neither a first connection nor a reconnection that is under way. */
  async #close(): Promise<void> {
    this.retire();
    await this.connected;
    onReconnection(this.client, () => this.client.hosts.values().forEach(closeHost));
    await this.client.shutdown();
  }
}

function closeHost(host: Host): void {
  inBackground(shutDownHost(host));
}
