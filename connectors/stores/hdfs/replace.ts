import { HowdahError, hasCode } from '../../base/errors.js';
import type { ByteSink } from '../file-system.js';
import { hiddenBeside } from '../work-files.js';
import { type Inode, ifMissing, type Protocol } from './protocol.js';

/** Writes under a hidden name and renames on close, so that what is at `path` is whole at every moment. */
export async function createAside(protocol: Protocol, path: string, overwrite: boolean): Promise<ByteSink> {
  checkReplaceable(await protocol.stat(path).catch(ifMissing), overwrite);
  const aside = hiddenBeside(path, 'tmp');
  const sink = await protocol.create(aside);
  return {
    write: (chunk) => sink.write(chunk),
    async close() {
      await sink.close();
      await rename(protocol, aside, path, overwrite);
    },
    async abort() {
      await sink.abort();
      await protocol.delete(aside, false);
    },
  };
}

/** Renames by the rules of the store contract. */
export async function rename(protocol: Protocol, from: string, to: string, overwrite: boolean): Promise<void> {
  // HDFS would let a folder replace an empty folder.
  const replaces = overwrite && (await protocol.stat(from)).type === 'file';
  if (replaces && from === to) return;
  try {
    await protocol.rename(from, to, replaces);
  } catch (error) {
    // The namenode has no exception of its own for a target of the other type.
    if (hasCode(error, 'IO_FAILED')) checkReplaceable(await protocol.stat(to).catch(ifMissing), replaces);
    throw error;
  }
}

export function checkReplaceable(target: Inode | undefined, overwrite: boolean): void {
  if (!target || (overwrite && target.type === 'file')) return;
  throw new HowdahError(
    'ALREADY_EXISTS',
    `A ${target.type === 'file' ? 'file' : 'folder'} of that name exists already.`,
  );
}
