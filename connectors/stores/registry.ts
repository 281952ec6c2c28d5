import type { Conf } from '../base/conf/conf.js';
import { Registry } from '../base/registry.js';
import type { FileSystem, FileSystemFactory } from './file-system.js';
import { LocalFileSystem } from './local/local-file-system.js';
import { formatUri, parseUri } from './uri.js';

const s3: FileSystemFactory = async (store, conf) => (await import('./s3/s3-file-system.js')).openS3(store, conf);
const hdfs: FileSystemFactory = async (store, conf) => (await import('./hdfs/index.js')).openHdfs(store, conf);

/** Stores by URI scheme. */
export const fileSystems = new Registry<FileSystemFactory>('URI scheme', {
  file: (_, conf) => new LocalFileSystem(conf),
  hdfs,
  webhdfs: hdfs,
  swebhdfs: hdfs,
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

/** Finds the store of a URI or path, taken literally. One conf shares one connection to each store. */
export async function openStore(uri: string, conf: Conf): Promise<StorePath> {
  const location = parseUri(uri, conf);
  const { scheme, authority, path } = location;
  const factory = fileSystems.get(scheme);
  const open = connections.get(conf) ?? new Map();
  connections.set(conf, open);
  const key = `${scheme}://${authority}`;
  if (open.get(key)?.factory !== factory) {
    const fs = (async () => factory({ scheme, authority }, conf))();
    open.set(key, { factory, fs });
    fs.catch(() => open.delete(key));
  }
  return { fs: await open.get(key).fs, path, uri: formatUri(location) };
}
