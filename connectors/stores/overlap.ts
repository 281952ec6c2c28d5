import type { Conf } from '../base/conf/conf.js';
import { openStore, type StorePath } from './registry.js';
import { isWithin } from './uri.js';

/** The first of `uris` that is `folder` or lies below it, through any link or other name for the same store. */
export async function findWithin(folder: StorePath, uris: string[], conf: Conf): Promise<string | undefined> {
  const realFolder = (await folder.fs.realPath?.(folder.path)) ?? folder.path;
  for (const uri of uris) {
    const { fs, path } = await openStore(uri, conf);
    if (fs === folder.fs) {
      if (isWithin(path, folder.path) || isWithin((await fs.realPath?.(path)) ?? path, realFolder)) return uri;
    } else if (isWithin(path, folder.path)) {
      // `s3` and `s3a`, or `hdfs` and `webhdfs`: nothing in the URIs says that they are one store.
      const [theirs, ours] = await Promise.all([fs.stat(path), folder.fs.stat(path)]);
      const isSame = theirs?.size === ours?.size && theirs?.modified === ours?.modified;
      const isOtherBucket = fs.uploads && bucketOf(uri) !== bucketOf(folder.uri);
      if (theirs && isSame && !isOtherBucket) return uri;
    }
  }
  return undefined;
}

function bucketOf(uri: string): string {
  return uri.split('/')[2];
}
