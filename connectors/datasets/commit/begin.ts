import { homedir } from 'node:os';
import { backOff } from '../../base/async/backoff.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import { findWithin } from '../../stores/overlap.js';
import { isFolder } from '../../stores/paths/walk.js';
import { openStore } from '../../stores/registry.js';
import { childOf, isWithin, parentOf } from '../../stores/uri.js';
import type { SaveMode, WriteJob } from '../format.js';
import type { FileWriteOptions } from '../options.js';
import { MODES, modeOf } from '../save-mode.js';
import { clearLeftovers } from './clean-up.js';
import { appendTag, share, workBeside, workInside } from './layout.js';
import { ownerOf, saveName } from './owner.js';
import { recoverAbove, recoverTarget, refuseStuck } from './recovery.js';
import { Target } from './target.js';

/** What the driver settles about a save and sends to its tasks. Plain data. */
export interface SavePlan {
  uri: string;
  mode: SaveMode;
  /** Whether the target is one file and not a folder. */
  isFile: boolean;
  /** The path of this save's own folder. */
  staging: string;
  /** The number of the first part, and what follows each number. An append goes on from the parts that are there. */
  firstPart: number;
  tag: string;
  /** Whether tasks keep a note of each upload, because the server cannot list them. */
  notesUploads: boolean;
  /** The staging folders of killed saves that had moved the whole target aside, which this overwrite makes void. */
  stuckSwaps: string[];
}

/** Recovers the target from earlier crashes and checks that it may be written. `undefined` means: do not save. */
export async function planSave(
  job: WriteJob<unknown>,
  inputs: string[],
  isFile: boolean,
): Promise<SavePlan | undefined> {
  const mode = checkedMode(job);
  const target = await Target.resolve(job.path, job);
  const { fs, path, uri } = target.store;
  await recoverAbove(target.store, job);
  const { commits, stuck, mayHaveWork } = await recoverTarget(target, job);
  // The commit checks whether it replaces all that a stuck one has touched.
  refuseStuck(stuck.filter(({ journal }) => mode !== 'overwrite' && !(mode === 'overwritePartitions' && journal)));
  const isStuck = (staging: string) => stuck.some((commit) => commit.staging === staging);
  if (mayHaveWork)
    await clearLeftovers(target, job, (staging) => ownerOf(staging.path) === 'dead' && !isStuck(staging.path));
  const { old, children } = await lookAt(target, mode);
  if (old && mode === 'ignore') return undefined;
  if (old) checkReplaceable(target, old, mode, isFile);
  if (old && mode === 'overwrite') await checkOverwrite(target, job, inputs);
  if (commits > 0 && inputs.some((input) => isWithin(input, uri))) {
    throw new HowdahError('CONFLICT', `${uri} has just been recovered, and this job reads it. Run the job again.`);
  }
  const isInside = !isFile && (fs.uploads !== undefined || old?.type === 'directory');
  const staging = childOf(isInside ? workInside(path) : workBeside(path), saveName(job.jobId));
  const numbers = children.map((name) => Number(/^part-(\d{5,9})\b/.exec(name)?.[1] ?? -1));
  return {
    uri,
    mode,
    isFile,
    staging,
    firstPart: mode === 'append' ? numbers.reduce((a, b) => Math.max(a, b), -1) + 1 : 0,
    tag: mode === 'append' ? appendTag(job.jobId) : '',
    notesUploads: isInside && (await fs.uploads?.listsByFolder?.(staging)) === false,
    stuckSwaps: stuck.map((commit) => commit.staging).filter((dead) => parentOf(dead) === workBeside(path)),
  };
}

/** Makes the staging folder, which tells other saves that this one is running. */
export async function register({ uri, staging }: SavePlan, job: WriteJob<unknown>): Promise<void> {
  const { fs, path } = await openStore(uri, job.conf);
  const work = parentOf(staging);
  await fs.mkdirs(staging).catch(async (error) => {
    // Another save may be removing the empty work folder, or may have made it and not yet shared it.
    if (!hasCode(error, 'NOT_FOUND') && !hasCode(error, 'ACCESS_DENIED')) throw error;
    await backOff(0);
    await fs.mkdirs(staging);
  });
  await share(fs, work, parentOf(work));
  if (work === workInside(path)) await share(fs, staging, path);
}

function checkedMode({ options, conf }: WriteJob<unknown>): SaveMode {
  const mode = modeOf(options, conf);
  if (!MODES.includes(mode)) {
    throw new HowdahError('INVALID_ARGUMENT', `Unknown mode '${mode}'. Choose from: ${MODES.join(', ')}.`);
  }
  if (mode === 'overwritePartitions' && !(options as FileWriteOptions).partitionBy?.length) {
    const advice = "Name the partition columns, or use the mode 'overwrite' to replace everything.";
    throw new HowdahError('INVALID_ARGUMENT', `The mode 'overwritePartitions' needs partitionBy. ${advice}`);
  }
  return mode;
}

async function lookAt(target: Target, mode: SaveMode): Promise<{ old?: FileStatus; children: string[] }> {
  const { fs, path } = target.store;
  const status = await fs.stat(path);
  if (!status || !isFolder(status) || !(fs.uploads || mode === 'append')) return { old: status, children: [] };
  const children = await target.children();
  // On an object store, a running save's own files make the folder seem to exist.
  return { old: fs.uploads && children.length === 0 ? undefined : status, children };
}

export function alreadyExists(uri: string): HowdahError {
  const advice = "Choose another path, or set the mode to 'overwrite', 'append' or 'ignore'.";
  return new HowdahError('ALREADY_EXISTS', `${uri} already exists. ${advice}`, { uri });
}

function checkReplaceable({ store: { fs, uri } }: Target, old: FileStatus, mode: SaveMode, isFile: boolean): void {
  const refuse = (message: string) => new HowdahError('UNSUPPORTED', message, { uri });
  if (old.special) throw refuse(`${uri} is ${old.special}. A save needs the path of an ordinary file or folder.`);
  if (mode === 'error') throw alreadyExists(uri);
  if (mode === 'append' && !isFolder(old)) {
    throw refuse(`Cannot append to ${uri}: it is a file, and an append adds parts to a folder.`);
  }
  if (mode === 'overwritePartitions' && !isFolder(old)) {
    throw refuse(`Cannot overwrite partitions of ${uri}: it is a file, and partitions are folders.`);
  }
  if (fs.uploads && isFile === isFolder(old)) {
    throw refuse(`${uri} is a ${isFile ? 'folder' : 'file'}, which this save cannot safely replace. Remove it first.`);
  }
}

async function checkOverwrite({ store }: Target, job: WriteJob<unknown>, inputs: string[]): Promise<void> {
  const { path, uri } = store;
  const isPrecious = uri.startsWith('file:') && [process.cwd(), homedir()].some((folder) => isWithin(folder, path));
  if (path === '/' || isPrecious) {
    const kind = path === '/' ? 'is the root of its store' : 'holds the working folder or the home folder';
    throw new HowdahError('INVALID_ARGUMENT', `Will not overwrite ${uri}, which ${kind}. Name a folder inside it.`, {
      uri,
    });
  }
  const input = await findWithin(await openStore(job.path, job.conf), inputs, job.conf);
  if (input) {
    const { partitionBy } = job.options as FileWriteOptions;
    const partly = partitionBy
      ? ", or replace only the partitions that get records, in mode 'overwritePartitions'"
      : '';
    const message = `Will not overwrite ${uri}, because this job reads ${input === uri ? 'it' : input}. Save to another path${partly}.`;
    throw new HowdahError('INVALID_ARGUMENT', message, { uri });
  }
}
