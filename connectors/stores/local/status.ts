import { lstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { errnoOf } from '../../base/errors.js';
import type { FileStatus } from '../file-system.js';
import { localError } from './errors.js';

/** Follows links. What is there but cannot be read is `special`, so that it never passes for empty or absent. */
export function statusOf(path: string, blockSize: number): FileStatus | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false }) ?? lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const modified = Math.floor(stats.mtimeMs);
    if (stats.isDirectory()) return { path, type: 'directory', size: 0, blockSize, modified };
    const special = specialKind(path, stats);
    if (special) return { path, type: 'file', size: 0, blockSize, modified, special };
    return { path, type: 'file', size: stats.size, blockSize, modified, version: versionOf(stats) };
  } catch (error) {
    if (errnoOf(error) === 'ENOTDIR') return undefined;
    throw localError(error, 'look at', path);
  }
}

export function specialKind(path: string, stats: Stats): string | undefined {
  if (stats.isSymbolicLink()) return 'a broken link';
  if (stats.isFIFO() || stats.isSocket()) {
    // While its last stat was of one of these, Node's module loader fails to follow links, and loads packages twice.
    statSync('/');
    return stats.isFIFO() ? 'a pipe' : 'a socket';
  }
  if (!stats.isFile()) return stats.isDirectory() ? undefined : 'a device';
  const isVirtual = stats.size === 0 && stats.blocks === 0 && realpathSync.native(path).startsWith('/proc/');
  return isVirtual ? 'a kernel file of unknown size' : undefined;
}

/** Leaves out the inode, which differs between the machines that mount one network disk. */
export function versionOf(stats: Stats): string {
  return `${stats.size}-${stats.mtimeMs}`;
}
