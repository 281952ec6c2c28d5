import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { openStore } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import { alreadyExists, type SavePlan } from './begin.js';
import { clearedAway, type StagedSink } from './committer.js';
import { type Journal, readJournal, type StagedFile } from './journal.js';
import { JOURNAL, OLD, SUCCESS, share, workInside } from './layout.js';
import { withLock } from './lock.js';
import { abortAll, couldOwn, sweepUploads } from './open-uploads.js';
import { recoverJournals, refuseStuck, retire } from './recovery.js';
import { covers, partitionsOf } from './replaced-partitions.js';
import { Target } from './target.js';

export { planSave, register } from './begin.js';

/** One save, as a task or the driver sees it. */
export class Save {
  readonly #plan: SavePlan;
  readonly #target: Target;
  readonly #io: IoContext;

  static async open(plan: SavePlan, io: IoContext): Promise<Save> {
    return new Save(plan, new Target(await openStore(plan.uri, io.conf)), io);
  }

  private constructor(plan: SavePlan, target: Target, io: IoContext) {
    this.#plan = plan;
    this.#target = target;
    this.#io = io;
  }

  stage(id: string, name: string): Promise<StagedSink> {
    return this.#target.committer.stage(this.#plan.staging, id, name, this.#plan.notesUploads);
  }

  /** Publishes exactly these files. After a failure the old data is in place, or the error says how to go on. */
  async commit(staged: StagedFile[]): Promise<void> {
    const { staging, mode, uri } = this.#plan;
    const { committer, store } = this.#target;
    try {
      if (!(await store.fs.stat(staging))) throw clearedAway(staging);
      const files = await committer.secure(staging, staged);
      if (parentOf(staging) === workInside(store.path)) await this.#commitInto(staging, files);
      else await this.#commitWhole(files);
    } catch (error) {
      await this.#abortUploads(staged);
      if (!hasCode(error, 'ALREADY_EXISTS')) throw error;
      if (mode === 'ignore') return this.end();
      if (mode === 'error') throw alreadyExists(uri);
      const message = `Another program wrote to ${uri} during this save's commit. Run it again. ${messageOf(error)}`;
      throw new HowdahError('CONFLICT', message, { uri, cause: error });
    }
    await this.end(staged);
  }

  /** Removes what is left of this save, and nothing of any other that is running. Never throws. */
  async end(published?: StagedFile[]): Promise<void> {
    const { staging, tag, uri, isFile, stuckSwaps } = this.#plan;
    const target = this.#target;
    const { store } = target;
    try {
      for (const dead of published ? stuckSwaps : []) {
        await store.fs.delete(dead, { recursive: true });
        await store.fs.delete(parentOf(dead)).catch(() => {});
      }
      let isOver = await target.discard(staging, published);
      if (staging !== this.#inside() && !isFile && (await store.fs.stat(this.#inside()))) {
        isOver = await target.discard(this.#inside());
      }
      await store.fs.delete(parentOf(staging)).catch(() => {});
      if (isOver) await sweepUploads(store, (upload) => couldOwn(store, upload), tag);
    } catch (error) {
      this.#io.warn(`Could not clear up after the save to ${uri}; \`howdah clean\` does that. ${messageOf(error)}`);
    }
  }

  async #commitWhole(files: StagedFile[]): Promise<void> {
    const { staging, mode, isFile } = this.#plan;
    const { fs, path } = this.#target.store;
    try {
      await this.#target.committer.publishWhole(staging, files, mode);
    } catch (error) {
      if (!hasCode(error, 'ALREADY_EXISTS') || isFile || mode === 'error' || mode === 'ignore') throw error;
      if (await fs.stat(childOf(staging, OLD))) throw error;
      // Another save has made the folder meanwhile.
      await fs.mkdirs(workInside(path));
      await fs.rename(staging, this.#inside());
      for (const folder of [workInside(path), this.#inside()]) await share(fs, folder, path);
      await this.#commitInto(this.#inside(), await this.#target.committer.secure(this.#inside(), files));
    }
  }

  async #commitInto(staging: string, adds: StagedFile[]): Promise<void> {
    const target = this.#target;
    const { fs, uri } = target.store;
    await withLock(target.store, nameOf(staging), this.#io, async (isHeld) => {
      const journal = await this.#planCommit(adds);
      try {
        await writeText(fs, staging + JOURNAL, JSON.stringify(journal));
        await fs.sync?.([staging + JOURNAL, parentOf(staging)]);
        if (!(await isHeld())) {
          // The folder may have changed since it was listed, so the journal must not be acted on.
          await fs.delete(staging + JOURNAL);
          throw new HowdahError('CONFLICT', `This save stalled, and another took over ${uri}. Run it again.`, { uri });
        }
        await target.committer.publish(staging, journal);
      } catch (error) {
        // Recovery reads the stored journal: without one, another save has already dealt with this commit.
        if (!(await target.recover(staging, await readJournal(target.store, staging)))) {
          await fs.delete(staging + JOURNAL);
          throw error;
        }
      }
      await retire(target, staging, journal, this.#io);
      if (journal.supersedes.length > 0) this.#io.warn(`This save has replaced what an unfinished one left in ${uri}.`);
    });
  }

  async #planCommit(adds: StagedFile[]): Promise<Journal> {
    const target = this.#target;
    const { mode, uri } = this.#plan;
    const { stuck } = await recoverJournals(target, this.#io);
    const replaces =
      mode === 'overwritePartitions'
        ? await partitionsOf(adds, target.store, this.#io)
        : mode === 'overwrite'
          ? ['']
          : [];
    refuseStuck(stuck.filter(({ journal }) => replaces.length === 0 || !covers(replaces, journal)));
    if ((mode === 'error' || mode === 'ignore') && (await target.children()).length > 0) throw alreadyExists(uri);
    return {
      version: 2,
      adds,
      replaces,
      removes: await target.committer.planRemoval(replaces, adds),
      supersedes: stuck.map(({ staging }) => nameOf(staging)),
      wasFinished: (await target.store.fs.stat(childOf(target.store.path, SUCCESS))) !== undefined,
    };
  }

  /** The sweep in `end` would leave these for as long as another save to the target runs. */
  async #abortUploads(files: StagedFile[]): Promise<void> {
    const { fs } = this.#target.store;
    try {
      if (fs.uploads && !(await fs.stat(this.#plan.staging + JOURNAL))) await abortAll(fs, files);
    } catch {
      // `end` tries again, and warns.
    }
  }

  #inside(): string {
    return childOf(workInside(this.#target.store.path), nameOf(this.#plan.staging));
  }
}
