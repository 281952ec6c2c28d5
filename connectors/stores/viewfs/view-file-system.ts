import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { userNameOf } from '../../net/auth/identity.js';
import type { BlockLocation, ByteSink, FileStatus, FileSystem, ReadRange } from '../file-system.js';
import { orIfMissing } from '../paths/entry.js';
import type { StorePath } from '../registry.js';
import { childOf, nameOf } from '../uri.js';
import { MountTable } from './mount-table.js';

/**
 * The tree of a mount table. `openStore` gives the real store for a path within a link, so this serves only what
 * starts above the links: listings, globs and copies. As in Hadoop, the table's own folders cannot be changed.
 */
export class ViewFileSystem implements FileSystem {
  readonly mounts: MountTable;

  constructor(
    private readonly authority: string,
    private readonly conf: Conf,
    private readonly open: (uri: string) => Promise<StorePath>,
  ) {
    this.mounts = new MountTable(authority, conf);
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    const uri = this.mounts.targetOf(path);
    if (!uri) return this.mounts.namesIn(path) && { path, type: 'directory', size: 0, blockSize: 0, modified: 0 };
    const target = await this.open(uri);
    const status = await target.fs.stat(target.path);
    return status && { ...status, path };
  }

  async list(path: string, options?: { prefix?: string }): Promise<FileStatus[]> {
    const listAt = async (uri: string) => {
      const target = await this.open(uri);
      const children = await target.fs.list(target.path, options);
      return children.map((child) => ({ ...child, path: childOf(path, nameOf(child.path)) }));
    };
    const uri = this.mounts.targetOf(path);
    if (uri) return listAt(uri);
    const names = this.mounts.namesIn(path);
    if (!names) throw this.#unlinked(path);
    const fallback = this.mounts.fallbackOf(path);
    const others = fallback ? await listAt(fallback).catch(orIfMissing([])) : [];
    const wanted = names.filter((name) => name.startsWith(options?.prefix ?? ''));
    const linked = await Promise.all(wanted.map((name) => this.stat(childOf(path, name))));
    return [
      ...linked.flatMap((status) => status ?? []),
      ...others.filter((other) => !names.includes(nameOf(other.path))),
    ];
  }

  async *read(path: string, range?: ReadRange): AsyncGenerator<Buffer> {
    const target = await this.#target(path);
    yield* target.fs.read(target.path, range);
  }

  async visibleSize(file: FileStatus): Promise<number> {
    const { fs, path } = await this.#target(file.path);
    return fs.visibleSize?.({ ...file, path }) ?? file.size;
  }

  async blocks(path: string): Promise<BlockLocation[]> {
    const target = await this.#target(path);
    return target.fs.blocks?.(target.path) ?? [];
  }

  async home(): Promise<string> {
    const homes = this.conf.setting('fs.viewfs.mounttable.TABLE.homedir', this.mounts.name);
    return childOf(homes.trim(), await userNameOf(this.conf));
  }

  async create(path: string, options?: { overwrite?: boolean }): Promise<ByteSink> {
    const target = await this.#changeable(path);
    return target.fs.create(target.path, options);
  }

  async mkdirs(path: string): Promise<void> {
    if (!this.mounts.targetOf(path) && this.mounts.namesIn(path)) return;
    const target = await this.#target(path);
    await target.fs.mkdirs(target.path);
  }

  async rename(from: string, to: string, options?: { overwrite?: boolean }): Promise<void> {
    const [source, target] = await Promise.all([this.#changeable(from), this.#changeable(to)]);
    if (source.fs === target.fs) return source.fs.rename(source.path, target.path, options);
    const message = `Cannot rename ${source.uri} to ${target.uri}, which is on another store. Copy it instead.`;
    throw new HowdahError('UNSUPPORTED', message, { uri: this.#uri(from) });
  }

  async delete(path: string, options?: { recursive?: boolean }): Promise<boolean> {
    if (!this.mounts.targetOf(path) && !this.mounts.namesIn(path)) return false;
    const target = await this.#changeable(path);
    return target.fs.delete(target.path, options);
  }

  /** Whether a path is one of the table's own folders or mount points. */
  isFixed(path: string): boolean {
    return this.mounts.isMountPoint(path) || (!this.mounts.targetOf(path) && this.mounts.namesIn(path) !== undefined);
  }

  async #target(path: string): Promise<StorePath> {
    const uri = this.mounts.targetOf(path);
    if (!uri) throw this.#unlinked(path);
    return this.open(uri);
  }

  async #changeable(path: string): Promise<StorePath> {
    if (!this.isFixed(path)) return this.#target(path);
    const uri = this.#uri(path);
    throw new HowdahError('ACCESS_DENIED', `${uri} is part of the mount table, so it cannot be changed.`, { uri });
  }

  #unlinked(path: string): HowdahError {
    const uri = this.#uri(path);
    const advice = `Use a path below one of: ${this.mounts.mountPoints.slice(0, 10).join(', ')}.`;
    return new HowdahError('NOT_FOUND', `${uri} is outside every link of the mount table. ${advice}`, { uri });
  }

  #uri(path: string): string {
    return `viewfs://${this.authority}${path}`;
  }
}
