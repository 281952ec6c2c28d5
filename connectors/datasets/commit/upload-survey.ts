import { mapConcurrently } from '../../base/async/concurrency.js';
import type { FileStatus, Upload, Uploads } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, relativeTo } from '../../stores/uri.js';
import { type Entry, folderOf, isSameFile, type Journal, type StagedFile, stampOf } from './journal.js';
import { PART_PATH, SUCCESS } from './layout.js';
import { isFolderMarker, objectsIn } from './objects.js';
import { areOpen } from './open-uploads.js';

/** How far a commit on an object store has got, by what the store holds now. */
export interface Survey {
  /** With the old objects of version 1 worked out. */
  journal: Journal;
  /** Whether there is a `_SUCCESS`, whoever wrote it. */
  isMarked: boolean;
  /** The new files that are in place. */
  published: StagedFile[];
  /** Those whose uploads can still be completed. */
  pending: StagedFile[];
  /** Those that are neither: aborted, or since deleted or replaced. */
  lost: StagedFile[];
  /** The names in the journal that now hold another program's file. */
  taken: string[];
  /** The old files that are as they were, and those that are not. */
  oldKept: string[];
  oldGone: string[];
  /** Whether it is proven that the commit has destroyed no old file. */
  canUndo: boolean;
  canFinish: boolean;
  /** Version 1 kept no record of its end, so that is judged by what it leaves. */
  seemsFinished: boolean;
}

export async function survey(store: StorePath, uploads: Uploads, stored: Journal): Promise<Survey> {
  const { adds } = stored;
  const marker = await store.fs.stat(childOf(store.path, SUCCESS));
  const objects = await objectsNear(store, stored);
  const isPublished = await mapConcurrently(
    adds,
    PARALLEL_CALLS,
    ({ name, source }) => objects.has(name) && uploads.isComplete(source as Upload),
  );
  const published = adds.filter((_, index) => isPublished[index]);
  const rest = adds.filter((_, index) => !isPublished[index]);
  const isOpen = await areOpen(uploads, rest);
  const pending = rest.filter((_, index) => isOpen[index] !== false);
  const lost = rest.filter((_, index) => isOpen[index] === false);

  const journal = stored.version === 1 ? withOldObjects(stored, objects, published, lost) : stored;
  const old = journal.removes.filter(({ name }) => !isFolderMarker(name));
  const kept = new Set(namesOf(old.filter((file) => isUnchanged(file, objects))));
  const [ours, oldNames] = [new Set(namesOf(published)), new Set(namesOf(old))];
  const isTaken = (name: string) => objects.has(name) && !ours.has(name) && !kept.has(name);
  const neverCompleted = new Set(rest.filter(({ name }, index) => isOpen[index] || kept.has(name)));
  // Nothing is deleted until every upload has been completed.
  const hasDeletedNone = neverCompleted.size > 0 || kept.size === old.length;
  const isOlder = (name: string) => seconds(objects.get(name)?.modified) < seconds(stored.written);
  return {
    journal,
    isMarked: marker !== undefined,
    published,
    pending,
    lost,
    taken: [...new Set([...namesOf(adds), ...oldNames])].filter(isTaken),
    oldKept: [...kept],
    oldGone: [...oldNames].filter((name) => !kept.has(name)),
    canUndo: hasDeletedNone && adds.every((file) => !oldNames.has(file.name) || neverCompleted.has(file)),
    canFinish: lost.length === 0 && !namesOf(pending).some(isTaken),
    seemsFinished:
      stored.version === 1 &&
      marker !== undefined &&
      pending.length === 0 &&
      ![...kept].some(isOlder) &&
      (old.length > 0 || namesOf(lost).every(isTaken)),
  };
}

export function isUnchanged(old: Entry, objects: Map<string, FileStatus>): boolean {
  const object = objects.get(old.name);
  return object !== undefined && (isFolderMarker(old.name) || isSameFile(old, object));
}

export function namesOf(files: Entry[]): string[] {
  return files.map(({ name }) => name);
}

/** An append need not list more than the folders that it adds to. */
async function objectsNear(store: StorePath, { adds, replaces }: Journal): Promise<Map<string, FileStatus>> {
  if (replaces.length > 0) return objectsIn(store, replaces);
  const lists = await mapConcurrently([...new Set(namesOf(adds).map(folderOf))], PARALLEL_CALLS, (folder) =>
    store.fs.list(folder === '' ? store.path : childOf(store.path, folder)).catch(orIfMissing([])),
  );
  const files = lists.flat().filter((status) => !isFolder(status));
  return new Map(files.map((file) => [relativeTo(store.path, file.path), file]));
}

/** Version 1 named only the old children of the target. An object in one of those is old if it predates the journal. */
function withOldObjects(
  journal: Journal,
  objects: Map<string, FileStatus>,
  published: StagedFile[],
  lost: StagedFile[],
): Journal {
  const children = new Set(namesOf(journal.removes));
  const wasListed = (name: string) => children.has(name.split('/')[0]);
  const ours = new Set(namesOf(published));
  const removes = new Map<string, Entry>();
  // Each of these may have replaced an old object.
  for (const name of namesOf([...published, ...lost]).filter(wasListed)) removes.set(name, { name });
  for (const [name, object] of objects) {
    const age = seconds(journal.written) - seconds(object.modified);
    const isOld = age > 0 || (age === 0 && (PART_PATH.test(name) || isFolderMarker(name)));
    if (isOld && wasListed(name) && !ours.has(name)) removes.set(name, { name, ...stampOf(object) });
  }
  return { ...journal, removes: [...removes.values()] };
}

function seconds(time: number | undefined): number {
  return Math.floor(Number(time) / 1000);
}
