import { randomBytes } from 'node:crypto';
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { invalidOption } from '../../base/options.js';
import { preview } from '../../base/text/preview.js';
import type { BufferCodec } from '../../codecs/codec.js';
import { COLUMN_LENGTH, type ColumnCodec, columnCodecOf } from '../../schema/writables/columns.js';
import { DataOutput } from '../../schema/writables/data-output.js';
import { resolveWritable } from '../../schema/writables/resolve.js';
import type { Writable } from '../../schema/writables/writable.js';
import type { ByteSink } from '../../stores/file-system.js';
import { codecClassOf, loadCodec } from './compression.js';
import { type Header, markerOf, VERSION, writeHeader } from './header.js';
import type { SequenceLayoutOptions } from './options.js';

export type Layout = SequenceLayoutOptions & { keyClass: string; valueClass: string };

/** Hadoop's default. */
const SYNC_INTERVAL = 100 * 1024;
const WRITE_SIZE = 256 * 1024;

/** Checks the layout options and fills in their defaults. */
export function settleLayout<T extends SequenceLayoutOptions>(options: T, job: IoContext): T {
  const codec = options.codec === 'none' ? undefined : options.codec;
  const { compressionType = codec ? 'block' : 'none', metadata = {}, syncInterval = SYNC_INTERVAL } = options;
  if (!['none', 'record', 'block'].includes(compressionType)) {
    throw invalidOption('compressionType', "'none', 'record' or 'block'", compressionType);
  }
  if (metadata?.constructor?.name !== 'Object' || Object.values(metadata).some((text) => typeof text !== 'string')) {
    throw invalidOption('metadata', 'a plain object of strings', metadata);
  }
  if (!(syncInterval >= 0)) throw invalidOption('syncInterval', 'a number of bytes', syncInterval);
  if (options.codec === 'none' && compressionType !== 'none') {
    throw invalidOption('compressionType', "'none' if the codec is 'none'", compressionType);
  }
  if (codec) codecClassOf(codec);
  if (compressionType !== 'none') return { ...options, compressionType, codec: codec ?? 'deflate' };
  if (codec) job.warn(`The codec ${codec} is not used, because compressionType is 'none'.`);
  return { ...options, compressionType, codec: undefined };
}

/** Writes one SequenceFile. `append` only buffers: await `drain` after each batch. */
export class PairWriter {
  readonly #keyWritable: Writable;
  readonly #valueWritable: Writable;
  readonly #columns?: [keys: ColumnCodec, values: ColumnCodec];
  readonly #header: Header & { marker: Buffer };
  readonly #out = new DataOutput();

  readonly #keyLengths = new DataOutput();
  readonly #keys = new DataOutput();
  readonly #valueLengths = new DataOutput();
  readonly #values = new DataOutput();
  /** The four parts of a block, in their order. */
  readonly #parts = [this.#keyLengths, this.#keys, this.#valueLengths, this.#values];
  readonly #blockSize: number;
  readonly #syncInterval: number;
  #pairsInBlock = 0;
  #drained = 0;
  #lastSync = 0;

  static async open(sink: ByteSink, layout: Layout, job: IoContext): Promise<PairWriter> {
    const codecClass = layout.codec && codecClassOf(layout.codec);
    return new PairWriter(sink, await loadCodec(codecClass, limitsOf(job.conf)), { ...layout, codecClass }, job);
  }

  private constructor(
    private readonly sink: ByteSink,
    private readonly codec: BufferCodec | undefined,
    layout: Layout & { codecClass?: string },
    job: IoContext,
  ) {
    const { keyClass, valueClass, codecClass, compressionType = 'none', metadata = {} } = layout;
    const marker = markerOf(randomBytes(16));
    this.#header = { version: VERSION, keyClass, valueClass, compressionType, codecClass, metadata, marker };
    this.#keyWritable = resolveWritable(keyClass, job);
    this.#valueWritable = resolveWritable(valueClass, job);
    const [keys, values] = [columnCodecOf(this.#keyWritable), columnCodecOf(this.#valueWritable)];
    if (compressionType === 'block' && keys && values) this.#columns = [keys, values];
    this.#blockSize = job.conf.setting('io.seqfile.compress.blocksize');
    this.#syncInterval = layout.syncInterval ?? SYNC_INTERVAL;
    writeHeader(this.#header, this.#out);
  }

  /** Where a reader must start in order to meet the next pair: at that record, or at its block. */
  get position(): number {
    return this.#drained + this.#out.length;
  }

  append(key: unknown, value: unknown): void {
    if (this.#header.compressionType === 'block') this.#appendToBlock(key, value);
    else this.#appendRecord(key, value);
  }

  /** Writes the same bytes as `append` for each pair would. */
  appendAll(keys: unknown[], values: unknown[]): void {
    for (let from = 0; from < keys.length; from += COLUMN_LENGTH) {
      const to = Math.min(from + COLUMN_LENGTH, keys.length);
      if (this.#columns && this.#appendColumns(this.#columns, keys.slice(from, to), values.slice(from, to))) continue;
      for (let i = from; i < to; i++) this.append(keys[i], values[i]);
    }
  }

  async drain(atLeast = WRITE_SIZE): Promise<void> {
    if (this.#out.length < atLeast) return;
    this.#drained += this.#out.length;
    await this.sink.write(this.#out.take());
  }

  async close(): Promise<void> {
    if (this.#pairsInBlock > 0) this.#endBlock();
    await this.drain(1);
    await this.sink.close();
  }

  /** Returns where the key ends. */
  #serialize(key: unknown, keys: DataOutput, value: unknown, values: DataOutput): number {
    let keyEnd = -1;
    try {
      this.#keyWritable.write(key, keys);
      keyEnd = keys.length;
      this.#valueWritable.write(value, values);
      return keyEnd;
    } catch (error) {
      const option = keyEnd < 0 ? 'keyClass' : 'valueClass';
      throw misfit([key, value], option, this.#header[option], error);
    }
  }

  #appendRecord(key: unknown, value: unknown): void {
    const out = this.#out;
    if (this.position >= this.#lastSync + this.#syncInterval) {
      out.bytes(this.#header.marker);
      this.#lastSync = this.position;
    }
    const keyStart = out.claim(8) + 8;
    const keyEnd = this.#serialize(key, out, value, out);
    if (this.codec) {
      const compressed = this.codec.compress(out.buffer.subarray(keyEnd, out.length));
      out.length = keyEnd;
      out.bytes(compressed);
    }
    out.buffer.writeInt32BE(out.length - keyStart, keyStart - 8);
    out.buffer.writeInt32BE(keyEnd - keyStart, keyStart - 4);
  }

  #appendToBlock(key: unknown, value: unknown): void {
    const keys = this.#keys;
    const values = this.#values;
    const keyStart = keys.length;
    const valueStart = values.length;
    addLength(this.#keyLengths, this.#serialize(key, keys, value, values) - keyStart);
    addLength(this.#valueLengths, values.length - valueStart);
    // The count matters only where keys and values take no bytes.
    if (++this.#pairsInBlock >= this.#blockSize || keys.length + values.length >= this.#blockSize) this.#endBlock();
  }

  /** False, with nothing written, if a pair needs a closer look or the block should end among them. */
  #appendColumns([keyCodec, valueCodec]: [ColumnCodec, ColumnCodec], keys: unknown[], values: unknown[]): boolean {
    const before = this.#parts.map((part) => part.length);
    const isDone =
      keyCodec.write(keys, this.#keys, this.#keyLengths) &&
      valueCodec.write(values, this.#values, this.#valueLengths) &&
      this.#keys.length + this.#values.length < this.#blockSize;
    if (isDone) this.#pairsInBlock += keys.length;
    else for (const [at, part] of this.#parts.entries()) part.length = before[at];
    return isDone;
  }

  #endBlock(): void {
    const out = this.#out;
    out.bytes(this.#header.marker);
    out.writeVInt(this.#pairsInBlock);
    for (const part of this.#parts) {
      const compressed = (this.codec as BufferCodec).compress(part.peek());
      out.writeVInt(compressed.length);
      out.bytes(compressed);
      part.length = 0;
    }
    this.#pairsInBlock = 0;
  }
}

/** A length needs none of the checks that `writeVInt` makes, and is nearly always one byte. */
function addLength(out: DataOutput, length: number): void {
  if (length < 0x80) out.byte(length);
  else out.writeVInt(length);
}

export function misfit(record: unknown, option: string, className: string, cause: unknown): HowdahError {
  const advice = `Set ${option} to a class that holds every record, or use saveAsObjectFile, which holds any value.`;
  const message = `The record ${preview(record)} does not fit ${className}: ${messageOf(cause)} ${advice}`;
  return new HowdahError('TYPE_MISMATCH', message, { cause });
}
