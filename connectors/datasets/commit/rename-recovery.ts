import { setTimeout } from 'node:timers/promises';
import { mapConcurrently } from '../../base/async/concurrency.js';
import type { HowdahError } from '../../base/errors.js';
import type { FileStatus, FileSystem } from '../../stores/file-system.js';
import { moveTo, orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf, relativeTo } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import { isReloaded, noSafeMove, someOf, type Visible } from './committer.js';
import { foldersOf, isSameFile, type Journal, type StagedFile } from './journal.js';
import { OLD, SUCCESS } from './layout.js';

/** For a name that is known to be free. Refusing to replace a local file takes two steps, a link and an unlink. */
export const PLAIN = { overwrite: true };

/** How coarse the times of a disk can be. */
const TIME_SLACK_MS = 2000;

export function stagedPath(staging: string, file: StagedFile): string {
  return childOf(staging, file.source as string);
}

/** A new file is still `staged`, or else what has its name in the target is `ours`, `foreign`, `doubtful` or `gone`. */
type Standing = 'staged' | 'ours' | 'foreign' | 'doubtful' | 'gone';

/** Undoes an interrupted commit by renames. Whatever is in `_old` is the old data, since only the commit put it there. */
export class RenameRecovery {
  readonly #store: StorePath;
  readonly #fs: FileSystem;
  readonly #staging: string;
  readonly #journal: Journal;

  constructor(store: StorePath, staging: string, journal: Journal) {
    this.#store = store;
    this.#fs = store.fs;
    this.#staging = staging;
    this.#journal = journal;
  }

  async inspect(): Promise<Visible> {
    const adds = await this.#surveyAdds();
    if (!adds) return 'all';
    if (!(await this.#fs.stat(this.#inTarget(SUCCESS)))) return 'part';
    if (adds.ours.length > 0) return adds.ours.length === this.#journal.adds.length ? 'all' : 'part';
    const { moves, clashes } = await this.#planRestore([]);
    if (moves.length + clashes.length + adds.doubtful.length === 0) return 'none';
    const taken = [...clashes, ...[...adds.foreign, ...adds.doubtful].map(({ name }) => name)];
    return isReloaded([...moves, ...clashes], taken) && !(await this.#showsOldData()) ? 'none' : 'part';
  }

  async recover(): Promise<boolean> {
    const fs = this.#fs;
    const adds = await this.#surveyAdds();
    if (!adds) return true;
    if (adds.doubtful.length > 0 && (this.#journal.version === 1 || (await this.#renameKeepsStamp()))) {
      throw this.#stop(`${someOf(adds.doubtful.map(({ name }) => name))} may have been changed by another program`);
    }
    const published = [...adds.ours, ...adds.doubtful];
    const isMarked = (await fs.stat(this.#inTarget(SUCCESS))) !== undefined;
    if (isMarked && published.length > 0 && published.length === this.#journal.adds.length) {
      // Readers have been told that the folder is finished, and it is.
      await fs.delete(childOf(this.#staging, SUCCESS));
      return true;
    }
    const { moves, clashes } = await this.#planRestore(published);
    if (clashes.length > 0) throw this.#stop(`another program has since written ${someOf(clashes)}`);
    // The folder may have been loaded afresh, and then the old data must not come back.
    if (isMarked && moves.length > 0) throw this.#stop(`another program has since written ${SUCCESS}`);
    if (!isMarked || published.length > 0) await this.#undo(published, [...adds.foreign, ...adds.gone]);
    return false;
  }

  async #undo(published: StagedFile[], lost: StagedFile[]): Promise<void> {
    const fs = this.#fs;
    const staged = (file: StagedFile) => stagedPath(this.#staging, file);
    // With these in place, a repeat of this recovery cannot take a restored file for a published one.
    await mapConcurrently(lost, PARALLEL_CALLS, (file) => writeText(fs, staged(file), ''));
    await mapConcurrently(published, PARALLEL_CALLS, (file) =>
      fs.rename(this.#inTarget(file.name), staged(file), PLAIN).catch(orIfMissing(undefined)),
    );
    for (const folder of foldersOf(this.#journal.adds).reverse()) {
      const path = this.#inTarget(folder);
      const status = await fs.stat(path);
      // Only an empty folder goes.
      if (status && (await this.#isRealFolder(status))) await fs.delete(path).catch(() => {});
    }
    const restore = (name: string) => fs.rename(this.#inOld(name), this.#inTarget(name));
    const { moves, clashes } = await this.#planRestore([]);
    if (clashes.length > 0) throw this.#stop(`another program has since written ${someOf(clashes)}`);
    await mapConcurrently(moves, PARALLEL_CALLS, restore);
    if ((await fs.stat(this.#inOld(SUCCESS))) && !(await fs.stat(this.#inTarget(SUCCESS)))) await restore(SUCCESS);
    await fs.sync?.([this.#store.path, ...new Set(moves.map((name) => parentOf(this.#inTarget(name))))]);
  }

  /** `undefined` when the commit has finished, as its last step takes `_SUCCESS` out of the staging folder. */
  async #surveyAdds(): Promise<Record<Standing, StagedFile[]> | undefined> {
    const listed = await this.#fs.list(this.#staging).catch(orIfMissing(undefined));
    const staged = new Set(listed?.map(({ path }) => nameOf(path)));
    if (listed && !staged.has(SUCCESS)) return undefined;
    const adds: Record<Standing, StagedFile[]> = { staged: [], ours: [], foreign: [], doubtful: [], gone: [] };
    await mapConcurrently(this.#journal.adds, PARALLEL_CALLS, async (file) => {
      adds[staged.has(file.source as string) ? 'staged' : await this.#standingOf(file)].push(file);
    });
    if (listed) return adds;
    if (adds.ours.length === this.#journal.adds.length) return undefined;
    const whereabouts = `The folder holds ${adds.ours.length} of the ${this.#journal.adds.length} new files.`;
    throw noSafeMove(this.#store, this.#staging, 'its staging folder has been removed', whereabouts);
  }

  async #standingOf(file: StagedFile): Promise<Standing> {
    const status = await this.#fs.stat(this.#inTarget(file.name));
    if (!status) return 'gone';
    if (isFolder(status)) return 'foreign';
    const { version, written = 0 } = this.#journal;
    // A task wrote each file before the journal was written.
    if (version === 1) return status.modified <= written + TIME_SLACK_MS ? 'ours' : 'doubtful';
    if (isSameFile(file, status)) return 'ours';
    return status.size === file.size ? 'doubtful' : 'foreign';
  }

  /** The renames that would put the old data back once `published` has left, and the names that are in their way. */
  async #planRestore(published: StagedFile[]): Promise<{ moves: string[]; clashes: string[] }> {
    const ours = new Set(published.map(({ name }) => name));
    const ourFolders = new Set(foldersOf(this.#journal.adds));
    const [moves, clashes]: string[][] = [[], []];
    for (let folders = [childOf(this.#staging, OLD)]; folders.length > 0; ) {
      const lists = await mapConcurrently(folders, PARALLEL_CALLS, (path) =>
        this.#fs.list(path).catch(orIfMissing([])),
      );
      folders = [];
      await mapConcurrently(lists.flat(), PARALLEL_CALLS, async (old) => {
        const name = relativeTo(childOf(this.#staging, OLD), old.path);
        if (name === SUCCESS) return;
        const now = await this.#fs.stat(this.#inTarget(name));
        if (!now || ours.has(name)) moves.push(name);
        else if (isFolder(now) && (await this.#isRealFolder(old))) folders.push(old.path);
        else if (isFolder(now) && ourFolders.has(name) && (await this.#holdsOnly(name, ours))) moves.push(name);
        // A restore that was killed between its link and its unlink leaves the one file in both places.
        else if (old.version === undefined || !isSameFile(old, now)) clashes.push(name);
      });
    }
    return { moves, clashes: clashes.sort() };
  }

  async #holdsOnly(folder: string, ours: Set<string>): Promise<boolean> {
    for (const child of await this.#fs.list(this.#inTarget(folder))) {
      const name = relativeTo(this.#store.path, child.path);
      if (!(isFolder(child) ? await this.#holdsOnly(name, ours) : ours.has(name))) return false;
    }
    return true;
  }

  async #showsOldData(): Promise<boolean> {
    const shown = await mapConcurrently(this.#journal.removes, PARALLEL_CALLS, async (old) => {
      const now = !(await this.#fs.stat(this.#inOld(old.name))) && (await this.#fs.stat(this.#inTarget(old.name)));
      return now && (isFolder(now) || this.#journal.version === 1 || isSameFile(old, now));
    });
    return shown.some(Boolean);
  }

  /** A plug-in store may give a file a new version as it renames it. Its files are then known by their sizes alone. */
  async #renameKeepsStamp(): Promise<boolean> {
    const [from, to] = [childOf(this.#staging, '_before'), childOf(this.#staging, '_after')];
    await writeText(this.#fs, from, '');
    const before = await this.#fs.stat(from);
    await setTimeout(5);
    await this.#fs.rename(from, to, PLAIN);
    const after = await this.#fs.stat(to);
    return !before || !after || isSameFile(before, after);
  }

  /** False for a link to a folder. */
  async #isRealFolder(status: FileStatus): Promise<boolean> {
    const fs = this.#fs;
    if (!isFolder(status) || !fs.realPath) return isFolder(status);
    return (await fs.realPath(status.path)) === childOf(await fs.realPath(parentOf(status.path)), nameOf(status.path));
  }

  #stop(reason: string): HowdahError {
    const { uri } = moveTo(this.#store, this.#staging);
    const old = this.#journal.removes.length > 0 ? `in ${childOf(uri, OLD)}, and any rest of it is ` : '';
    const whereabouts = `The old data is ${old}in the folder. The new files that are not in the folder are in ${uri}.`;
    return noSafeMove(this.#store, this.#staging, reason, whereabouts);
  }

  #inTarget(name: string): string {
    return childOf(this.#store.path, name);
  }

  #inOld(name: string): string {
    return childOf(this.#staging, OLD, name);
  }
}
