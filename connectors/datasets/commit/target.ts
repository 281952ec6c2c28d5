import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { FileStatus, Upload } from '../../stores/file-system.js';
import { moveTo, orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf, relativeTo } from '../../stores/uri.js';
import { gather } from '../../stores/whole-file.js';
import type { Committer, Journal } from './committer.js';
import { JOURNAL, PART_PATH, WORK_FOLDER, workBeside, workInside } from './layout.js';
import { OLD, RenameCommitter } from './rename-committer.js';
import { UploadCommitter } from './upload-committer.js';

/** The path that saves write to, with their work folders. */
export class Target {
  readonly store: StorePath;
  readonly committer: Committer;

  /** Follows links, so that a save writes through one and does not replace it. */
  static async resolve(uri: string, io: IoContext): Promise<Target> {
    const store = await openStore(uri, io.conf);
    return new Target(moveTo(store, (await store.fs.realPath?.(store.path)) ?? store.path));
  }

  constructor(store: StorePath) {
    const { fs, path } = store;
    this.store = store;
    this.committer = fs.uploads ? new UploadCommitter(fs, fs.uploads, path) : new RenameCommitter(fs, path);
  }

  /** The names in the folder, but for the work folder. */
  async children(): Promise<string[]> {
    const listed = await this.store.fs.list(this.store.path).catch(orIfMissing([]));
    // An object whose name is `..` cannot be addressed safely.
    return listed
      .filter((child) => !(child.special && this.store.fs.uploads))
      .map((child) => nameOf(child.path))
      .filter((name) => name !== WORK_FOLDER);
  }

  /** What is in a work folder. It may be in a place that this user may not see. */
  async work(folder: string): Promise<FileStatus[]> {
    const { fs } = this.store;
    try {
      return (await fs.stat(folder))?.type === 'directory' ? await fs.list(folder) : [];
    } catch (error) {
      return hasCode(error, 'ACCESS_DENIED') ? [] : orIfMissing([])(error);
    }
  }

  async journals(): Promise<string[]> {
    return (await this.work(workInside(this.store.path)))
      .map(({ path }) => path)
      .filter((path) => path.endsWith(JOURNAL));
  }

  /** Finishes or undoes an interrupted commit, and tells whether its data stands. The caller holds the lock. */
  async recover(staging: string): Promise<boolean> {
    const { fs } = this.store;
    const journal = await this.#readJournal(staging + JOURNAL);
    const isCommitted = journal !== undefined && (await this.committer.recover(staging, journal));
    await fs.delete(staging + JOURNAL);
    return isCommitted;
  }

  /** Puts back a target that a save had moved aside and not yet replaced. */
  async undoSwap(staging: string): Promise<boolean> {
    const { fs, path } = this.store;
    const old = childOf(staging, OLD);
    if (parentOf(staging) !== workBeside(path) || !(await fs.stat(old)) || (await fs.stat(path))) return false;
    await fs.rename(old, path);
    return true;
  }

  /** Removes a staging folder, unless a commit that is yet to be recovered needs it. */
  async discard(staging: string): Promise<boolean> {
    const { fs } = this.store;
    if (await fs.stat(staging + JOURNAL)) return false;
    if (!fs.uploads) await this.undoSwap(staging);
    await fs.delete(staging, { recursive: true });
    // This fails, as it should, while another save has files there.
    await fs.delete(parentOf(staging)).catch(() => {});
    return true;
  }

  /**
   * Aborts the open uploads that `isCandidate` picks, unless a save that is still registered may own them. Killed
   * attempts send no receipt, and two saves may upload to one name, so the last save to end clears up for all.
   */
  async sweepUploads(isCandidate: (upload: Upload & { started: number }) => boolean, tag?: string): Promise<number> {
    const { fs, path } = this.store;
    const { uploads } = fs;
    if (!uploads) return 0;
    // The uploads are listed first: a save registers before it starts any.
    const open = (await uploads.list(path)).filter(isCandidate);
    const inUse = new Map<string, Promise<boolean>>();
    const isInUse = (work: string) => {
      if (!inUse.has(work))
        inUse.set(
          work,
          this.work(work).then((files) => files.length > 0),
        );
      return inUse.get(work);
    };
    const aborted = await mapConcurrently(open, PARALLEL_CALLS, async (upload) => {
      if (!tag || !upload.path.includes(tag)) {
        for (const work of workFoldersAbove(upload.path)) if (await isInUse(work)) return false;
      }
      await uploads.abort(upload);
      return true;
    });
    return aborted.filter(Boolean).length;
  }

  /** Whether a save to this target could have started an upload. */
  couldOwn({ path }: Upload): boolean {
    const name = relativeTo(this.store.path, path);
    // A single file, the files of a single MapFile, or a part.
    return /^(|data|index)$/.test(name) || PART_PATH.test(name);
  }

  async #readJournal(path: string): Promise<Journal | undefined> {
    const bytes = await gather(this.store.fs.read(path)).catch(orIfMissing(undefined));
    let journal: Journal;
    try {
      journal = JSON.parse(String(bytes));
    } catch {
      // Its save was killed while writing it, and so before changing anything.
      return undefined;
    }
    const staysInside = (name: unknown) => typeof name === 'string' && !/(^|\/)\.{0,2}(\/|$)/.test(name);
    const isSound =
      journal?.version === 1 &&
      journal.removes.every(staysInside) &&
      journal.adds.every(
        ({ name, source }) =>
          staysInside(name) &&
          (typeof source === 'string' ? staysInside(source) : source.path === childOf(this.store.path, name)),
      );
    if (isSound) return journal;
    const { uri } = moveTo(this.store, path);
    throw new HowdahError('UNSUPPORTED', `${uri} is from a later version of Howdah, or from another folder.`, { uri });
  }
}

/** The work folders of every save that could write this file: as its one file, or as a part below partition folders. */
function workFoldersAbove(path: string): string[] {
  const folders = [workBeside(path)];
  for (let folder = parentOf(path); ; folder = parentOf(folder)) {
    folders.push(workInside(folder));
    if (!/=|^part-/.test(nameOf(folder))) return folders;
  }
}
