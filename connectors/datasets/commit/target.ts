import { hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { moveTo, orIfMissing } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { type Committer, noSafeMove, type Visible } from './committer.js';
import { type Journal, readJournal, type StagedFile } from './journal.js';
import { JOURNAL, OLD, SUCCESS, WORK_FOLDER } from './layout.js';
import { abortAll, abortNoted } from './open-uploads.js';
import { RenameCommitter } from './rename-committer.js';
import { undoSwap } from './swap.js';
import { UploadCommitter } from './upload-committer.js';

/** The path that saves write to, with their work folders. */
export class Target {
  readonly store: StorePath;
  readonly committer: Committer;
  /** How many open uploads `discard` has aborted. */
  abortedUploads = 0;

  /** Follows links, so that a save writes through one and does not replace it. */
  static async resolve(uri: string, io: IoContext): Promise<Target> {
    const store = await openStore(uri, io.conf);
    return new Target(moveTo(store, (await store.fs.realPath?.(store.path)) ?? store.path));
  }

  constructor(store: StorePath) {
    this.store = store;
    this.committer = store.fs.uploads ? new UploadCommitter(store, store.fs.uploads) : new RenameCommitter(store);
  }

  /** The names in the folder, but for the work folder. None if it holds nothing else. */
  async children(): Promise<string[]> {
    const { fs, path } = this.store;
    // An object whose name is `..` cannot be addressed safely.
    const listed = (await fs.list(path).catch(orIfMissing([]))).filter(
      (child) => nameOf(child.path) !== WORK_FOLDER && !(child.special && fs.uploads),
    );
    const names = listed.map((child) => nameOf(child.path));
    if (!fs.uploads || !listed.every(isFolder)) return names;
    // Some servers list a folder that holds only deleted objects or open uploads.
    for (const child of listed) if (await fs.stat(child.path)) return names;
    return [];
  }

  /** What the folder shows of each commit that has a journal, leaving out those that a finished one has made void. */
  async inspect(stagings: string[]): Promise<Map<string, Visible>> {
    const shown = new Map<string, Visible>();
    const superseded: string[] = [];
    for (const staging of stagings) {
      let visible: Visible | undefined;
      try {
        const journal = await readJournal(this.store, staging);
        visible = journal && (await this.committer.inspect(staging, journal));
        if (journal && visible === 'all') superseded.push(...supersededBy(staging, journal));
      } catch (error) {
        if (hasCode(error, 'NOT_FOUND') || hasCode(error, 'CONFLICT')) visible = 'part';
        else if (!hasCode(error, 'ACCESS_DENIED') && !hasCode(error, 'UNSUPPORTED')) throw error;
      }
      // With no journal that can be read, `_SUCCESS` is all there is to go by.
      shown.set(staging, visible ?? ((await this.store.fs.stat(childOf(this.store.path, SUCCESS))) ? 'none' : 'part'));
    }
    for (const staging of superseded) shown.delete(staging);
    return shown;
  }

  /** Finishes or undoes an interrupted commit, and tells whether its data stands. The caller holds the lock. */
  async recover(staging: string, journal: Journal | undefined): Promise<boolean> {
    const { fs } = this.store;
    if (journal) return this.committer.recover(staging, journal);
    // A save that was killed while writing its journal has moved nothing.
    const old = childOf(staging, OLD);
    if (fs.uploads || !(await fs.stat(staging + JOURNAL)) || !(await fs.stat(old))) return false;
    const whereabouts = `Any old data that the folder lacks is in ${moveTo(this.store, old).uri}.`;
    throw noSafeMove(this.store, staging, 'its journal is damaged', whereabouts);
  }

  /** Deletes the journal of a finished commit, and before it all that is left of those which it has made void. */
  async retire(staging: string, journal: Journal): Promise<void> {
    const { fs } = this.store;
    for (const dead of supersededBy(staging, journal)) {
      await abortAll(fs, (await readJournal(this.store, dead))?.adds ?? []);
      await fs.delete(dead + JOURNAL);
      await this.discard(dead);
    }
    await fs.delete(staging + JOURNAL);
  }

  /** Removes a staging folder, unless a commit that is yet to be recovered needs it. */
  async discard(staging: string, published: StagedFile[] = []): Promise<boolean> {
    const { fs } = this.store;
    if (await fs.stat(staging + JOURNAL)) return false;
    await undoSwap(this.store, staging);
    const aborted = await abortNoted(this.store, staging, published);
    this.abortedUploads += aborted;
    await fs.delete(staging, { recursive: true });
    // This fails, as it should, while another save has files there.
    await fs.delete(parentOf(staging)).catch(() => {});
    return true;
  }
}

/** The staging folders of the saves that a journal supersedes. */
export function supersededBy(staging: string, journal: Journal | undefined): string[] {
  return journal?.supersedes.map((name) => childOf(parentOf(staging), name)) ?? [];
}
