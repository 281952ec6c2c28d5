import { connect, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { HowdahError } from '../base/errors.js';
import { withDeadline } from './deadline.js';

export interface Address {
  host: string;
  port: number;
}

export interface SocketOptions {
  /** What messages call the server, such as "the namenode". */
  peer: string;
  /** How long any one wait may last. */
  timeoutMs: number;
  connectTimeoutMs?: number;
  tls?: ConnectionOptions;
}

/** Moves bytes in pieces of any size. Every failure is a HowdahError. */
export interface Transport {
  readonly closed: boolean;
  receive(): Promise<Buffer>;
  /** Resolves when more may be sent. The pieces must not change afterwards. */
  send(pieces: Uint8Array[]): Promise<void>;
  close(): void;
}

export const formatAddress = ({ host, port }: Address): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

const MIN_SLAB_SIZE = 16 * 1024;
const MAX_SLAB_SIZE = 2 * 1024 * 1024;

/** A TCP or TLS socket that keeps the process alive only while somebody waits on it. */
export async function openSocket({ host, port }: Address, options: SocketOptions): Promise<Transport> {
  const peer = `${options.peer} at ${formatAddress({ host, port })}`;
  const received: Buffer[] = [];
  let backlog = 0;
  let failure: HowdahError | undefined;
  let waiters: (() => void)[] = [];
  let connected = false;

  // Reads fill one slab after another, so that a message that took several reads is usually whole without a copy.
  let room: Buffer = Buffer.allocUnsafeSlow(MIN_SLAB_SIZE);
  const onread = {
    buffer(): Buffer {
      if (room.length === 0) room = Buffer.allocUnsafeSlow(Math.min(room.buffer.byteLength * 4, MAX_SLAB_SIZE));
      return room;
    },
    callback(count: number): boolean {
      received.push(room.subarray(0, count));
      room = room.subarray(count);
      backlog += count;
      wake();
      return backlog < MAX_SLAB_SIZE;
    },
  };

  const target = { host, port, onread };
  const socket: Socket = options.tls
    ? (await import('node:tls')).connect({ ...options.tls, ...target })
    : connect(target);
  socket.setNoDelay().unref();
  socket.on(options.tls ? 'secureConnect' : 'connect', () => {
    connected = true;
    wake();
  });
  socket.on('drain', wake);
  socket.on('error', (error: NodeJS.ErrnoException) => fail(error.code ?? error.message));
  socket.on('end', () => fail('the server closed it'));

  function wake(): void {
    const woken = waiters;
    waiters = [];
    for (const waiter of woken) waiter();
  }

  function fail(reason: string): HowdahError {
    const what = connected ? `The connection to ${peer} broke` : `Cannot connect to ${peer}`;
    failure ??= new HowdahError('CONNECTION_FAILED', `${what} (${reason}).`);
    socket.destroy();
    wake();
    return failure;
  }

  async function until(ready: () => boolean, timeoutMs = options.timeoutMs): Promise<void> {
    while (!ready()) {
      if (failure) throw failure;
      const event = new Promise<void>((resolve) => waiters.push(resolve));
      await withDeadline(event, timeoutMs, fail);
    }
  }

  await until(() => connected, options.connectTimeoutMs);
  return {
    get closed() {
      return failure !== undefined;
    },
    async receive() {
      if (received.length === 0) {
        socket.resume();
        await until(() => received.length > 0);
      }
      backlog -= received[0].length;
      return received.shift() as Buffer;
    },
    async send(pieces) {
      if (failure) throw failure;
      // A server may refuse a greeting and hang up. A second write would then fail before its reason has been read.
      socket.cork();
      process.nextTick(() => socket.uncork());
      for (const piece of pieces) socket.write(piece);
      await until(() => !failure && !socket.writableNeedDrain);
    },
    close() {
      socket.uncork();
      fail('it was closed');
    },
  };
}
