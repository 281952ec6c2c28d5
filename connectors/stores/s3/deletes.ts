import { mapConcurrently } from '../../base/async/concurrency.js';
import { PARALLEL_CALLS } from '../paths/entry.js';
import type { Bucket } from './bucket.js';
import { type Failure, isNotImplemented, statusOf } from './failures.js';

const KEYS_PER_DELETE = 1000;

/** Deletes the keys at or below `path`: many in one request, or one by one on a server that cannot do that. */
export async function deleteKeys(bucket: Bucket, path: string, keys: string[]): Promise<void> {
  // Servers that keep objects as files need a folder emptied before it goes.
  const isFolder = (key: string) => key.endsWith('/');
  const ordered = [...keys.filter((key) => !isFolder(key)), ...keys.filter(isFolder).reverse()];
  const deleteOne = (Key: string) =>
    bucket.call('delete', `/${Key}`, (s3) => s3.deleteObject({ ...bucket.common, Key }));
  for (let at = 0; at < ordered.length; at += KEYS_PER_DELETE) {
    const batch = ordered.slice(at, at + KEYS_PER_DELETE);
    const left = bucket.bulkDeletes && keys.length > 1 ? await deleteAtOnce(bucket, path, batch) : batch;
    await mapConcurrently(
      left.filter((key) => !isFolder(key)),
      PARALLEL_CALLS,
      deleteOne,
    );
    for (const key of left.filter(isFolder)) await deleteOne(key);
  }
}

/** Gives the keys that are still there. A bulk delete succeeds with its failures inside; alone, each is explained. */
function deleteAtOnce(bucket: Bucket, path: string, keys: string[]): Promise<string[]> {
  const Delete = { Objects: keys.map((Key) => ({ Key })), Quiet: true };
  return bucket.call('delete', path, (s3) =>
    s3.deleteObjects({ ...bucket.common, Delete }).then(
      ({ Errors = [] }) => Errors.map(({ Key = '' }) => Key),
      (error: Failure) => {
        if (!isNotImplemented(error) && statusOf(error) !== 405) throw error;
        bucket.bulkDeletes = false;
        return keys;
      },
    ),
  );
}
