import type { Conf } from '../../base/conf/conf.js';
import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import { malformed } from '../../net/protobuf.js';
import type { BlockLocation, ByteSink, FileStatus, FileSystem, ReadRange } from '../file-system.js';
import { childOf } from '../uri.js';
import { type Inode, ifMissing, type Protocol, versionOf } from './protocol.js';
import { createAside, rename } from './replace.js';
import { moveToTrash } from './trash.js';

/** The store contract on top of either protocol. */
export class HdfsFileSystem implements FileSystem {
  readonly #root: string;
  readonly #protocol: Protocol;
  readonly #conf: Conf;

  constructor(root: string, protocol: Protocol, conf: Conf) {
    this.#conf = conf;
    this.#root = root;
    this.#protocol = protocol;
  }

  stat(path: string): Promise<FileStatus | undefined> {
    return this.#attempt('look up', path, async () => {
      const inode = await this.#protocol.stat(path).catch(ifMissing);
      return inode && statusOf(path, inode);
    });
  }

  list(path: string): Promise<FileStatus[]> {
    return this.#attempt('list', path, async () => {
      const found = new Map<string, FileStatus>();
      for (let after = '', more = true; more; ) {
        const page = await this.#protocol.listPage(path, after);
        const before = found.size;
        for (const child of page.children) {
          if (child.name === '') throw new HowdahError('NOT_FOUND', 'It is a file, not a folder.');
          if (/\/|^\.\.?$/.test(child.name)) throw malformed('it lists a name that leaves the folder');
          found.set(child.name, statusOf(childOf(path, child.name), child));
          after = child.name;
        }
        more = page.more;
        if (more && found.size === before) throw malformed('a page of the listing makes no progress');
      }
      return [...found.values()];
    });
  }

  async *read(path: string, range: ReadRange = {}): AsyncGenerator<Buffer> {
    try {
      yield* this.#protocol.read(path, range);
    } catch (error) {
      throw this.#failure('read', path, error);
    }
  }

  async create(path: string, { overwrite = false } = {}): Promise<ByteSink> {
    const attempt = <T>(action: () => Promise<T>) => this.#attempt('write', path, action);
    const inPlace = this.#protocol.createsInPlace && !overwrite;
    const sink = await attempt(() =>
      inPlace ? this.#protocol.create(path) : createAside(this.#protocol, path, overwrite),
    );
    let ended = false;
    return {
      write: (chunk) => attempt(() => sink.write(chunk)),
      async close() {
        await attempt(() => sink.close());
        ended = true;
      },
      async abort() {
        if (ended) return;
        ended = true;
        await sink.abort().catch(() => {});
      },
    };
  }

  rename(from: string, to: string, { overwrite = false } = {}): Promise<void> {
    return this.#attempt(`rename ${this.#root}${from} to`, to, () => rename(this.#protocol, from, to, overwrite));
  }

  delete(path: string, { recursive = false } = {}): Promise<boolean> {
    return this.#attempt(
      'delete',
      path,
      async () => (await this.#protocol.delete(path, recursive).catch(ifMissing)) ?? false,
    );
  }

  mkdirs(path: string): Promise<void> {
    return this.#attempt('make the folder', path, () => this.#protocol.mkdirs(path));
  }

  blocks(path: string): Promise<BlockLocation[]> {
    return this.#attempt('locate the blocks of', path, () => this.#protocol.blocks(path));
  }

  visibleSize({ path, size }: FileStatus): Promise<number> {
    // Whoever goes on to read a file that is gone or forbidden is told so then.
    const orListed = (error: unknown) =>
      hasCode(error, 'NOT_FOUND') || hasCode(error, 'ACCESS_DENIED') ? size : Promise.reject(error);
    return this.#attempt('read', path, () => this.#protocol.visibleSize(path, size).catch(orListed));
  }

  home(): Promise<string> {
    return this.#attempt('find the home folder on', '/', () => this.#protocol.home());
  }

  moveToTrash(path: string): Promise<string | undefined> {
    return this.#attempt('move to the trash', path, () => moveToTrash(this.#protocol, path, this.#conf));
  }

  copyPermissions(from: string, to: string): Promise<void> {
    return this.#attempt('set the permissions of', to, async () => {
      const { mode } = await this.#protocol.stat(from);
      if (mode !== undefined) await this.#protocol.setMode(to, mode | 0o700);
    });
  }

  async #attempt<T>(verb: string, path: string, action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      throw this.#failure(verb, path, error);
    }
  }

  #failure(verb: string, path: string, error: unknown): HowdahError {
    const uri = this.#root + path;
    const message = `Cannot ${verb} ${uri}. ${messageOf(error)}`;
    if (error instanceof HowdahError) return new HowdahError(error.code, message, { uri });
    return new HowdahError('IO_FAILED', message, { uri, cause: error });
  }
}

function statusOf(path: string, inode: Inode): FileStatus {
  const { type, size, blockSize, modified } = inode;
  return { path, type, size, blockSize, modified, version: versionOf(inode) };
}
