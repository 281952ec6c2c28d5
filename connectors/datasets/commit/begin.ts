import { homedir } from 'node:os';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import { findWithin } from '../../stores/overlap.js';
import { isFolder } from '../../stores/paths/walk.js';
import { openStore } from '../../stores/registry.js';
import { childOf, isWithin } from '../../stores/uri.js';
import type { SaveMode, WriteJob } from '../format.js';
import { clearLeftovers } from './clean-up.js';
import { appendTag, workBeside, workInside } from './layout.js';
import { ownerOf, saveName } from './owner.js';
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
}

const MODES = ['error', 'overwrite', 'append', 'ignore'];

/** Recovers the target from earlier crashes and checks that it may be written. `undefined` means: do not save. */
export async function planSave(
  job: WriteJob<unknown>,
  inputs: string[],
  isFile: boolean,
): Promise<SavePlan | undefined> {
  const { mode = 'error' } = job.options;
  if (!MODES.includes(mode)) {
    throw new HowdahError('INVALID_ARGUMENT', `Unknown mode '${mode}'. Choose from: ${MODES.join(', ')}.`);
  }
  const target = await Target.resolve(job.path, job);
  const { fs, path, uri } = target.store;
  const { recovered } = await clearLeftovers(target, job, (staging) => ownerOf(staging.path) === 'dead');
  const status = await fs.stat(path);
  const children = status && isFolder(status) && (fs.uploads || mode === 'append') ? await target.children() : [];
  // On an object store, a running save's own files make the folder seem to exist.
  const old = fs.uploads && status && isFolder(status) && children.length === 0 ? undefined : status;
  if (old && mode === 'ignore') return undefined;
  if (old) checkReplaceable(target, old, mode, isFile);
  if (old && mode === 'overwrite') await checkOverwrite(target, job, inputs);
  if (recovered > 0 && inputs.some((input) => isWithin(input, uri))) {
    throw new HowdahError('CONFLICT', `${uri} has just been recovered, and this job reads it. Run the job again.`);
  }
  const isInside = !isFile && (fs.uploads !== undefined || old?.type === 'directory');
  const numbers = children.map((name) => Number(/^part-(\d{5,9})\b/.exec(name)?.[1] ?? -1));
  return {
    uri,
    mode,
    isFile,
    staging: childOf(isInside ? workInside(path) : workBeside(path), saveName(job.jobId)),
    firstPart: mode === 'append' ? numbers.reduce((a, b) => Math.max(a, b), -1) + 1 : 0,
    tag: mode === 'append' ? appendTag(job.jobId) : '',
  };
}

/** Makes the staging folder, which tells other saves that this one is running. */
export async function register(plan: SavePlan, job: WriteJob<unknown>): Promise<void> {
  const { fs } = await openStore(plan.uri, job.conf);
  // A save that is ending may remove the empty work folder at the same moment.
  await fs.mkdirs(plan.staging).catch((error) => {
    if (hasCode(error, 'NOT_FOUND')) return fs.mkdirs(plan.staging);
    throw error;
  });
}

export function alreadyExists(uri: string): HowdahError {
  const advice = "Choose another path, or set the mode to 'overwrite' (--overwrite), 'append' or 'ignore'.";
  return new HowdahError('ALREADY_EXISTS', `${uri} already exists. ${advice}`, { uri });
}

function checkReplaceable({ store: { fs, uri } }: Target, old: FileStatus, mode: SaveMode, isFile: boolean): void {
  const refuse = (message: string) => new HowdahError('UNSUPPORTED', message, { uri });
  if (old.special) throw refuse(`${uri} is ${old.special}. A save needs the path of an ordinary file or folder.`);
  if (mode === 'error') throw alreadyExists(uri);
  if (mode === 'append' && !isFolder(old)) {
    throw refuse(`Cannot append to ${uri}: it is a file, and an append adds parts to a folder.`);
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
    const message = `Will not overwrite ${uri}, because this job reads ${input}. Save to another path.`;
    throw new HowdahError('INVALID_ARGUMENT', message, { uri });
  }
}
