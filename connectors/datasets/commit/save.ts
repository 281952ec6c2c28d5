import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { Upload } from '../../stores/file-system.js';
import { openStore } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import { alreadyExists, type SavePlan } from './begin.js';
import { recoverAll } from './clean-up.js';
import { clearedAway, type Journal, type StagedFile, type StagedSink } from './committer.js';
import { JOURNAL, SUCCESS, workInside } from './layout.js';
import { withLock } from './lock.js';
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
    return this.#target.committer.stage(this.#plan.staging, id, name);
  }

  /** Publishes exactly these files. After a failure the old data is in place, or the error says how to go on. */
  async commit(files: StagedFile[]): Promise<void> {
    const { staging, mode, isFile, uri } = this.#plan;
    const { committer, store } = this.#target;
    try {
      if (!(await store.fs.stat(staging))) throw clearedAway(staging);
      await committer.secure(staging, files);
      if (parentOf(staging) === workInside(store.path)) await this.#commitInto(staging, files);
      else {
        await committer.publishWhole(staging, files, mode).catch(async (error) => {
          if (!hasCode(error, 'ALREADY_EXISTS') || isFile || mode === 'error' || mode === 'ignore') throw error;
          // Another save has made the folder meanwhile.
          await store.fs.mkdirs(workInside(store.path));
          await store.fs.rename(staging, this.#inside());
          await this.#commitInto(this.#inside(), files);
        });
      }
    } catch (error) {
      await this.#abortUploads(files);
      if (!hasCode(error, 'ALREADY_EXISTS')) throw error;
      if (mode !== 'ignore') throw alreadyExists(uri);
    }
    await this.end();
  }

  /** Removes what is left of this save, and nothing of any other that is running. Never throws. */
  async end(): Promise<void> {
    const { staging, tag, uri } = this.#plan;
    const target = this.#target;
    try {
      let isOver = await target.discard(staging);
      if (staging !== this.#inside() && !this.#plan.isFile && (await target.store.fs.stat(this.#inside()))) {
        isOver = await target.discard(this.#inside());
      }
      await target.store.fs.delete(parentOf(staging)).catch(() => {});
      if (isOver) await target.sweepUploads((upload) => target.couldOwn(upload), tag);
    } catch (error) {
      this.#io.warn(`Could not clear up after the save to ${uri}; \`howdah clean\` does that. ${messageOf(error)}`);
    }
  }

  async #commitInto(staging: string, adds: StagedFile[]): Promise<void> {
    const target = this.#target;
    const { fs, uri } = target.store;
    const { mode } = this.#plan;
    await withLock(target.store, nameOf(staging), this.#io, async (isHeld) => {
      await recoverAll(target, this.#io);
      const old = await target.children();
      if (old.length > 0 && (mode === 'error' || mode === 'ignore')) throw alreadyExists(uri);
      const removes = mode === 'overwrite' ? old.filter((name) => name !== SUCCESS) : [];
      const journal: Journal = { version: 1, adds, removes, wasFinished: old.includes(SUCCESS) };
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
        if (await target.recover(staging)) return;
        throw error;
      }
      await fs.delete(staging + JOURNAL).catch(() => {});
    });
  }

  /** The sweep in `end` would leave these for as long as another save to the target runs. */
  async #abortUploads(files: StagedFile[]): Promise<void> {
    const { fs } = this.#target.store;
    try {
      if (!fs.uploads || (await fs.stat(this.#plan.staging + JOURNAL))) return;
      for (const file of files) await fs.uploads.abort(file.source as Upload);
    } catch {
      // `end` tries again, and warns.
    }
  }

  #inside(): string {
    return childOf(workInside(this.#target.store.path), nameOf(this.#plan.staging));
  }
}
