import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { FileSystem } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import type { SaveMode } from '../format.js';
import { type Committer, clearedAway, foldersOf, type Journal, type StagedFile, type StagedSink } from './committer.js';
import { SUCCESS } from './layout.js';

/** In a staging folder: where old data waits until the commit is over. */
export const OLD = '_old';
const NEW = '_new';

/** For a name that is known to be free. Refusing to replace a local file takes two steps, a link and an unlink. */
const PLAIN = { overwrite: true };

/**
 * Commits by renaming, on a local disk or HDFS. Every step moves something into or out of the staging folder, so each
 * can be undone, and a save that wakes up after another has cleared it away can do no harm.
 */
export class RenameCommitter implements Committer {
  readonly #fs: FileSystem;
  readonly #target: string;

  constructor(fs: FileSystem, target: string) {
    this.#fs = fs;
    this.#target = target;
  }

  async stage(staging: string, id: string, name: string): Promise<StagedSink> {
    const source = `_${id}`;
    const sink = await this.#fs.create(childOf(staging, source));
    return {
      write: (chunk) => sink.write(chunk),
      close: () => sink.close(),
      abort: async () => {
        await sink.abort();
        await this.#fs.delete(childOf(staging, source)).catch(() => {});
      },
      staged: () => ({ name, source }),
    };
  }

  async secure(staging: string, files: StagedFile[]): Promise<void> {
    await writeText(this.#fs, childOf(staging, SUCCESS), '');
    await this.#fs.sync?.([...files.map((file) => stagedPath(staging, file)), staging]);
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
      if (old && (old.type === 'file') !== isFile) await fs.rename(this.#target, childOf(staging, OLD));
      await fs.rename(whole, this.#target, { overwrite: isFile && mode === 'overwrite' });
    } catch (error) {
      // The rename may have happened with its answer lost.
      if ((await fs.stat(whole)) || !(await fs.stat(staging))) {
        if (!isFile) await this.#moveOutOf(whole, staging, all);
        throw error;
      }
    }
    await fs.sync?.([parentOf(this.#target)]);
  }

  async publish(staging: string, { adds, removes }: Journal): Promise<void> {
    const fs = this.#fs;
    const setAside = (name: string) => fs.rename(childOf(this.#target, name), childOf(staging, OLD, name), PLAIN);
    await fs.mkdirs(childOf(staging, OLD));
    if (!(await fs.stat(childOf(staging, SUCCESS)))) throw clearedAway(staging);
    if (await fs.stat(childOf(this.#target, SUCCESS))) await setAside(SUCCESS);
    await fs.sync?.([this.#target]);
    await mapConcurrently(removes, PARALLEL_CALLS, setAside);
    await this.#moveInto(this.#target, staging, adds);
    await fs.rename(childOf(staging, SUCCESS), childOf(this.#target, SUCCESS), PLAIN);
    await fs.sync?.([this.#target]);
  }

  async recover(staging: string, { adds }: Journal): Promise<boolean> {
    const fs = this.#fs;
    const staged = new Set((await fs.list(staging)).map((file) => nameOf(file.path)));
    if (!staged.has(SUCCESS)) return true;
    const published = adds.filter((file) => !staged.has(file.source as string));
    await this.#moveOutOf(this.#target, staging, published);
    const old = (await fs.list(childOf(staging, OLD)).catch(orIfMissing([]))).map((file) => nameOf(file.path));
    if (published.length > 0 || old.length > 0) {
      // Only empty folders go.
      for (const folder of foldersOf(adds).reverse()) await fs.delete(childOf(this.#target, folder)).catch(() => {});
    }
    const restore = (name: string) => fs.rename(childOf(staging, OLD, name), childOf(this.#target, name), PLAIN);
    await mapConcurrently(
      old.filter((name) => name !== SUCCESS),
      PARALLEL_CALLS,
      restore,
    );
    if (old.includes(SUCCESS)) await restore(SUCCESS);
    await fs.sync?.([this.#target]);
    return false;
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

  async #moveOutOf(folder: string, staging: string, files: StagedFile[]): Promise<void> {
    await mapConcurrently(files, PARALLEL_CALLS, (file) =>
      this.#fs.rename(childOf(folder, file.name), stagedPath(staging, file), PLAIN).catch(orIfMissing(undefined)),
    );
  }
}

function stagedPath(staging: string, file: StagedFile): string {
  return childOf(staging, file.source as string);
}
