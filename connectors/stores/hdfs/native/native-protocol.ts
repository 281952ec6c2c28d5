import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { userNameOf } from '../../../net/auth/identity.js';
import type { BlockLocation, ByteSink, ReadRange } from '../../file-system.js';
import { childOf, homeOf, nameOf, parentOf } from '../../uri.js';
import { webAddressesOf } from '../addresses.js';
import { type Inode, type Protocol, refused } from '../protocol.js';
import { createAside } from '../replace.js';
import { FOLDER_MODE, masked } from '../settings.js';
import { findToken, ownerOf } from '../tokens.js';
import { Datanodes } from './datanodes.js';
import { readFile } from './file-reader.js';
import { DIRECTORY, type Status } from './messages.js';
import { Namenode } from './namenode.js';
import { visibleSizeOf } from './open-files.js';

/** HDFS through its own protocols: RPC to the namenode, and blocks straight from and to the datanodes. */
export class NativeProtocol implements Protocol {
  readonly createsInPlace = true;
  readonly #namenode: Namenode;
  readonly #datanodes: Datanodes;
  #web?: Promise<Protocol>;

  constructor(authority: string, conf: Conf) {
    this.#namenode = new Namenode(authority, conf);
    this.#datanodes = new Datanodes(this.#namenode);
  }

  async stat(path: string): Promise<Inode> {
    return inodeOf(present((await this.#namenode.call('getFileInfo', { src: path })).status));
  }

  async listPage(path: string, after: string) {
    const { listing } = await this.#namenode.call('getListing', { src: path, startAfter: after, needLocation: false });
    const { children, remaining } = present(listing);
    return { children: children.map((status) => ({ ...inodeOf(status), name: status.name })), more: remaining > 0 };
  }

  visibleSize(path: string, listedSize: number): Promise<number> {
    return visibleSizeOf(this.#datanodes, path, listedSize);
  }

  read(path: string, range: ReadRange): AsyncIterable<Buffer> {
    const handOver = (rest: ReadRange, reason: string) => this.#readThroughWeb(path, rest, reason);
    return readFile(path, range, { datanodes: this.#datanodes, stat: () => this.stat(path), handOver });
  }

  async create(path: string): Promise<ByteSink> {
    const { authority, conf } = this.#namenode;
    const { createInThread } = await import('./writer-thread.js');
    const created = await createInThread(authority, conf, { path, replicate: !webAddressesOf(authority, conf) });
    if (typeof created !== 'string') return created;
    const web = await this.#throughWeb(
      created === 'encrypted' ? 'It is in an encryption zone' : 'It is to be erasure-coded',
    );
    return createAside(web, path, false);
  }

  async rename(from: string, to: string, overwrite: boolean, { toTrash = false } = {}): Promise<void> {
    await this.#namenode.call('rename2', { src: from, dst: to, overwrite, toTrash: toTrash || undefined });
  }

  async delete(path: string, recursive: boolean): Promise<boolean> {
    return (await this.#namenode.call('delete', { src: path, recursive })).result;
  }

  async mkdirs(path: string, mode = FOLDER_MODE): Promise<void> {
    const modes = { masked: { mode: masked(mode, this.#namenode.conf) }, unmasked: { mode } };
    const { result } = await this.#namenode.call('mkdirs', { src: path, createParent: true, ...modes });
    if (!result) throw refused();
  }

  async setMode(path: string, mode: number): Promise<void> {
    await this.#namenode.call('setPermission', { src: path, permission: { mode } });
  }

  async home(): Promise<string> {
    const { authority, conf, addresses } = this.#namenode;
    const token = await findToken(conf, authority, addresses);
    return homeOf(await (token ? ownerOf(token, conf) : userNameOf(conf)), conf);
  }

  async hasTrash(): Promise<boolean> {
    return ((await this.#namenode.defaults()).trashMinutes ?? 0n) > 0n;
  }

  async trashRootOf(path: string): Promise<string> {
    // The root of a zone is itself moved out of it, whole.
    const [home, { zone }] = await Promise.all([
      this.home(),
      this.#namenode.call('getEZForPath', { src: parentOf(path) }),
    ]);
    return zone ? childOf(zone.path, '.Trash', nameOf(home)) : childOf(home, '.Trash');
  }

  async blocks(path: string): Promise<BlockLocation[]> {
    const { locations } = await this.#namenode.call('getBlockLocations', {
      src: path,
      offset: 0,
      length: Number.MAX_SAFE_INTEGER,
    });
    return present(locations).blocks.map(({ offset, block, nodes }) => ({
      offset: Number(offset),
      length: block.numBytes ?? 0,
      hosts: nodes.map(({ id }) => id.hostName),
    }));
  }

  async *#readThroughWeb(path: string, range: ReadRange, reason: string): AsyncGenerator<Buffer> {
    yield* (await this.#throughWeb(reason)).read(path, range);
  }

  /** A datanode's web server is a whole Hadoop client: it can fetch keys, and compute and use parity. */
  #throughWeb(reason: string): Promise<Protocol> {
    const { authority, conf, addresses: aliases } = this.#namenode;
    const web = webAddressesOf(authority, conf);
    if (!web) {
      const advice = 'Set dfs.namenode.http-address, or use a webhdfs:// URI.';
      throw new HowdahError('UNSUPPORTED', `${reason}, which Howdah leaves to WebHDFS. ${advice}`);
    }
    this.#web ??= import('../web/web-protocol.js').then(
      ({ WebProtocol }) => new WebProtocol({ ...web, authority, aliases }, conf),
    );
    return this.#web;
  }
}

function present<T>(value: T | undefined): T {
  if (value === undefined) throw new HowdahError('NOT_FOUND', 'It does not exist.');
  return value;
}

function inodeOf({ type, size, blockSize = 0, modified, fileId = 0n, permission }: Status): Inode {
  const id = Math.max(0, Number(fileId));
  const mode = permission && permission.mode & 0o1777;
  return { type: type === DIRECTORY ? 'directory' : 'file', size, blockSize, modified, id, mode };
}
