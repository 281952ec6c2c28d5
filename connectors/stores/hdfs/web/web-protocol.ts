import type { Conf } from '../../../base/conf/conf.js';
import { userNameOf } from '../../../net/auth/identity.js';
import type { WebScheme } from '../../../net/http.js';
import type { BlockLocation, ByteSink, ReadRange } from '../../file-system.js';
import { childOf, homeOf, nameOf, parentOf } from '../../uri.js';
import { hiddenBeside } from '../../work-files.js';
import { namenodesOf, rpcAddressesBehind } from '../addresses.js';
import { type Inode, ifMissing, type Protocol, refused, versionOf } from '../protocol.js';
import { isRemote } from '../remote-error.js';
import { checkReplaceable } from '../replace.js';
import { FILE_MODE, FOLDER_MODE, masked } from '../settings.js';
import { DatanodeRetries, type Transfer } from './datanode-retries.js';
import { download, measure } from './download.js';
import { at, blockLocationsOf, childrenOf, count, flag, inodeOf, locatedBlocksOf, pathOf } from './replies.js';
import { Upload } from './upload.js';
import { type Query, type WebCluster, WebNamenode } from './web-namenode.js';

/** HDFS through its REST interface. */
export class WebProtocol implements Protocol {
  readonly createsInPlace = false;
  readonly #namenode: WebNamenode;
  readonly #conf: Conf;
  readonly #unsupported = new Set<string>();

  constructor(cluster: WebCluster, conf: Conf) {
    this.#namenode = new WebNamenode(cluster, conf);
    this.#conf = conf;
  }

  static at(scheme: WebScheme, authority: string, conf: Conf): WebProtocol {
    const addresses = namenodesOf(authority, scheme, conf);
    return new WebProtocol(
      { scheme, authority, addresses, aliases: rpcAddressesBehind(addresses, scheme, conf) },
      conf,
    );
  }

  async stat(path: string): Promise<Inode> {
    return inodeOf(at(await this.#namenode.call('GET', path, { op: 'GETFILESTATUS' }), 'FileStatus'));
  }

  async listPage(path: string, after: string) {
    // A namenode knows only the first spelling, and HttpFS only the second.
    const cursor = after ? { startafter: after, startAfter: after } : {};
    const batch = await this.#ifSupported(path, { op: 'LISTSTATUS_BATCH', ...cursor });
    if (!batch)
      return { children: childrenOf(await this.#namenode.call('GET', path, { op: 'LISTSTATUS' })), more: false };
    const listing = at(batch.body, 'DirectoryListing');
    return { children: childrenOf(at(listing, 'partialListing')), more: count(listing, 'remainingEntries') > 0 };
  }

  read(path: string, range: ReadRange): AsyncIterable<Buffer> {
    return download(path, range, this.#transfer(path), (listedSize) => this.visibleSize(path, listedSize));
  }

  async visibleSize(path: string, listedSize: number): Promise<number> {
    const reply = await this.#ifSupported(path, { op: 'GET_BLOCK_LOCATIONS', offset: listedSize, length: 1 });
    const located = at(reply?.body, 'LocatedBlocks');
    if (at(located, 'isUnderConstruction') === false) return Math.max(listedSize, count(located, 'fileLength'));
    return measure(path, listedSize, this.#transfer(path));
  }

  async create(path: string): Promise<ByteSink> {
    const conf = this.#conf;
    const query = {
      op: 'CREATE',
      // The path is a hidden one of our own, and an upload that starts over has to replace it.
      overwrite: true,
      ...this.#permission(FILE_MODE),
      blocksize: conf.setting('dfs.blocksize') || undefined,
      replication: conf.setting('dfs.replication') || undefined,
    };
    return new Upload(path, query, this.#transfer(path));
  }

  async rename(from: string, to: string, overwrite: boolean, { toTrash = false } = {}): Promise<void> {
    const [source, target] = await Promise.all([this.stat(from), this.stat(to).catch(ifMissing)]);
    // HttpFS ignores the options, and would move the source into a folder.
    checkReplaceable(target, overwrite);
    if (await this.#renameOnce(source, from, to, toTrash ? 'TO_TRASH' : overwrite ? 'OVERWRITE' : 'NONE')) return;

    // Only a server that ignores the options answers false, and it gives no reason.
    await Promise.all([this.stat(from), this.stat(parentOf(to))]);
    const obstacle = await this.stat(to).catch(ifMissing);
    checkReplaceable(obstacle, overwrite);
    if (!obstacle) throw refused();
    const aside = hiddenBeside(to, 'old');
    await this.rename(to, aside, false);
    await this.rename(from, to, false).catch(async (error) => {
      await this.rename(aside, to, false);
      throw error;
    });
    await this.delete(aside, false);
  }

  async delete(path: string, recursive: boolean): Promise<boolean> {
    return flag(await this.#namenode.call('DELETE', path, { op: 'DELETE', recursive }));
  }

  async mkdirs(path: string, mode = FOLDER_MODE): Promise<void> {
    if (!flag(await this.#namenode.call('PUT', path, { op: 'MKDIRS', ...this.#permission(mode) }))) throw refused();
  }

  async setMode(path: string, mode: number): Promise<void> {
    await this.#namenode.call('PUT', path, { op: 'SETPERMISSION', permission: mode.toString(8) });
  }

  /** Only the server knows whom a password or a gateway stands for. */
  async home(): Promise<string> {
    const reply = await this.#ifSupported('/', { op: 'GETHOMEDIRECTORY' });
    if (!reply) return homeOf(await userNameOf(this.#conf), this.#conf);
    const home = pathOf(reply.body);
    return this.#conf.setting('dfs.user.home.dir.prefix') ? homeOf(nameOf(home), this.#conf) : home;
  }

  async hasTrash(): Promise<boolean> {
    const reply = await this.#ifSupported('/', { op: 'GETSERVERDEFAULTS' });
    return Number(at(reply?.body, 'FsServerDefaults', 'trashInterval')) > 0;
  }

  async trashRootOf(path: string): Promise<string> {
    const reply = await this.#ifSupported(path, { op: 'GETTRASHROOT' });
    return reply ? pathOf(reply.body) : childOf(await this.home(), '.Trash');
  }

  async blocks(path: string): Promise<BlockLocation[]> {
    const documented = await this.#ifSupported(path, { op: 'GETFILEBLOCKLOCATIONS' });
    if (documented) return blockLocationsOf(documented.body);
    const older = await this.#ifSupported(path, { op: 'GET_BLOCK_LOCATIONS' });
    return older ? locatedBlocksOf(older.body) : [];
  }

  /** WebHDFS has no retry cache, so the files themselves must tell whether a call whose answer was lost took effect. */
  async #renameOnce(source: Inode, from: string, to: string, renameoptions: string): Promise<boolean> {
    const query = { op: 'RENAME', destination: to, renameoptions };
    return this.#namenode.failover.run(async (address, retry) => {
      const isSource = async (path: string) => {
        const body = await this.#namenode.callAt(address, 'GET', path, { op: 'GETFILESTATUS' }).catch(ifMissing);
        return body !== undefined && versionOf(inodeOf(at(body, 'FileStatus'))) === versionOf(source);
      };
      const applied = async () => retry > 0 && !(await isSource(from)) && (await isSource(to));
      if (await applied()) return true;
      // The earlier call may still get in first.
      return this.#namenode.callAt(address, 'PUT', from, query).then(
        (body) => body === undefined || flag(body) || applied(),
        async (error) => (await applied()) || Promise.reject(error),
      );
    });
  }

  /** Undefined, now and from now on, if the server does not know the operation. */
  async #ifSupported(path: string, query: Query): Promise<{ body: unknown } | undefined> {
    if (this.#unsupported.has(query.op)) return undefined;
    try {
      return { body: await this.#namenode.call('GET', path, query) };
    } catch (error) {
      const unknown =
        isRemote(error, 'IllegalArgumentException', 'QueryParamException', 'IOException') &&
        error.message.includes(query.op);
      if (!unknown && !isRemote(error, 'UnsupportedOperationException')) throw error;
      this.#unsupported.add(query.op);
      return undefined;
    }
  }

  #permission(mode: number) {
    return { permission: masked(mode, this.#conf).toString(8), unmaskedpermission: mode.toString(8) };
  }

  #transfer(path: string): Transfer {
    const retries = new DatanodeRetries(this.#namenode, this.#conf);
    return { http: this.#namenode.http, retries, stat: () => this.stat(path) };
  }
}
