import type { FileSystemFactory } from '../file-system.js';
import { HdfsFileSystem } from './hdfs-file-system.js';
import { refuseUnsupported } from './settings.js';

/** The store for `hdfs`, `webhdfs` and `swebhdfs` URIs. Nothing connects before the first call. */
export const openHdfs: FileSystemFactory = async ({ scheme, authority }, conf) => {
  refuseUnsupported(scheme, conf);
  const protocol =
    scheme === 'hdfs'
      ? new (await import('./native/native-protocol.js')).NativeProtocol(authority, conf)
      : (await import('./web/web-protocol.js')).WebProtocol.at(
          scheme === 'swebhdfs' ? 'https' : 'http',
          authority,
          conf,
        );
  return new HdfsFileSystem(`${scheme}://${authority}`, protocol, conf);
};
