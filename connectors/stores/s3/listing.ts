import type { _Object, ListObjectsV2Output } from '@aws-sdk/client-s3';
import { hasCode } from '../../base/errors.js';
import { childOf, nameOf, parentOf } from '../uri.js';
import { type Bucket, keyOf } from './bucket.js';

/** With its slash, so that `out` never matches `out-old`. */
export function prefixOf(path: string): string {
  return keyOf(childOf(path, ''));
}

export async function* pages(
  bucket: Bucket,
  path: string,
  prefix = '',
  Delimiter?: string,
  size?: number,
): AsyncGenerator<ListObjectsV2Output> {
  const request = {
    ...bucket.common,
    Prefix: prefixOf(path) + prefix,
    Delimiter,
    MaxKeys: size ?? bucket.settings.pageSize,
  };
  const seen = new Set<string | undefined>();
  for (let ContinuationToken: string | undefined; !seen.has(ContinuationToken); ) {
    seen.add(ContinuationToken);
    const page = await bucket.call('list', path, (s3) => s3.listObjectsV2({ ...request, ContinuationToken }));
    // Any other XML, or a proxy's page of HTML, would pass for an empty listing.
    if (page.IsTruncated === undefined) throw bucket.refusal('IO_FAILED', 'list', path, 'the answer is not from S3');
    yield page;
    if (!page.IsTruncated) return;
    ContinuationToken = page.NextContinuationToken || undefined;
  }
  throw bucket.refusal('IO_FAILED', 'list', path, "the server's pages do not advance, so files would be missed");
}

export async function firstKeys(bucket: Bucket, path: string, count: number): Promise<_Object[]> {
  const objects: _Object[] = [];
  for await (const { Contents = [] } of pages(bucket, path, '', undefined, count)) {
    if (objects.push(...Contents) >= count) break;
  }
  return objects;
}

/** Whether an object that we may not look at is there. A policy that hides even that allows only what is below it. */
export async function isListed(bucket: Bucket, path: string): Promise<boolean> {
  // A directory bucket grants access as a whole.
  if (bucket.settings.isDirectoryBucket) return true;
  try {
    for await (const { Contents = [] } of pages(bucket, parentOf(path), nameOf(path), undefined, 1)) {
      if (Contents.length > 0) return Contents[0].Key === keyOf(path);
    }
  } catch (error) {
    if (!hasCode(error, 'ACCESS_DENIED')) throw error;
  }
  return false;
}

export async function allBelow(bucket: Bucket, path: string): Promise<_Object[]> {
  const found: _Object[][] = [];
  for await (const { Contents = [] } of pages(bucket, path)) found.push(Contents);
  return found.flat();
}
