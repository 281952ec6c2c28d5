import { HowdahError, hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { ByteSink } from '../../stores/file-system.js';
import { moveTo } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import type { SaveMode } from '../format.js';
import { type Entry, folderOf, type Journal, type StagedFile } from './journal.js';
import { JOURNAL } from './layout.js';

export type CommitContext = Pick<IoContext, 'conf' | 'warn' | 'signal'>;

export interface StagedSink extends ByteSink {
  /** Ready once the sink has closed. */
  staged(): StagedFile;
}

/** What a folder shows of a commit that has a journal: none of it, all of it, or a part. */
export type Visible = 'none' | 'all' | 'part';

/** How one kind of store hides files and then shows them. `staging` is the path of one save's own folder. */
export interface Committer {
  /** `id` is unique within the save. With `isNoted`, the staging folder gets a note of each upload. */
  stage(staging: string, id: string, name: string, isNoted: boolean): Promise<StagedSink>;
  /** Makes the staged files safe from a power cut, and gives them as the journal names them. */
  secure(staging: string, files: StagedFile[]): Promise<StagedFile[]>;
  /** Publishes a whole target in one step. ALREADY_EXISTS if there is one, unless `mode` is `overwrite`. */
  publishWhole(staging: string, files: StagedFile[], mode: SaveMode): Promise<void>;
  /** What must go for `adds` to replace these folders. Fails if they could not then be published. */
  planRemoval(folders: string[], adds: StagedFile[]): Promise<Entry[]>;
  /** Carries out a journal, with `_SUCCESS` removed first and written last. */
  publish(staging: string, journal: Journal): Promise<void>;
  /** Changes nothing. */
  inspect(staging: string, journal: Journal): Promise<Visible>;
  /**
   * After an interrupted `publish`, makes the old data or the new whole. True for the new. Harmless to repeat. It
   * touches no file of another program, and fails where that leaves no safe move.
   */
  recover(staging: string, journal: Journal): Promise<boolean>;
}

export function clearedAway(staging: string): HowdahError {
  return new HowdahError('CONFLICT', `Something has removed this save's staging folder, ${staging}. Run it again.`);
}

/** `reason` says what is in the way, and `whereabouts` where each version of the data is. */
export function noSafeMove(target: StorePath, staging: string, reason: string, whereabouts: string): HowdahError {
  const { uri } = target;
  const message = [
    `A save to ${uri} stopped in the middle of its commit, and cannot safely be finished or undone: ${reason}.`,
    whereabouts,
    "A save in mode 'overwrite' replaces all of it. To keep the folder as it is now and drop the rest, delete",
    `${moveTo(target, staging + JOURNAL).uri}, which lists the files.`,
  ];
  return new HowdahError('CONFLICT', message.join(' '), { uri });
}

/** Whether another program has loaded afresh each folder that has `lost` files, and so has taken some of our names. */
export function isReloaded(lost: string[], taken: string[]): boolean {
  const reloaded = new Set(taken.map(folderOf));
  return lost.length > 0 && lost.every((name) => reloaded.has(folderOf(name)));
}

/** The first few of these names, for a message. */
export function someOf(names: string[]): string {
  return names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
}

/** For a call that this user may not be allowed. */
export function orIfDenied<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, 'ACCESS_DENIED')) return fallback;
    throw error;
  };
}
