import { crc32 } from 'node:zlib';
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { chunksOf } from '../../base/bytes/chunks.js';
import { type Limits, limitsOf } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { InputFile } from '../../stores/input-file.js';
import { gather } from '../../stores/whole-file.js';
import { placed } from '../damage.js';
import { codecs } from '../registry.js';
import { rawDeflate } from '../zlib.js';
import { damagedArchive, type Entry, readDirectory } from './directory.js';
import { checkEntryName } from './names.js';

const LOCAL_HEADER = 0x04034b50;
const LOCAL_HEADER_SIZE = 30;
const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Record<number, string> = { 12: 'bzip2', 93: 'zstd', 95: 'xz' };
/** Entries up to this size are fetched many at a time, and inflated with no trip to the thread pool. */
const SMALL = 1024 * 1024;

/** An entry of an archive. Its `size` is only the archive's word until it has been read. */
export interface ZipEntryFile extends InputFile {
  entryName: string;
}

/**
 * The entries that start in the task's range, as files. `choose` picks among the names of the whole archive. A read
 * that reaches an entry's end has checked its length and its CRC.
 */
export async function* zipEntries(
  archive: InputFile,
  job: IoContext,
  choose = (names: string[]) => names,
): AsyncGenerator<ZipEntryFile> {
  const reader = new EntryReader(archive, limitsOf(job.conf));
  const directory = await readDirectory(archive).catch((error) => {
    throw placed(error, archive.uri);
  });
  const entries = directory.filter(({ name, size }) => !name.endsWith('/') || size > 0);
  const chosen = new Set(choose(entries.map(({ name }) => name)));
  for (const entry of entries) {
    if (entry.offset < archive.start || entry.offset >= archive.end) continue;
    checkEntryName(entry.name, 'CORRUPT_DATA');
    if (!chosen.has(entry.name)) continue;
    // Nobody reads an empty file, so nothing else would notice that its length is wrong.
    if (entry.size === 0 && entry.crc !== 0) throw placed(mismatch(entry), archive.uri);
    const uri = `${archive.uri}!/${entry.name}`;
    const read = (start = 0, end = entry.size) => reader.read(entry, uri, start, end);
    const bytes = (start: number, end: number) => gather(read(start, end));
    yield { ...archive, entryName: entry.name, uri, size: entry.size, start: 0, end: entry.size, read, bytes };
  }
}

const mismatch = (entry: Entry) => damagedArchive("an entry's length or checksum does not match", entry.offset);

class EntryReader {
  #window: Buffer = Buffer.alloc(0);
  #windowStart = 0;
  readonly #archive: InputFile;
  readonly #limits: Limits;

  constructor(archive: InputFile, limits: Limits) {
    this.#archive = archive;
    this.#limits = limits;
  }

  /** A range costs as much as everything up to its end. */
  async *read(entry: Entry, uri: string, start: number, end: number): AsyncGenerator<Buffer> {
    const source = new ChunkReader(this.#storedBytes(entry), entry.offset);
    try {
      const header = await source.take(LOCAL_HEADER_SIZE, 'a ZIP entry');
      if (header.readUInt32LE() !== LOCAL_HEADER) throw damagedArchive('an entry has no header', entry.offset);
      await source.take(header.readUInt16LE(26) + header.readUInt16LE(28), 'a ZIP entry');
      let [position, crc] = [0, 0];
      for await (const chunk of this.#decompress(entry, chunksOf(source, entry.compressedSize))) {
        const from = position;
        position += chunk.length;
        crc = crc32(chunk, crc);
        // Checked before the last bytes go out, as a format may stop when it has them.
        if (position > entry.size || (position === entry.size && crc !== entry.crc)) throw mismatch(entry);
        if (position > start && from < end) yield chunk.subarray(Math.max(0, start - from), end - from);
        if (position >= end && end < entry.size) return;
      }
      if (position < entry.size) throw mismatch(entry);
    } catch (error) {
      // A codec counts from the start of the entry's data, which would mislead beside the archive's name.
      throw located(error, { uri, offset: entry.offset });
    } finally {
      await source.close();
    }
  }

  async *#storedBytes({ offset, end }: Entry): AsyncGenerator<Buffer> {
    if (end - offset > SMALL) return yield* this.#archive.read(offset, end);
    if (offset < this.#windowStart || end > this.#windowStart + this.#window.length) {
      this.#window = await this.#archive.bytes(offset, Math.max(end, Math.min(offset + SMALL, this.#archive.end)));
      this.#windowStart = offset;
    }
    // A copy, as the chunk belongs to the caller and the window may serve again.
    yield Buffer.from(this.#window.subarray(offset - this.#windowStart, end - this.#windowStart));
  }

  async *#decompress(entry: Entry, input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { method, size, compressedSize, encrypted } = entry;
    if (encrypted || !(method === STORED || method === DEFLATED || OTHER_METHODS[method])) {
      const problem = encrypted ? 'is encrypted' : `is compressed by method ${method}`;
      throw new HowdahError('UNSUPPORTED', `The ZIP entry ${problem}. Unpack the archive, and read its files.`);
    }
    if (method === STORED) yield* input;
    else if (method !== DEFLATED) yield* codecs.get(OTHER_METHODS[method]).decompress(input, this.#limits);
    else if (size > SMALL || compressedSize > SMALL) yield* rawDeflate.decompress(input);
    else yield rawDeflate.buffers(this.#limits).decompress(await gather(input), size);
  }
}
