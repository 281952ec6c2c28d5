import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { FileSystem, Upload, Uploads } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { childOf, relativeTo } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import type { SaveMode } from '../format.js';
import { type Committer, foldersOf, type Journal, type StagedFile, type StagedSink } from './committer.js';
import { SUCCESS } from './layout.js';

/** Commits on an object store with no copy: tasks upload to the final names, and the job completes the uploads. */
export class UploadCommitter implements Committer {
  readonly #fs: FileSystem;
  readonly #uploads: Uploads;
  readonly #target: string;

  constructor(fs: FileSystem, uploads: Uploads, target: string) {
    this.#fs = fs;
    this.#uploads = uploads;
    this.#target = target;
  }

  async stage(_staging: string, _id: string, name: string): Promise<StagedSink> {
    const sink = await this.#uploads.start(name ? childOf(this.#target, name) : this.#target);
    return {
      write: (chunk) => sink.write(chunk),
      close: () => sink.close(),
      abort: () => sink.abort(),
      staged: () => ({ name, source: sink.receipt() }),
    };
  }

  async secure(): Promise<void> {}

  async publishWhole(_staging: string, [file]: StagedFile[], mode: SaveMode): Promise<void> {
    await this.#uploads.complete(file.source as Upload, { overwrite: mode === 'overwrite' });
  }

  async publish(_staging: string, journal: Journal): Promise<void> {
    const marker = childOf(this.#target, SUCCESS);
    await this.#fs.delete(marker);
    // New names go first: until an old file has been replaced, the commit can still be undone.
    const mayReplace = replaces(journal);
    for (const replacing of [false, true]) {
      const files = journal.adds.filter((file) => mayReplace(file) === replacing);
      await this.#each(files, (upload) => this.#uploads.complete(upload, { overwrite: true }));
    }
    const kept = new Set([...journal.adds.map((file) => file.name), ...foldersOf(journal.adds)]);
    await this.#remove(journal.removes, kept, new Set(foldersOf(journal.adds)));
    await writeText(this.#fs, marker, '');
  }

  async recover(staging: string, journal: Journal): Promise<boolean> {
    const { adds, removes } = journal;
    const marker = childOf(this.#target, SUCCESS);
    const published = async () => {
      const flags = await this.#each(adds, (upload) => this.#uploads.isComplete(upload));
      return adds.filter((_, index) => flags[index]);
    };
    if (removes.length > 0) {
      // A replaced object is gone for good, so an overwrite goes forward.
      try {
        await this.publish(staging, journal);
        return true;
      } catch (error) {
        const done = await published();
        if (done.length === adds.length || done.some(replaces(journal))) throw stuck(error);
      }
    } else if ((await this.#fs.stat(marker)) && (adds.length === 0 || (await published()).length > 0)) return true;
    await this.#each(adds, (upload) => this.#uploads.abort(upload));
    const done = await published();
    if (done.some(replaces(journal))) throw stuck(new HowdahError('NOT_FOUND', 'An upload is gone.'));
    await this.#each(done, (upload) => this.#fs.delete(upload.path));
    if (journal.wasFinished) await writeText(this.#fs, marker, '');
    return false;
  }

  /** Deletes what is at or below `names`, but for the new files and the folders that hold them. */
  async #remove(names: string[], kept: Set<string>, folders: Set<string>): Promise<void> {
    const remove = (name: string) => this.#fs.delete(childOf(this.#target, name), { recursive: true });
    await mapConcurrently(
      names.filter((name) => !kept.has(name)),
      PARALLEL_CALLS,
      remove,
    );
    // On S3 a name can be an old file and a new folder at once, or the reverse.
    await mapConcurrently(
      names.filter((name) => kept.has(name)),
      PARALLEL_CALLS,
      async (name) => {
        const path = childOf(this.#target, name);
        if (folders.has(name) && (await this.#fs.stat(path))?.type === 'file') await this.#fs.delete(path);
        const children = (await this.#fs.list(path).catch(orIfMissing([]))).filter((child) => !child.special);
        await this.#remove(
          children.map((child) => relativeTo(this.#target, child.path)),
          kept,
          folders,
        );
      },
    );
  }

  #each<T>(files: StagedFile[], action: (upload: Upload) => Promise<T>): Promise<T[]> {
    return mapConcurrently(files, PARALLEL_CALLS, (file) => action(file.source as Upload));
  }
}

/** The test for a new file that may take the place of an old one. */
function replaces({ removes }: Journal): (file: StagedFile) => boolean {
  const old = new Set(removes);
  return ({ name }) => old.has(name.split('/')[0]);
}

function stuck(error: unknown): unknown {
  if (!(error instanceof HowdahError)) return error;
  const advice =
    error.code === 'NOT_FOUND'
      ? 'Its uploads have been aborted, so it cannot be finished: delete the folder and save again.'
      : 'The new data is safe: `howdah clean` on the folder, or the next save to it, finishes the commit.';
  return new HowdahError(error.code, `${error.message} An overwrite is half done. ${advice}`, { cause: error });
}
