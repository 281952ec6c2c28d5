import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { FileStatus, FileSystem } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf, relativeTo } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import type { SaveMode } from '../format.js';
import { type Committer, clearedAway, type StagedSink, type Visible } from './committer.js';
import { type Entry, foldersOf, type Journal, type StagedFile, stampOf } from './journal.js';
import { JOURNAL, NEW, OLD, SUCCESS, share, WORK_FOLDER } from './layout.js';
import { PLAIN, RenameRecovery, stagedPath } from './rename-recovery.js';
import { isStagedFile } from './swap.js';

/**
 * Commits by renaming, on a local disk or HDFS. Every step moves something into or out of the staging folder, so each
 * can be undone, and a save that wakes up after another has cleared it away can do no harm.
 */
export class RenameCommitter implements Committer {
  readonly #store: StorePath;
  readonly #fs: FileSystem;
  readonly #target: string;

  constructor(store: StorePath) {
    this.#store = store;
    this.#fs = store.fs;
    this.#target = store.path;
  }

  async stage(staging: string, id: string, name: string): Promise<StagedSink> {
    const source = `_${id}`;
    const sink = await this.#fs.create(childOf(staging, source));
    return {
      keepsNothing: sink.keepsNothing,
      write: (chunk) => sink.write(chunk),
      close: () => sink.close(),
      abort: async () => {
        await sink.abort();
        await this.#fs.delete(childOf(staging, source)).catch(() => {});
      },
      staged: () => ({ name, source }),
    };
  }

  async secure(staging: string, files: StagedFile[]): Promise<StagedFile[]> {
    await writeText(this.#fs, childOf(staging, SUCCESS), '');
    await this.#fs.sync?.([...files.map((file) => stagedPath(staging, file)), staging]);
    const staged = new Map((await this.#fs.list(staging)).map((status) => [status.path, status]));
    return files.map((file) => {
      const status = staged.get(stagedPath(staging, file));
      if (!status) throw clearedAway(staging);
      return { ...file, ...stampOf(status) };
    });
  }

  async publishWhole(staging: string, files: StagedFile[], mode: SaveMode): Promise<void> {
    const fs = this.#fs;
    const isFile = files[0]?.name === '';
    const whole = isFile ? stagedPath(staging, files[0]) : childOf(staging, NEW);
    const all = [...files, { name: SUCCESS, source: SUCCESS }];
    if (!isFile) await this.#moveInto(whole, staging, all);
    try {
      const old = mode === 'overwrite' ? await fs.stat(this.#target) : undefined;
      // A file and a folder cannot replace each other in one step. The next save undoes half a swap.
      if (old && (old.type === 'file') !== isFile) {
        // What a losing attempt left would pass for a file that is yet to be published.
        for (const { path } of await fs.list(staging)) if (isStagedFile(path) && path !== whole) await fs.delete(path);
        await fs.rename(this.#target, childOf(staging, OLD), PLAIN);
      }
      await fs.rename(whole, this.#target, { overwrite: isFile && mode === 'overwrite' });
    } catch (error) {
      // The rename may have happened with its answer lost.
      if ((await fs.stat(whole)) || !(await fs.stat(staging))) {
        await mapConcurrently(isFile ? [] : all, PARALLEL_CALLS, (file) =>
          fs.rename(childOf(whole, file.name), stagedPath(staging, file), PLAIN).catch(orIfMissing(undefined)),
        );
        throw error;
      }
    }
    await fs.sync?.([parentOf(this.#target)]);
  }

  async planRemoval(folders: string[]): Promise<Entry[]> {
    const found = await mapConcurrently(folders, PARALLEL_CALLS, async (folder): Promise<FileStatus[]> => {
      if (folder === '') return this.#fs.list(this.#target);
      const status = await this.#fs.stat(childOf(this.#target, folder));
      return status ? [status] : [];
    });
    return found
      .flat()
      .map((status) => ({ name: relativeTo(this.#target, status.path), ...stampOf(status) }))
      .filter(({ name }) => name !== SUCCESS && name !== WORK_FOLDER);
  }

  async publish(staging: string, { adds, removes }: Journal): Promise<void> {
    const fs = this.#fs;
    const old = childOf(staging, OLD);
    const setAside = (name: string) => fs.rename(childOf(this.#target, name), childOf(old, name), PLAIN);
    const folders = [old, ...foldersOf(removes).map((name) => childOf(old, name))];
    await mapConcurrently(folders, PARALLEL_CALLS, (folder) => fs.mkdirs(folder));
    await mapConcurrently(folders, PARALLEL_CALLS, (folder) => share(fs, folder, this.#target));
    if (!(await fs.stat(childOf(staging, SUCCESS)))) {
      // With its `_SUCCESS` gone, this commit would pass for finished.
      await fs.delete(staging + JOURNAL);
      throw clearedAway(staging);
    }
    if (await fs.stat(childOf(this.#target, SUCCESS))) await setAside(SUCCESS);
    await fs.sync?.([this.#target]);
    await mapConcurrently(removes, PARALLEL_CALLS, ({ name }) => setAside(name));
    await this.#moveInto(this.#target, staging, adds);
    await fs.rename(childOf(staging, SUCCESS), childOf(this.#target, SUCCESS), PLAIN);
    await fs.sync?.([this.#target]);
  }

  inspect(staging: string, journal: Journal): Promise<Visible> {
    return new RenameRecovery(this.#store, staging, journal).inspect();
  }

  recover(staging: string, journal: Journal): Promise<boolean> {
    return new RenameRecovery(this.#store, staging, journal).recover();
  }

  async #moveInto(folder: string, staging: string, files: StagedFile[]): Promise<void> {
    const folders = [folder, ...foldersOf(files).map((name) => childOf(folder, name))];
    await mapConcurrently(folders, PARALLEL_CALLS, async (path) => {
      await this.#fs.mkdirs(path);
      const real = (await this.#fs.realPath?.(path)) ?? path;
      if (real === path || real.toLowerCase() !== path.toLowerCase()) return;
      const message = `This disk ignores case, so the partition folders ${nameOf(path)} and ${nameOf(real)} would be one.`;
      throw new HowdahError('UNSUPPORTED', `${message} Change the values, or save to another store.`);
    });
    await mapConcurrently(files, PARALLEL_CALLS, (file) =>
      this.#fs.rename(stagedPath(staging, file), childOf(folder, file.name), PLAIN),
    );
    await this.#fs.sync?.(folders);
  }
}
