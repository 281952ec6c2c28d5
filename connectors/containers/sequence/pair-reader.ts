import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, located } from '../../base/errors.js';
import type { BufferCodec } from '../../codecs/codec.js';
import { COLUMN_LENGTH, columnCodecOf } from '../../schema/writables/columns.js';
import { DataInput } from '../../schema/writables/data-input.js';
import type { Writable, WritableOptions } from '../../schema/writables/writable.js';
import type { InputFile } from '../../stores/input-file.js';
import { BlockSide } from './block-side.js';
import { type Header, MAGIC, MARKER_SIZE, readLength, SYNC_ESCAPE } from './header.js';

export type Pair = [key: unknown, value: unknown];

export type ValueReader = Pick<Writable, 'read'>;

interface Source {
  file: InputFile;
  header: Header;
  limits: Limits;
  codec?: BufferCodec;
  key: ValueReader;
  value: ValueReader;
}

/** Small batches die young, which the garbage collector does for free. */
const BATCH_BYTES = 64 * 1024;
/** Two ints: the length of the key and value together, and that of the key. */
const RECORD_PREFIX = 8;

/** Parses the records or blocks of a SequenceFile. Each failure has the offset of its record or block. */
export class PairReader {
  readonly #keys: DataInput;
  readonly #values: DataInput;
  readonly #lengths: DataInput;
  readonly #keySide: BlockSide;
  readonly #valueSide: BlockSide;
  #offset = 0;

  constructor(
    readonly reader: ChunkReader,
    readonly source: Source,
    options: WritableOptions,
  ) {
    this.#keys = new DataInput(source.limits, options);
    this.#values = new DataInput(source.limits, options);
    this.#lengths = new DataInput(source.limits);
    this.#keySide = new BlockSide(columnCodecOf(source.key, options));
    this.#valueSide = new BlockSide(columnCodecOf(source.value, options));
  }

  /** Reads up to the first marker that starts at or after the offset `end`. */
  async *read(end: number): AsyncGenerator<Pair[]> {
    const { reader } = this;
    const { header, file } = this.source;
    const hasBlocks = header.compressionType === 'block';
    try {
      while (await reader.fill(1)) {
        this.#offset = reader.offset;
        await reader.need(4, hasBlocks ? 'a block' : 'a record');
        if (
          reader.buffer.toString('latin1', reader.at, reader.at + 4) ===
          MAGIC + String.fromCharCode(header.version)
        ) {
          throw corrupt('Another SequenceFile starts inside this one. They cannot be joined: read the parts instead.');
        }
        if (hasBlocks || (header.marker && reader.buffer.readInt32BE(reader.at) === SYNC_ESCAPE)) {
          // The marker is checked even where the next task takes over: that task cannot find a damaged one.
          if (!header.marker?.equals(await reader.take(MARKER_SIZE, 'a sync marker'))) {
            throw corrupt('A sync marker is missing or damaged.');
          }
          if (this.#offset >= end) return;
          if (hasBlocks) yield* this.#block(await this.#loadBlock());
        } else {
          await this.#loadRecord();
          const batch = this.#records();
          if (batch.length > 0) yield batch;
        }
      }
    } catch (error) {
      throw located(error, { uri: file.uri, offset: this.#offset });
    }
  }

  /** Checks a declared size before anything is buffered for it. */
  async #need(size: number, limit: 'record' | 'block'): Promise<void> {
    const { limits, file } = this.source;
    if (size > limits[limit]) throw limitExceeded(limits, limit, `A ${limit} of ${size} bytes`);
    if (size > file.size - this.reader.offset) throw corrupt(`The data is cut short inside a ${limit}.`);
    await this.reader.need(size, `a ${limit}`);
  }

  async #loadRecord(): Promise<void> {
    const { reader } = this;
    await reader.need(RECORD_PREFIX, 'a record');
    const length = reader.buffer.readInt32BE(reader.at);
    const keyLength = reader.buffer.readInt32BE(reader.at + 4);
    if (keyLength < 0 || keyLength > length) throw corrupt(`A record of ${length} bytes has a key of ${keyLength}.`);
    await this.#need(RECORD_PREFIX + length, 'record');
  }

  /** The sound, whole records that are in the buffer. Anything else is left for `read` to look into. */
  #records(): Pair[] {
    const { reader } = this;
    const { buffer } = reader;
    const { key, value, codec, limits } = this.source;
    const keys = this.#keys.reset(buffer);
    const values = this.#values.reset(buffer);
    const batch: Pair[] = [];
    for (let bytes = 0; bytes < BATCH_BYTES && batch.length < COLUMN_LENGTH && reader.available >= RECORD_PREFIX; ) {
      const keyStart = reader.at + RECORD_PREFIX;
      const end = keyStart + buffer.readInt32BE(reader.at);
      const keyEnd = keyStart + buffer.readInt32BE(reader.at + 4);
      if (keyEnd < keyStart || keyEnd > end || end > buffer.length || end - reader.at > limits.record) break;
      try {
        if (codec) values.reset(inflate(codec, buffer.subarray(keyEnd, end)));
        const valueStart = codec ? 0 : keyEnd;
        const valueEnd = codec ? values.end : end;
        bytes += keyEnd - keyStart + valueEnd - valueStart;
        batch.push([keys.readExactly(key, keyStart, keyEnd), values.readExactly(value, valueStart, valueEnd)]);
      } catch (error) {
        this.#badRecord(error, reader.offset, buffer.subarray(keyStart, end));
      }
      reader.at = end;
    }
    return batch;
  }

  async #loadBlock(): Promise<{ count: number; size: number }> {
    const { reader } = this;
    const count = await readLength(reader, this.#lengths, 'a block');
    const parts: Buffer[] = [];
    while (parts.length < 4) {
      const size = await readLength(reader, this.#lengths, 'a block');
      await this.#need(size, 'block');
      parts.push(inflate(this.source.codec as BufferCodec, await reader.take(size, 'a block')));
    }
    const [keyLengths, keyBytes, valueLengths, valueBytes] = parts;
    this.#keySide.load(count, this.#lengths.reset(keyLengths), keyBytes);
    this.#valueSide.load(count, this.#lengths.reset(valueLengths), valueBytes);
    return { count, size: keyBytes.length + valueBytes.length };
  }

  *#block({ count, size }: { count: number; size: number }): Generator<Pair[]> {
    // Batches are cut by the block's mean record size, which keeps a byte count out of the loops.
    const step = Math.min(COLUMN_LENGTH, Math.ceil((BATCH_BYTES * count) / (size + 1)));
    for (let done = 0; done < count; done += step) {
      const batch = this.#blockPairs(Math.min(step, count - done));
      if (batch.length > 0) yield batch;
    }
  }

  #blockPairs(count: number): Pair[] {
    this.#keySide.advance(count);
    this.#valueSide.advance(count);
    const values = this.#valueSide.column();
    const keys = values && this.#keySide.column();
    return keys ? zip(keys, values, count) : this.#oneByOne(this.#keySide, this.#valueSide);
  }

  #oneByOne(keySide: BlockSide, valueSide: BlockSide): Pair[] {
    const { key, value } = this.source;
    const keys = this.#keys.reset(keySide.bytes);
    const values = this.#values.reset(valueSide.bytes);
    const batch: Pair[] = [];
    for (let i = 0, keyEnd = 0, valueEnd = 0; i < keySide.lengths.length; i++) {
      const keyStart = keyEnd;
      const valueStart = valueEnd;
      keyEnd += keySide.lengths[i];
      valueEnd += valueSide.lengths[i];
      try {
        batch.push([keys.readExactly(key, keyStart, keyEnd), values.readExactly(value, valueStart, valueEnd)]);
      } catch (error) {
        const raw = [keySide.bytes.subarray(keyStart, keyEnd), valueSide.bytes.subarray(valueStart, valueEnd)];
        this.#badRecord(error, this.#offset, Buffer.concat(raw));
      }
    }
    return batch;
  }

  #badRecord(error: unknown, offset: number, raw: Buffer): void {
    const { file } = this.source;
    file.badRecord(located(error, { uri: file.uri, offset }), raw);
  }
}

function zip(keys: ArrayLike<unknown>, values: ArrayLike<unknown>, count: number): Pair[] {
  const pairs = new Array<Pair>(count);
  for (let i = 0; i < count; i++) pairs[i] = [keys[i], values[i]];
  return pairs;
}

/** Some codecs store nothing at all for no bytes. */
function inflate(codec: BufferCodec, bytes: Buffer): Buffer {
  return bytes.length > 0 ? codec.decompress(bytes) : bytes;
}
