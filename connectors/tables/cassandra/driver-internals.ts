// The parts of cassandra-driver that are outside its public API, which is why its version is pinned.

import type { EventEmitter } from 'node:events';
import type { Client, Host } from 'cassandra-driver';

/** Closes a host's connections, and stops it from opening more. */
export function shutDownHost(host: Host): Promise<void> {
  return (host as Host & { shutdown(): Promise<void> }).shutdown();
}

/** Calls `listener` whenever the client has made a new control connection, even after its `shutdown`. */
export function onReconnection(client: Client, listener: () => void): void {
  (client as Client & { controlConnection: EventEmitter }).controlConnection.on('newConnection', listener);
}
