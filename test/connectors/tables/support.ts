import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { readBatches } from 'howdah/connectors';
import type { startService } from '../../services/index.js';
import { runCommand } from '../../support/command.js';
import { root, runNode } from '../../support/programs.js';

export type Service = Awaited<ReturnType<typeof startService>>;

/** A process that something keeps alive is killed. */
const BOUNDED = { timeout: 60_000 };

export const node = (...args: string[]) => runNode(root, args, BOUNDED);

export const howdah = (...args: string[]) => runCommand(root, args, BOUNDED);

export const flagsOf = (conf: object) => Object.entries(conf).flatMap(([key, value]) => ['-D', `${key}=${value}`]);

/** Reads a table with no executor. `afterBatch` runs while the reader waits, and gets the number of rows so far. */
export async function readTable(format: string, options: object, afterBatch = async (_rows: number) => {}) {
  const rows = [];
  for await (const batch of readBatches(format, '', options)) {
    rows.push(...batch);
    await afterBatch(rows.length);
  }
  return rows;
}

/** Passes bytes to a server on loopback, and breaks every connection each time that `every` more have passed. */
export async function unreliableRelay(port: number, every: number) {
  const sockets = new Set();
  const relay = { port: 0, drops: 0, open: () => sockets.size, close: () => server.close() };
  let passed = 0;
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.setNoDelay();
      from.on('error', () => {});
      from.on('close', () => sockets.delete(from) && to.destroy());
      from.on('data', (chunk) => {
        passed += chunk.length;
        if (passed < every) return to.write(chunk);
        passed = 0;
        relay.drops++;
        for (const socket of sockets) socket.destroy();
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  relay.port = server.address().port;
  return relay;
}
