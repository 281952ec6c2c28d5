import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { FileSystem, Upload, Uploads } from '../../stores/file-system.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import type { SaveMode } from '../format.js';
import { type Committer, isReloaded, noSafeMove, type StagedSink, someOf, type Visible } from './committer.js';
import { type Entry, foldersOf, type Journal, type StagedFile, stampOf } from './journal.js';
import { PUBLISHED, SUCCESS, UNDOING } from './layout.js';
import { deleteObjects, isFolderMarker, objectsIn } from './objects.js';
import { areOpen, noteUpload } from './open-uploads.js';
import { isUnchanged, namesOf, type Survey, survey } from './upload-survey.js';

const HALF_DONE = [
  'The commit is half done, and the rest of the new data is in open uploads. Once the server allows it, `howdah clean`',
  "on the folder or the next save finishes the commit. A save in mode 'overwrite' replaces it in any case.",
].join(' ');
const UNMARKED = 'All the new data is in place, so do not append it again: `howdah clean` on the folder adds _SUCCESS.';

/** Commits on an object store with no copy: tasks upload to the final names, and the job completes the uploads. */
export class UploadCommitter implements Committer {
  readonly #store: StorePath;
  readonly #fs: FileSystem;
  readonly #uploads: Uploads;
  readonly #marker: string;

  constructor(store: StorePath, uploads: Uploads) {
    this.#store = store;
    this.#fs = store.fs;
    this.#uploads = uploads;
    this.#marker = childOf(store.path, SUCCESS);
  }

  async stage(staging: string, _id: string, name: string, isNoted: boolean): Promise<StagedSink> {
    const onBegin = isNoted ? (upload: Upload) => noteUpload(this.#fs, staging, upload) : undefined;
    const sink = await this.#uploads.start(name ? childOf(this.#store.path, name) : this.#store.path, onBegin);
    let size = 0;
    return {
      write: (chunk) => {
        size += chunk.length;
        return sink.write(chunk);
      },
      close: () => sink.close(),
      abort: () => sink.abort(),
      staged: () => ({ name, source: sink.receipt(), size }),
    };
  }

  async secure(_staging: string, files: StagedFile[]): Promise<StagedFile[]> {
    return files;
  }

  async publishWhole(_staging: string, [file]: StagedFile[], mode: SaveMode): Promise<void> {
    await this.#uploads.complete(file.source as Upload, { overwrite: mode === 'overwrite' });
  }

  async planRemoval(folders: string[], adds: StagedFile[]): Promise<Entry[]> {
    const removes = [...(await objectsIn(this.#store, folders))].map(([name, object]) => ({
      name,
      ...stampOf(object),
    }));
    const isOpen = removes.length > 0 ? await areOpen(this.#uploads, adds) : [];
    const lost = namesOf(adds.filter((_, index) => isOpen[index] === false));
    if (lost.length === 0) return removes;
    const { uri } = this.#store;
    const message = `Cannot commit to ${uri}: the upload of ${someOf(lost)} has been aborted, perhaps by another job or`;
    throw new HowdahError('NOT_FOUND', `${message} a lifecycle rule. The old data is untouched. Run it again.`, {
      uri,
    });
  }

  async publish(staging: string, journal: Journal): Promise<void> {
    await this.#fs.delete(this.#marker);
    await this.#finish(staging, journal, journal.adds);
  }

  async inspect(staging: string, journal: Journal): Promise<Visible> {
    if (await this.#fs.stat(childOf(staging, PUBLISHED))) return 'all';
    if (!(await this.#fs.stat(this.#marker))) return 'part';
    const { published, oldKept, oldGone, taken, canUndo, seemsFinished } = await this.#survey(journal);
    if (seemsFinished || (published.length === journal.adds.length && oldKept.length === 0)) return 'all';
    if (published.length > 0) return 'part';
    return canUndo || (oldKept.length === 0 && isReloaded(oldGone, taken)) ? 'none' : 'part';
  }

  async recover(staging: string, journal: Journal): Promise<boolean> {
    let state = await this.#survey(journal);
    if (await this.#fs.stat(childOf(staging, UNDOING))) return this.#undo(staging, journal);
    if (state.seemsFinished || (await this.#fs.stat(childOf(staging, PUBLISHED)))) {
      if (state.published.length < journal.adds.length) return true;
      await this.#mark().catch((error) => Promise.reject(withAdvice(error, UNMARKED)));
      return true;
    }
    if (state.canFinish && (!state.canUndo || shouldFinish(state))) {
      try {
        await this.#finish(staging, state.journal, state.pending);
        return true;
      } catch (error) {
        state = await this.#survey(journal);
        if (state.canFinish && (!state.canUndo || state.pending.length === 0)) throw withAdvice(error, HALF_DONE);
      }
    }
    if (!state.canUndo) throw this.#stop(staging, state);
    return this.#undo(staging, journal);
  }

  async #finish(staging: string, { adds, removes, replaces }: Journal, pending: StagedFile[]): Promise<void> {
    // New names go first: until an old file has been replaced, the commit can still be undone. The largest of the
    // others then goes alone, since a server that has a rule about parts applies it only now.
    const old = new Set(namesOf(removes));
    const replacing = pending.filter(({ name }) => old.has(name)).sort((a, b) => (b.size ?? 0) - (a.size ?? 0));
    const fresh = pending.filter(({ name }) => !old.has(name));
    await this.#each(fresh, (upload) => this.#completeNew(upload));
    for (const files of [replacing.slice(0, 1), replacing.slice(1)]) {
      await this.#each(files, (upload) => this.#uploads.complete(upload, { overwrite: true }));
    }
    const added = new Set(namesOf(adds));
    const rest = removes.filter(({ name }) => !added.has(name));
    if (rest.length > 0) await this.#remove(rest, replaces);
    // `_SUCCESS` cannot be the record of the end, because other programs write and delete it.
    await writeText(this.#fs, childOf(staging, PUBLISHED), '');
    try {
      await this.#mark();
    } catch (error) {
      await this.#fs.delete(childOf(staging, PUBLISHED));
      throw error;
    }
  }

  async #completeNew(upload: Upload): Promise<void> {
    await this.#uploads.complete(upload).catch((error) => {
      // The server takes no conditions, so the listing before this has to do.
      if (hasCode(error, 'UNSUPPORTED')) return this.#uploads.complete(upload, { overwrite: true });
      throw error;
    });
  }

  /** Deletes those that are still as the journal says, but for the markers of folders that stay. */
  async #remove(removes: Entry[], folders: string[]): Promise<void> {
    const objects = await objectsIn(this.#store, folders);
    const going = new Set(namesOf(removes.filter((old) => isUnchanged(old, objects))));
    const staying = new Set(
      foldersOf([...objects.keys()].filter((name) => !going.has(name)).map((name) => ({ name }))),
    );
    const names = [...going].filter((name) => !(isFolderMarker(name) && staying.has(name.slice(0, -1))));
    await deleteObjects(this.#store, names);
  }

  async #undo(staging: string, journal: Journal): Promise<false> {
    // The open uploads are the proof that this is safe, and they are about to go.
    await writeText(this.#fs, childOf(staging, UNDOING), '');
    await this.#each(journal.adds, (upload) => this.#uploads.abort(upload));
    // A request of the dead save may have landed meanwhile.
    const state = await this.#survey(journal);
    const old = new Set(namesOf(state.journal.removes));
    if (state.published.some(({ name }) => old.has(name))) throw this.#stop(staging, state);
    await deleteObjects(this.#store, namesOf(state.published));
    if (journal.wasFinished) await this.#mark();
    return false;
  }

  async #mark(): Promise<void> {
    if (!(await this.#fs.stat(this.#marker))) await writeText(this.#fs, this.#marker, '');
  }

  #stop(staging: string, { journal, published, pending, lost, taken, oldKept, oldGone }: Survey): HowdahError {
    const reason =
      lost.length > 0
        ? `the new ${someOf(namesOf(lost))} has been aborted, deleted or replaced`
        : `another program has since written ${someOf(taken)}`;
    const whereabouts = [
      `Of the ${journal.adds.length} new files, ${published.length} are in the folder and ${pending.length} are open uploads.`,
      `Of the old files, ${oldKept.length} are in the folder, and ${oldGone.length} are left only if the bucket keeps versions.`,
    ];
    return noSafeMove(this.#store, staging, reason, whereabouts.join(' '));
  }

  #survey(journal: Journal): Promise<Survey> {
    return survey(this.#store, this.#uploads, journal);
  }

  #each<T>(files: StagedFile[], action: (upload: Upload) => Promise<T>): Promise<T[]> {
    return mapConcurrently(files, PARALLEL_CALLS, (file) => action(file.source as Upload));
  }
}

/** For a commit that could go either way. An append that nobody could see is undone, so that a rerun does not double it. */
function shouldFinish({ isMarked, published, pending, oldKept, oldGone }: Survey): boolean {
  if (isMarked) return pending.length === 0 && (published.length > 0 || oldKept.length === 0);
  return oldKept.length > 0 && oldGone.length === 0;
}

function withAdvice(error: unknown, advice: string): unknown {
  return error instanceof HowdahError
    ? new HowdahError(error.code, `${error.message} ${advice}`, { cause: error })
    : error;
}
