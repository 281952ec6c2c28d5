import { mapConcurrently } from '../../connectors/base/index.js';
import type { ConversionSource } from '../../connectors/datasets/conversion/index.js';
import { type IoContext, inputFormats, loadFormat } from '../../connectors/index.js';
import { withContext } from '../executor.js';
import type { Flags } from '../flags.js';
import { sourcesOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { print } from '../terminal.js';

const CONCURRENT_FILES = 16;
/** For more files than this, threads earn the time that they take to start. */
const MANY_FILES = 500;

export async function count(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const sources = await sourcesOf(args, flags, io);
  const isQuick = flags.master === undefined && flags.report === undefined && sources.every(hasFewFooters);
  await print(`${await (isQuick ? countFooters(sources, io) : countInTasks(sources, flags, io))}\n`);
}

function hasFewFooters({ format, options, found }: ConversionSource): boolean {
  const { where, skipBad } = options as { where?: unknown; skipBad?: unknown };
  return (
    Boolean(format.read?.countsByFooter) &&
    !where &&
    !skipBad &&
    found !== undefined &&
    !found.isTable &&
    found.files <= MANY_FILES
  );
}

async function countFooters(sources: ConversionSource[], io: IoContext): Promise<number> {
  let total = 0;
  for (const { format, path, options } of sources) {
    const input = await loadFormat(inputFormats, format.name);
    const job = { ...io, path, options: { ...options, splitSize: Number.MAX_SAFE_INTEGER } };
    const counts = await mapConcurrently(await input.getSplits(job), CONCURRENT_FILES, async (split) =>
      input.count?.(split, job),
    );
    for (const rows of counts) total += rows as number;
  }
  return total;
}

async function countInTasks(sources: ConversionSource[], flags: Flags, io: IoContext): Promise<number> {
  const { readAll } = await import('../../core/convert.js');
  return withContext(flags, io, (sc) => readAll(sc, sources).count());
}
