import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import { moveTo } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { nameOf, parentOf } from '../../stores/uri.js';
import type { CommitContext } from './committer.js';
import { type Journal, readJournal } from './journal.js';
import { JOURNAL, journaled, listWork, workBeside, workInside } from './layout.js';
import { withLock } from './lock.js';
import { saveName } from './owner.js';
import { undoSwap } from './swap.js';
import { supersededBy, Target } from './target.js';

/** An interrupted commit that could be neither finished nor undone. */
export interface StuckCommit {
  staging: string;
  journal?: Journal;
  error: HowdahError;
}

export interface Recovered {
  commits: number;
  stagings: number;
  stuck: StuckCommit[];
}

/** Makes the target whole after any kill. What is stuck stays as it is, for the caller to report or to supersede. */
export async function recoverTarget(target: Target, io: CommitContext): Promise<Recovered & { mayHaveWork: boolean }> {
  const { fs, path } = target.store;
  const [inside, beside] = await Promise.all([listWork(fs, workInside(path)), listWork(fs, workBeside(path))]);
  const recovered =
    journaled(inside).length > 0
      ? await withLock(target.store, saveName(String(Math.random())), io, () => recoverJournals(target, io))
      : { commits: 0, stagings: 0, stuck: [] };
  if (journaled(inside).length > 0) await fs.delete(workInside(path)).catch(() => {});
  for (const { path: staging } of beside.filter(isFolder)) {
    try {
      if (await undoSwap(target.store, staging)) recovered.commits++;
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      recovered.stuck.push({ staging, error });
    }
  }
  // A real folder can be there and empty. On an object store, looking again would cost requests.
  return { ...recovered, mayHaveWork: !fs.uploads || inside.length + beside.length > 0 };
}

/** Recovers a folder that is about to get files from outside any commit to it, or fails. */
export async function recoverFolder(folder: StorePath, io: CommitContext): Promise<void> {
  const target = new Target(moveTo(folder, (await folder.fs.realPath?.(folder.path)) ?? folder.path));
  refuseStuck((await recoverTarget(target, io)).stuck);
}

/** A partition folder is committed with the folders above it. */
export async function recoverAbove(folder: StorePath, io: CommitContext): Promise<void> {
  if (!nameOf(folder.path).includes('=')) return;
  const parent = moveTo(folder, parentOf(folder.path));
  await recoverAbove(parent, io);
  await recoverFolder(parent, io);
}

export function refuseStuck(stuck: StuckCommit[]): void {
  if (stuck.length > 0) throw stuck[0].error;
}

/** With the lock held, any journal belongs to a commit that will not go on. */
export async function recoverJournals(target: Target, io: CommitContext): Promise<Recovered> {
  const { fs, path, uri } = target.store;
  const waiting = new Map<string, Journal | undefined>();
  for (const staging of journaled(await listWork(fs, workInside(path)))) {
    waiting.set(staging, await readJournal(target.store, staging));
  }
  const recovered: Recovered = { commits: 0, stagings: 0, stuck: [] };
  // The latest goes first: its outcome decides what becomes of those that it supersedes.
  const depth = (staging: string) => waiting.get(staging)?.supersedes.length ?? 0;
  for (const staging of [...waiting.keys()].sort((a, b) => depth(b) - depth(a))) {
    if (!waiting.has(staging)) continue;
    const journal = waiting.get(staging);
    const earlier = supersededBy(staging, journal).filter((dead) => waiting.has(dead));
    let isFinished: boolean;
    try {
      isFinished = await target.recover(staging, journal);
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      for (const each of [staging, ...earlier])
        recovered.stuck.push({ staging: each, journal: waiting.get(each), error });
      for (const dead of earlier) waiting.delete(dead);
      continue;
    }
    if (isFinished) for (const dead of earlier) waiting.delete(dead);
    if (isFinished && journal) await retire(target, staging, journal, io);
    else await fs.delete(staging + JOURNAL);
    recovered.commits++;
    if (await target.discard(staging).catch(skipped(staging, target, io))) recovered.stagings++;
    io.warn(
      `An earlier save to ${uri} stopped in the middle of its commit. It has been ${isFinished ? 'finished' : 'undone'}.`,
    );
  }
  return recovered;
}

/** The journal of a finished commit does no harm if it stays. */
export async function retire(target: Target, staging: string, journal: Journal, io: CommitContext): Promise<void> {
  await target.retire(staging, journal).catch((error) => {
    const { uri } = target.store;
    io.warn(
      `The save to ${uri} is complete, but its journal stays until \`howdah clean\` can delete it. ${messageOf(error)}`,
    );
  });
}

/** For a leftover that only another user may delete. */
export function skipped(path: string, target: Target, io: CommitContext): (error: unknown) => false {
  return (error) => {
    if (!hasCode(error, 'ACCESS_DENIED')) throw error;
    io.warn(`An earlier save left ${moveTo(target.store, path).uri}, which this user may not delete.`);
    return false;
  };
}
