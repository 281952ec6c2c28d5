import { type Message, malformed } from './protobuf.js';
import { type Address, openSocket, type SocketOptions, type Transport } from './socket.js';

/** Hadoop's own bound on one reply. */
const MAX_FRAME_SIZE = 128 * 1024 * 1024;

/**
 * Reads whole messages from a server. A broken or silent connection is CONNECTION_FAILED and stays closed; an idle
 * one never keeps the process alive. Writes may overlap, but reads must not.
 */
export class Connection {
  readonly #transport: Transport;
  #unread: Buffer = Buffer.alloc(0);

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  static async open(address: Address, options: SocketOptions): Promise<Connection> {
    return new Connection(await openSocket(address, options));
  }

  get closed(): boolean {
    return this.#transport.closed;
  }

  /** Sends the pieces as one run of bytes. They must not change afterwards. */
  write(...pieces: Uint8Array[]): Promise<void> {
    return this.#transport.send(pieces);
  }

  /** Sends the pieces behind their total length, in four bytes. */
  writeFrame(...pieces: Uint8Array[]): Promise<void> {
    const length = Buffer.allocUnsafe(4);
    length.writeUInt32BE(pieces.reduce((total, piece) => total + piece.length, 0));
    return this.write(length, ...pieces);
  }

  /** Exactly `count` bytes, which are never reused. Allocates only for bytes that arrive. */
  async read(count: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    let missing = count;
    while (this.#unread.length < missing) {
      const held = this.#unread;
      const next = await this.#transport.receive();
      if (held.buffer === next.buffer && held.byteOffset + held.length === next.byteOffset) {
        this.#unread = Buffer.from(held.buffer, held.byteOffset, held.length + next.length);
        continue;
      }
      if (held.length > 0) pieces.push(held);
      missing -= held.length;
      this.#unread = next;
    }
    const last = this.#unread.subarray(0, missing);
    this.#unread = this.#unread.subarray(missing);
    return pieces.length === 0 ? last : Buffer.concat([...pieces, last], count);
  }

  /** At least one byte. */
  async readSome(): Promise<Buffer> {
    return this.#unread.length > 0 ? this.read(this.#unread.length) : this.#transport.receive();
  }

  /** The bytes behind a four-byte length. */
  async readFrame(limit = MAX_FRAME_SIZE): Promise<Buffer> {
    return this.#readAtMost((await this.read(4)).readUInt32BE(), limit);
  }

  /** A message behind a varint length. */
  async readMessage<T>(type: Message<never, T>): Promise<T> {
    let length = 0;
    for (let scale = 1; scale < 2 ** 35; scale *= 128) {
      const [byte] = await this.read(1);
      length += (byte & 0x7f) * scale;
      if (byte < 0x80) return type.decode(await this.#readAtMost(length, MAX_FRAME_SIZE));
    }
    throw malformed('a length in it is too long');
  }

  /** A connection whose bytes pass through `layer`, which reads and writes this one. Closing either closes both. */
  through(layer: Pick<Transport, 'receive' | 'send'>): Connection {
    const transport = this.#transport;
    return new Connection({
      ...layer,
      close: () => transport.close(),
      get closed() {
        return transport.closed;
      },
    });
  }

  close(): void {
    this.#transport.close();
  }

  #readAtMost(length: number, limit: number): Promise<Buffer> {
    if (length > limit) throw malformed(`it claims to be ${length} bytes long. Check the port`);
    return this.read(length);
  }
}
