import { mapConcurrently } from '../../base/async/concurrency.js';
import { chain, type Segment } from '../../base/async/iterators.js';
import { HowdahError, located } from '../../base/errors.js';
import type { InputFile } from '../../stores/input-file.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore } from '../../stores/registry.js';
import type { ReadJob, Split } from '../format.js';
import type { FileJob, FileReadOptions } from '../options.js';
import { BadRecords, checkSkipOptions } from './bad-records.js';
import { type FolderFilter, type Listed, listInputs, noteEmptyFiles, wholeRange } from './inputs.js';
import {
  type ByteRange,
  combineSplits,
  costOf,
  evenStarts,
  type FileSplit,
  rangesAt,
  SLOP,
  splitSizer,
  splitsAt,
} from './splits.js';
import { type FileRange, SMALL_FILE, StoredFile } from './stored-file.js';

/** Small files that a task fetches ahead of the one that it is reading. */
const READ_AHEAD = 8;
/** Beyond this many files, the hosts of the small ones are not worth a call each. */
const MANY_FILES = 1000;

type FileReader<T> = (file: InputFile, range: FileRange) => { items: AsyncIterable<T>; visit?(item: T): void };

/** Lists a format's files, cuts splits, skips bad data and gives each failure its file. */
export abstract class FileSource<Options = object> {
  /** The default of the option `combine`. */
  protected readonly combinesFiles: boolean = false;
  /** Whether `readFile` is called for a file of no bytes, because each file is a record. */
  protected readonly readsEmptyFiles: boolean = false;
  /** Whether a file named `.zip` stands for its entries. */
  protected readonly opensArchives: boolean = true;

  /** For a format whose files can be folders: given the names in a folder, the one to read in its place, if any. */
  protected fileOfFolder?(names: string[]): string | undefined;

  /** Asked only of a file that is large enough to cut. */
  protected isSplittable(_file: InputFile, _job: ReadJob<Options>): boolean | Promise<boolean> {
    return true;
  }

  /** The offsets where the splits of a file start, rising from 0. Runs in the driver, for each file that has bytes. */
  protected async splitStarts(file: InputFile, splitSize: number, job: ReadJob<Options>): Promise<number[]> {
    return file.size / splitSize > SLOP && (await this.isSplittable(file, job))
      ? evenStarts(file.size, splitSize)
      : [0];
  }

  /** @internal */
  protected async rangesOf(file: InputFile, splitSize: number, job: ReadJob<Options>): Promise<ByteRange[]> {
    return rangesAt(await this.splitStarts(file, splitSize, job), file.size);
  }

  /** The first input that is not empty, whole. */
  protected async firstFile(job: ReadJob<Options>): Promise<InputFile | undefined> {
    for (const found of await this.list(job)) for await (const file of this.filesIn(found, job)) return file;
    return undefined;
  }

  async getSplits(job: ReadJob<Options>): Promise<Split[]> {
    return this.splitsOf(await this.list(job), job);
  }

  /** @internal */
  protected list(job: ReadJob<Options>, wants?: FolderFilter): Promise<Listed[]> {
    checkSkipOptions(job.options);
    return listInputs(job, this.fileOfFolder?.bind(this), wants);
  }

  /** @internal What the driver may look into: the whole file, or the entries of an archive, unless they are empty. */
  protected async *filesIn(found: Listed, job: ReadJob<Options>): AsyncGenerator<InputFile> {
    const file = inspect(found, job);
    const fail = (error: unknown) => {
      throw blame(error, file);
    };
    for await (const member of this.#members(file, job, fail)) if (member.size > 0) yield member;
  }

  /** @internal */
  protected async splitsOf(listed: Listed[], job: ReadJob<Options>): Promise<FileSplit[]> {
    const options: FileReadOptions = job.options;
    if (!this.readsEmptyFiles) noteEmptyFiles(listed, job);
    const files = listed.filter(({ size }) => size > 0 || this.readsEmptyFiles);
    const total = (measure: (size: number) => number) => files.reduce((sum, file) => sum + measure(file.size), 0);
    const splitSizeFor = splitSizer(total(Number), options, job.conf);
    const perFile = await mapConcurrently(files, PARALLEL_CALLS, async (file) => {
      const ranges = await this.#cut(file, splitSizeFor(file.blockSize), job);
      const needsHosts = file.size > (files.length > MANY_FILES ? SMALL_FILE * 16 : 0);
      return splitsAt(wholeRange(file, options), ranges, needsHosts ? await file.fs.blocks?.(file.path) : []);
    });
    if (files.length === 0 || !(options.combine ?? this.combinesFiles)) return perFile.flat();
    return combineSplits(perFile.flat(), splitSizer(total(costOf), options, job.conf)(files[0].blockSize));
  }

  /** @internal What `read` gives for each file of the split, in turn. */
  protected eachFile<T>(split: Split, job: ReadJob<Options>, read: FileReader<T>): AsyncIterableIterator<T> {
    return chain(this.#files(split, job, read));
  }

  async *#files<T>(split: Split, job: ReadJob<Options>, read: FileReader<T>): AsyncGenerator<Segment<T>> {
    const ranges = (split as FileSplit).ranges.filter((range) => range.size > 0 || this.readsEmptyFiles);
    const ahead: { range: FileRange; file: StoredFile; bad: BadRecords }[] = [];
    for (let next = 0; next < ranges.length || ahead.length > 0; ) {
      for (; next < ranges.length && ahead.length <= READ_AHEAD; next++) {
        const range = ranges[next];
        const { fs, path } = await openStore(range.uri, job.conf);
        const bad = new BadRecords(range, job);
        const file = new StoredFile({ ...range, path }, fs, job, (error, raw) => bad.skipRecord(error, raw));
        file.prefetch();
        ahead.push({ range, file, bad });
      }
      const [{ range, file, bad }] = ahead.splice(0, 1);
      try {
        for await (const member of this.#members(file, job, (error) => bad.skipFile(blame(error, file)))) {
          if (member.size === 0 && !this.readsEmptyFiles) {
            job.warn(`${file.uri} has entries that are empty, so they have no records.`);
            continue;
          }
          try {
            const { items, visit } = read(member, range);
            yield {
              items,
              visit(item) {
                visit?.(item);
                return bad.hasUnsaved ? bad.save() : undefined;
              },
            };
          } catch (error) {
            bad.skipFile(blame(error, file, member.uri));
          }
        }
        await bad.close();
      } finally {
        await bad.abort();
      }
    }
  }

  #isArchive(file: InputFile): boolean {
    return this.opensArchives && file.size > 0 && /\.zip$/i.test(file.uri);
  }

  /** The file itself, or the entries of an archive that start in its range. */
  async *#members(
    file: StoredFile,
    job: ReadJob<Options>,
    onFailure: (error: unknown) => void,
  ): AsyncGenerator<InputFile> {
    try {
      yield* this.#isArchive(file) ? (await import('./archive-entries.js')).archiveEntries(file, job) : [file];
    } catch (error) {
      onFailure(error);
    }
  }

  async #cut(found: Listed, splitSize: number, job: ReadJob<Options>): Promise<ByteRange[]> {
    // What "the rest of a damaged file" is must not depend on the split size.
    if (found.size === 0 || (job.options as FileReadOptions).skipBad === 'files') return rangesAt([0], found.size);
    const file = inspect(found, job);
    if (this.#isArchive(file)) return rangesAt(evenStarts(file.size, splitSize), file.size);
    try {
      return await this.rangesOf(file, splitSize, job);
    } catch (error) {
      throw blame(error, file);
    }
  }
}

/** A whole file for the driver to look at. The task that reads it counts its bytes and its bad records. */
function inspect(found: Listed, job: FileJob): StoredFile {
  const io = { ...job, metrics: { ...job.metrics } };
  return new StoredFile(wholeRange(found, job.options), found.fs, io, (error) => {
    if (!job.options.skipBad || error.code === 'READER_BUG') throw error;
  });
}

/** A failure of the store is thrown as it is, so that it can never be skipped as bad data. */
export function blame(error: unknown, file: InputFile, uri = file.uri): HowdahError {
  const { storeFailure } = file as StoredFile;
  if (storeFailure instanceof HowdahError) throw storeFailure;
  if (storeFailure)
    throw new HowdahError('IO_FAILED', `Cannot read ${uri}: ${storeFailure}`, { uri, cause: storeFailure });
  return located(error, { uri });
}
