// The log in which Spark's streaming file sink lists what it has committed: a file for each batch, of which every
// tenth or so is a `.compact` one that repeats all before it.
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import { moveTo, orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { gather } from '../../stores/whole-file.js';
import { isPartitionFolder } from '../partition-folders.js';
import { SINK_LOG } from './table-folders.js';

/** The committed files of a sink, without those of the folders that are not wanted. */
export async function sinkFiles(sink: StorePath, isWanted: (path: string) => boolean): Promise<FileStatus[]> {
  const live = new Set<string>();
  const batches = await mapConcurrently(await currentBatches(sink), PARALLEL_CALLS, entriesOf);
  for (const { path, action } of batches.flat()) {
    const local = childOf(sink.path, relativePathOf(path, sink));
    if (action === 'delete') live.delete(local);
    else live.add(local);
  }
  const wanted = [...live].filter(isWanted);
  const listings = await mapConcurrently([...new Set(wanted.map(parentOf))], PARALLEL_CALLS, (folder) =>
    sink.fs.list(folder).catch(orIfMissing([])),
  );
  const present = new Map(listings.flat().map((status) => [status.path, status]));
  return wanted.map((path) => {
    const status = present.get(path);
    if (status) return status;
    const { uri } = moveTo(sink, path);
    const advice = 'To read the files that are left, set the option `looseFiles`.';
    throw new HowdahError('NOT_FOUND', `${uri} is in the log \`${SINK_LOG}\`, but does not exist. ${advice}`, { uri });
  });
}

/** The last compacted batch, and all after it. */
async function currentBatches(sink: StorePath): Promise<StorePath[]> {
  const log = moveTo(sink, childOf(sink.path, SINK_LOG));
  const batches = (await sink.fs.list(log.path))
    .filter(({ path }) => /^\d+(\.compact)?$/.test(nameOf(path)))
    .map(({ path }) => ({ path, id: Number.parseInt(nameOf(path), 10) }))
    .sort((a, b) => a.id - b.id);
  const first = batches.findLast(({ path }) => path.endsWith('.compact'))?.id ?? 0;
  const current = batches.filter(({ id }) => id >= first);
  const gap = current.findIndex(({ id }, at) => id !== first + at);
  if (gap >= 0) throw damaged(log, `lacks batch ${first + gap}`);
  return current.map(({ path }) => moveTo(sink, path));
}

async function entriesOf(batch: StorePath): Promise<{ path: string; action?: string }[]> {
  const [version, ...lines] = (await gather(batch.fs.read(batch.path))).toString().split(/\r?\n/);
  if (version !== 'v1') throw damaged(batch, 'does not start with v1, the one version that Howdah reads');
  return lines.filter(Boolean).map((line) => {
    try {
      const entry = JSON.parse(line);
      if (typeof entry.path === 'string') return entry;
    } catch {}
    throw damaged(batch, 'has a line that names no file');
  });
}

/** The log names a file by the folder that it was written to, which may have been moved or copied since. */
function relativePathOf(uri: string, sink: StorePath): string {
  let names: string[];
  try {
    names = decodeURIComponent(uri).split('/');
  } catch {
    throw damaged(sink, `has a path that is no URI, ${uri}`);
  }
  let start = names.length - 1;
  // The sink's own name may look like that of a partition folder.
  while (start > 0 && isPartitionFolder(names[start - 1]) && !names.slice(0, start).join('/').endsWith(sink.path))
    start--;
  return names.slice(start).join('/');
}

function damaged({ uri }: StorePath, problem: string): HowdahError {
  return new HowdahError('CORRUPT_DATA', `The log of a Spark stream, ${uri}, ${problem}.`, { uri });
}
