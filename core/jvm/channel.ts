// Frames over a loopback socket. Whoever connects sends the listener's secret first. Channel.java is the other end.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { ChunkReader } from '../../connectors/base/index.js';

export const LOOPBACK = '127.0.0.1';

/** A JSON header, and bytes. */
export type Frame<Header> = Header & { blobs: Buffer[] };

export class Channel<Incoming, Outgoing> {
  readonly #reader: ChunkReader;

  constructor(readonly socket: Socket) {
    socket.setNoDelay(true);
    // A reset is the end like any other, which `read` reports.
    socket.on('error', () => {});
    this.#reader = new ChunkReader(socket);
  }

  /** The address is a port and a secret, with a colon between them. */
  static async connect<Incoming, Outgoing>(address: string): Promise<Channel<Incoming, Outgoing>> {
    const [port, secret] = address.split(':');
    const socket = connect(Number(port), LOOPBACK);
    await once(socket, 'connect');
    socket.write(secret);
    return new Channel(socket);
  }

  /** Undefined once the peer has gone. */
  async read(): Promise<Frame<Incoming> | undefined> {
    try {
      const count = await this.#number();
      const frame = JSON.parse(String(await this.take(await this.#number())));
      frame.blobs = [];
      for (let i = 0; i < count; i++) frame.blobs.push(await this.take(await this.#number()));
      return frame;
    } catch {
      this.socket.destroy();
      return undefined;
    }
  }

  take(count: number): Promise<Buffer> {
    return this.#reader.take(count, 'a message');
  }

  async #number(): Promise<number> {
    return (await this.take(4)).readUInt32BE();
  }

  /** Gives a promise if the peer has fallen behind. It resolves when there is room again, or no peer. */
  write(header: Outgoing, blobs: Uint8Array[] = []): Promise<void> | undefined {
    const { socket } = this;
    socket.cork();
    socket.write(numberBytes(blobs.length));
    for (const blob of [Buffer.from(JSON.stringify(header)), ...blobs]) {
      socket.write(numberBytes(blob.length));
      socket.write(blob);
    }
    socket.uncork();
    if (socket.writableLength === 0 || !socket.writableNeedDrain) return undefined;
    return new Promise((resolve) => {
      const done = (): void => {
        socket.off('drain', done).off('close', done);
        resolve();
      };
      socket.on('drain', done).on('close', done).setMaxListeners(0);
    });
  }
}

function numberBytes(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
