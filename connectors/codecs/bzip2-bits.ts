// Nothing in a bzip2 stream is aligned after its header. Places here count bits, the highest of each byte first.
import { ByteWriter } from '../base/bytes/byte-writer.js';

export const BLOCK_MARKER = 0x314159265359;
export const END_MARKER = 0x177245385090;
/** A marker and the CRC that follows it. */
export const MARKER_BITS = 80;
export const STREAM_HEADER = Buffer.from('BZh9');

/** For the two bytes after a marker's first: a bit for each shift at which they could be part of one. */
const SHIFTS = new Uint8Array(65536);
for (const marker of [BLOCK_MARKER, END_MARKER]) {
  for (let shift = 0; shift < 8; shift++) SHIFTS[Math.floor(marker / 2 ** (24 + shift)) & 0xffff] |= 1 << shift;
}

function read16(bytes: Buffer, bit: number): number {
  const at = Math.floor(bit / 8);
  return (((bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2]) >> (8 - (bit % 8))) & 0xffff;
}

const read32 = (bytes: Buffer, bit: number) => read16(bytes, bit) * 65536 + read16(bytes, bit + 16);

export const markerAt = (bytes: Buffer, bit: number) => read32(bytes, bit) * 65536 + read16(bytes, bit + 32);

export const crcAfterMarker = (bytes: Buffer, bit: number) => read32(bytes, bit + 48);

/** The first marker of either kind that starts at or after `from` and has its CRC inside `bytes`, or -1. */
export function findMarker(bytes: Buffer, from: number): number {
  for (let at = Math.floor(from / 8); at * 8 + MARKER_BITS <= bytes.length * 8; at++) {
    const shifts = SHIFTS[(bytes[at + 1] << 8) | bytes[at + 2]];
    for (let shift = 0; shifts >> shift !== 0; shift++) {
      const bit = at * 8 + shift;
      if (!((shifts >> shift) & 1) || bit < from || bit + MARKER_BITS > bytes.length * 8) continue;
      if (markerAt(bytes, bit) === BLOCK_MARKER || markerAt(bytes, bit) === END_MARKER) return bit;
    }
  }
  return -1;
}

/** A stream's CRC, after one more block. */
export const combineCrc = (stream: number, block: number) => (((stream << 1) | (stream >>> 31)) ^ block) >>> 0;

/** Makes one stream of blocks that are cut from others. */
export class StreamBuilder {
  readonly #out = new ByteWriter();
  /** Bits that do not fill a byte yet, at the low end. */
  #spare = 0;
  #spareCount = 0;
  #crc = 0;

  constructor() {
    this.#out.bytes(STREAM_HEADER);
  }

  /** Adds the block whose marker is at `start`. */
  addBlock(bytes: Buffer, start: number, end: number): this {
    this.#crc = combineCrc(this.#crc, crcAfterMarker(bytes, start));
    this.#append(bytes, start, end);
    return this;
  }

  /** Adds the end marker and the CRC, and pads to a whole byte. */
  end(): this {
    const trailer = Buffer.alloc(11);
    trailer.writeUIntBE(END_MARKER, 0, 6);
    trailer.writeUInt32BE(this.#crc, 6);
    this.#append(trailer, 0, MARKER_BITS + ((8 - this.#spareCount) % 8));
    return this;
  }

  /** The whole bytes that were added since the last call. */
  take(): Buffer {
    return this.#out.take();
  }

  #append(bytes: Buffer, start: number, end: number): void {
    const out = this.#out;
    out.reserve(Math.ceil((end - start) / 8) + 1);
    for (let bit = start; bit < end; bit += 8) {
      const count = Math.min(8, end - bit);
      this.#spare = ((this.#spare << count) | (read16(bytes, bit) >> (16 - count))) & 0xffff;
      this.#spareCount += count;
      if (this.#spareCount >= 8) {
        this.#spareCount -= 8;
        out.buffer[out.length++] = this.#spare >> this.#spareCount;
      }
    }
  }
}
