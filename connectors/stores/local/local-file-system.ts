import * as fs from 'node:fs';
import { mapConcurrently } from '../../base/async/concurrency.js';
import type { Conf } from '../../base/conf/conf.js';
import { errnoOf } from '../../base/errors.js';
import type { ByteSink, FileStatus, FileSystem, ReadRange } from '../file-system.js';
import { childOf, isWithin, nameOf, parentOf } from '../uri.js';
import { attempt, localError, refusal } from './errors.js';
import { LocalSink } from './local-sink.js';
import { specialKind, statusOf, versionOf } from './status.js';

/** Scanning text cost the least CPU at this size, of those from 64 KiB up. */
const CHUNK = 2 ** 20;
const BYTES_PER_TURN = 2 * 2 ** 20;

/** The local disk. Calls are synchronous: a task has its own thread, and the pool costs more than the call. */
export class LocalFileSystem implements FileSystem {
  readonly #blockSize: number;
  readonly #durable: boolean;
  #readThisTurn = 0;

  constructor(conf: Conf) {
    this.#blockSize = conf.setting('fs.local.block.size');
    this.#durable = conf.setting('howdah.local.fsync');
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    return statusOf(path, this.#blockSize);
  }

  async list(path: string, { prefix = '' } = {}): Promise<FileStatus[]> {
    const children: FileStatus[] = [];
    for (const entry of attempt('list', path, () => fs.readdirSync(path, { withFileTypes: true }))) {
      if (!entry.name.startsWith(prefix)) continue;
      const child = childOf(path, entry.name);
      const status = statusOf(child, this.#blockSize);
      if (status?.type === 'directory' && entry.isSymbolicLink() && isWithin(realPath(path), realPath(child))) {
        children.push(this.#special(child, 'a link to a folder that holds it'));
      } else if (status) children.push(status);
      else if (entry.name.includes('\ufffd')) children.push(this.#special(child, 'a file whose name is not UTF-8'));
    }
    return children;
  }

  async *read(path: string, { start = 0, end = Infinity, version, transient }: ReadRange = {}): AsyncGenerator<Buffer> {
    // Without O_NONBLOCK, opening a pipe waits for a writer.
    const fd = attempt('read', path, () => fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
    try {
      const stats = fs.fstatSync(fd);
      const kind = stats.isDirectory() ? 'a folder' : specialKind(path, stats);
      if (kind) throw refusal('UNSUPPORTED', 'read', path, `it is ${kind}`);
      if (version !== undefined && version !== versionOf(stats)) throw changed(path);
      const stop = Math.min(end, stats.size);
      // Memory that is used again costs no page faults.
      const reused = transient && stop - start > CHUNK && Buffer.allocUnsafeSlow(CHUNK);
      for (let at = start; at < stop; ) {
        const chunk = reused || Buffer.allocUnsafeSlow(Math.min(CHUNK, stop - at));
        const count = fs.readSync(fd, chunk, 0, Math.min(chunk.length, stop - at), at);
        if (count === 0) throw changed(path);
        at += count;
        this.#readThisTurn += count;
        if (this.#readThisTurn > BYTES_PER_TURN) {
          // Timers, messages and uploads would starve behind reads that never wait.
          this.#readThisTurn = 0;
          await new Promise(setImmediate);
        }
        yield count === chunk.length ? chunk : chunk.subarray(0, count);
      }
    } catch (error) {
      throw localError(error, 'read', path);
    } finally {
      fs.closeSync(fd);
    }
  }

  async create(path: string, { overwrite = false } = {}): Promise<ByteSink> {
    const special = overwrite && statusOf(path, 0)?.special;
    if (special) throw refusal('UNSUPPORTED', 'write', path, `it is ${special}`);
    const open = () => fs.openSync(path, overwrite ? 'w' : 'wx');
    const fd = attempt('create', path, () => {
      try {
        return open();
      } catch (error) {
        if (errnoOf(error) !== 'ENOENT') throw error;
        fs.mkdirSync(parentOf(path), { recursive: true });
        return open();
      }
    });
    return new LocalSink(path, fd, this.#durable);
  }

  async rename(from: string, to: string, { overwrite = false } = {}): Promise<void> {
    attempt(`rename file://${from} to`, to, () => {
      if (overwrite && !fs.lstatSync(from).isDirectory()) return fs.renameSync(from, to);
      if (fs.lstatSync(from).isFile() && linked(from, to)) return fs.unlinkSync(from);
      if (fs.lstatSync(to, { throwIfNoEntry: false })) throw exists(to);
      try {
        fs.renameSync(from, to);
      } catch (error) {
        throw errnoOf(error) === 'ENOTEMPTY' ? exists(to) : error;
      }
    });
  }

  async delete(path: string, { recursive = false } = {}): Promise<boolean> {
    try {
      if (!fs.lstatSync(path).isDirectory()) fs.unlinkSync(path);
      else if (recursive) fs.rmSync(path, { recursive, force: true, maxRetries: 2 });
      else fs.rmdirSync(path);
      return true;
    } catch (error) {
      if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return false;
      throw localError(error, 'delete', path);
    }
  }

  async mkdirs(path: string): Promise<void> {
    attempt('make the folder', path, () => fs.mkdirSync(path, { recursive: true }));
  }

  async copyPermissions(from: string, to: string): Promise<void> {
    attempt('set the permissions of', to, () => {
      const { mode, gid } = fs.statSync(from);
      // In a shared folder, another user could have put a link in its place.
      const fd = fs.openSync(to, fs.constants.O_RDONLY | fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW);
      try {
        // The group's rights must not pass to another group.
        const kept = hasGroup(fd, gid) ? mode & 0o7777 : (mode & 0o1707) | ((mode & 0o7) << 3);
        fs.fchmodSync(fd, kept | 0o700);
      } finally {
        fs.closeSync(fd);
      }
    });
  }

  async realPath(path: string): Promise<string> {
    return realPath(path);
  }

  async sync(paths: string[]): Promise<void> {
    if (!this.#durable) return;
    // Flushes that wait together share one commit of the disk's journal.
    await mapConcurrently(paths, 16, async (path) => {
      const fd = attempt('flush', path, () => fs.openSync(path, 'r'));
      const error = await new Promise((resolve) => fs.fsync(fd, resolve));
      fs.closeSync(fd);
      // Some network disks cannot flush a folder.
      if (error && !['EINVAL', 'ENOTSUP', 'EPERM'].includes(errnoOf(error) ?? ''))
        throw localError(error, 'flush', path);
    });
  }

  #special(path: string, special: string): FileStatus {
    return { path, type: 'file', size: 0, blockSize: this.#blockSize, modified: 0, special };
  }
}

function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    if (errnoOf(error) !== 'ENOENT' || path === '/') throw localError(error, 'look at', path);
    return childOf(realPath(parentOf(path)), nameOf(path));
  }
}

/** A hard link, unlike a rename, never replaces a file that has just appeared. Not every disk has them. */
function linked(from: string, to: string): boolean {
  try {
    fs.linkSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/** Gives an open file this group, if its owner may. */
function hasGroup(fd: number, gid: number): boolean {
  try {
    if (fs.fstatSync(fd).gid !== gid) fs.fchownSync(fd, -1, gid);
    return true;
  } catch {
    return false;
  }
}

function exists(path: string) {
  return refusal('ALREADY_EXISTS', 'rename to', path, 'it already exists');
}

function changed(path: string) {
  return refusal('CONFLICT', 'read', path, 'it has changed since it was listed. Run again, or read a copy');
}
