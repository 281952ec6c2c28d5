import type { Conf } from '../base/conf/conf.js';
import { Registry } from '../base/registry.js';
import { userNameOf } from '../net/auth/identity.js';
import type { FileSystem, FileSystemFactory } from './file-system.js';
import { LocalFileSystem } from './local/local-file-system.js';
import { formatUri, hasScheme, homeOf, type Location, parseUri } from './uri.js';
import type { ViewFileSystem } from './viewfs/view-file-system.js';

const s3: FileSystemFactory = async (store, conf) => (await import('./s3/s3-file-system.js')).openS3(store, conf);
const hdfs: FileSystemFactory = async (store, conf) => (await import('./hdfs/index.js')).openHdfs(store, conf);
const viewfs: FileSystemFactory = async ({ authority }, conf) =>
  new (await import('./viewfs/view-file-system.js')).ViewFileSystem(authority, conf, (uri) => locate(uri, conf));

/**
 * Stores by URI scheme.
 *
 * @example
 * fileSystems.register('minio', fileSystems.get('s3a'));
 */
export const fileSystems = new Registry<FileSystemFactory>('URI scheme', {
  file: (_, conf) => new LocalFileSystem(conf),
  hdfs,
  webhdfs: hdfs,
  swebhdfs: hdfs,
  viewfs,
  s3,
  s3a: s3,
  s3n: s3,
});

/** A path on a connected store. */
export interface StorePath {
  fs: FileSystem;
  path: string;
  /** The full form: `scheme://authority` and then `path`. */
  uri: string;
}

const connections = new WeakMap<Conf, Map<string, { factory: FileSystemFactory; fs: Promise<FileSystem> }>>();

/**
 * Finds the store of a URI or path, taken literally. One conf shares one connection to each store. A `viewfs://` path
 * gives the store and the path that its mount table leads to.
 *
 * @example
 * const { fs, path } = await openStore('s3a://lake/orders', loadConf());
 */
export async function openStore(uri: string, conf: Conf): Promise<StorePath> {
  return follow(await locate(uri, conf), conf);
}

/** Like `openStore`, but a mount point stays itself. So it keeps its name in a listing, and cannot be deleted. */
export async function openEntry(uri: string, conf: Conf): Promise<StorePath> {
  const store = await locate(uri, conf);
  return (store.fs as Partial<ViewFileSystem>).mounts?.isMountPoint(store.path) ? store : follow(store, conf);
}

/** Whether a URI is a mount point of `viewfs://`, or a folder above one. */
export async function isPartOfMountTable(uri: string, conf: Conf): Promise<boolean> {
  const { fs, path } = await locate(uri, conf);
  return (fs as Partial<ViewFileSystem>).isFixed?.(path) ?? false;
}

async function follow(store: StorePath, conf: Conf): Promise<StorePath> {
  const target = (store.fs as Partial<ViewFileSystem>).mounts?.targetOf(store.path);
  return target ? locate(target, conf) : store;
}

async function locate(uri: string, conf: Conf): Promise<StorePath> {
  let location = parseUri(uri, conf, '/');
  const fs = await connect(location, conf);
  if (location.scheme !== 'file' && !hasScheme(uri) && !uri.startsWith('/')) {
    location = parseUri(uri, conf, (await fs.home?.()) ?? homeOf(await userNameOf(conf), conf));
  }
  return { fs, path: location.path, uri: formatUri(location) };
}

function connect({ scheme, authority }: Location, conf: Conf): Promise<FileSystem> {
  const factory = fileSystems.get(scheme);
  const open = connections.get(conf) ?? new Map();
  connections.set(conf, open);
  const key = `${scheme}://${authority}`;
  if (open.get(key)?.factory !== factory) {
    const fs = (async () => factory({ scheme, authority }, conf))();
    open.set(key, { factory, fs });
    fs.catch(() => open.delete(key));
  }
  return open.get(key).fs;
}
