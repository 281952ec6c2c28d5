import type { _Object, ListObjectsV2Output } from '@aws-sdk/client-s3';
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { ByteSink, FileStatus, FileSystem, FileSystemFactory, ReadRange } from '../file-system.js';
import { PARALLEL_CALLS } from '../paths/entry.js';
import { childOf, isWithin, nameOf, parentOf } from '../uri.js';
import { writeAll } from '../whole-file.js';
import { Bucket, keyOf } from './bucket.js';
import { deleteKeys } from './deletes.js';
import { download, unquoted } from './download.js';
import { s3Settings } from './settings.js';
import { S3Uploads } from './uploads.js';

/** How EMR and the old `s3n` client mark a folder. */
const LEGACY_MARKER = '_$folder$';
const MAX_COPY_SIZE = 5 * 2 ** 30;

export const openS3: FileSystemFactory = ({ scheme, authority }, conf) => {
  if (!/^[\w.-]+$/.test(authority)) {
    throw new HowdahError('INVALID_ARGUMENT', `An S3 URI starts with the name of a bucket: ${scheme}://bucket/path.`);
  }
  return new S3FileSystem(new Bucket(scheme, authority, s3Settings(authority, conf)));
};

/** A bucket as a tree. A folder is the keys that start with its name and a slash; an empty one is just that key. */
class S3FileSystem implements FileSystem {
  readonly uploads: S3Uploads;
  readonly #bucket: Bucket;

  constructor(bucket: Bucket) {
    this.#bucket = bucket;
    this.uploads = new S3Uploads(bucket);
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    const [head] = await Promise.allSettled([path === '/' ? undefined : this.#bucket.head(path)]);
    // A policy may allow what is below a name and not the name itself.
    if (head.status === 'rejected' && head.reason.code !== 'ACCESS_DENIED') throw head.reason;
    const object = head.status === 'fulfilled' ? head.value : undefined;
    const file = object && this.#file({ ...object, Key: keyOf(path), Size: object.ContentLength });
    if (file?.size) return file;
    // Some tools mark a folder with an empty object of the same name.
    const [first] = await this.#firstKeys(path, 1).catch((error) => (file ? [] : Promise.reject(error)));
    if (first || path === '/') return this.#folder(path, first?.LastModified?.getTime());
    if (head.status === 'rejected' && (await this.#isListed(path))) throw head.reason;
    return file;
  }

  /** A subfolder may prove empty: some servers list a prefix that has only deleted versions or open uploads below it. */
  async list(path: string, options: { prefix?: string } = {}): Promise<FileStatus[]> {
    const prefix = this.#bucket.settings.isDirectoryBucket ? '' : (options.prefix ?? '');
    const folders = new Map<string, FileStatus>();
    const files: FileStatus[] = [];
    let isThere = path === '/';
    for await (const { Contents = [], CommonPrefixes = [] } of this.#pages(path, prefix, '/')) {
      isThere ||= Contents.length + CommonPrefixes.length > 0;
      for (const { Prefix = '' } of CommonPrefixes) folders.set(Prefix, this.#folder(`/${Prefix.slice(0, -1)}`));
      for (const object of Contents) if (!isMarker(object)) files.push(this.#file(object));
    }
    if (!isThere && !(prefix && (await this.#firstKeys(path, 1)).length > 0)) {
      throw this.#bucket.refusal('NOT_FOUND', 'list', path, 'there is no such folder');
    }
    const real = files.filter((file) => file.size > 0 || !folders.has(prefixOf(file.path)));
    // Such a name would lead somewhere else on any other store.
    const special = 'a key with an empty name, `.` or `..` in it';
    return [...folders.values(), ...real].map((status) =>
      /^\.{0,2}$/.test(nameOf(status.path)) ? { ...status, type: 'file', special } : status,
    );
  }

  read(path: string, range: ReadRange = {}): AsyncIterable<Buffer> {
    return download(this.#bucket, path, range);
  }

  async create(path: string, { overwrite = false } = {}): Promise<ByteSink> {
    // Not every server honours If-None-Match, and none applies it to a folder.
    if (!overwrite && (await this.stat(path))) throw this.#exists(path);
    return this.uploads.create(path, overwrite);
  }

  /** Copies and then deletes, so it is neither quick nor atomic. Saves never use it. */
  async rename(from: string, to: string, { overwrite = false } = {}): Promise<void> {
    const bucket = this.#bucket;
    const [source, target] = await Promise.all([this.stat(from), this.stat(to)]);
    if (!source) throw bucket.refusal('NOT_FOUND', 'rename', from, 'it does not exist');
    if (target && !(overwrite && target.type === 'file' && source.type === 'file')) throw this.#exists(to);
    if (isWithin(to, from)) throw bucket.refusal('INVALID_ARGUMENT', 'rename', from, 'the new name is inside it');
    const objects = source.type === 'file' ? [{ Key: keyOf(from), Size: source.size }] : await this.#allBelow(from);
    await mapConcurrently(objects, PARALLEL_CALLS, (object) =>
      this.#copy(object, to + `/${object.Key}`.slice(from.length)),
    );
    await deleteKeys(
      bucket,
      from,
      objects.map(({ Key = '' }) => Key),
    );
  }

  async delete(path: string, { recursive = false } = {}): Promise<boolean> {
    const bucket = this.#bucket;
    const status = await this.stat(path);
    if (!status) return false;
    if (status.type === 'file') {
      await deleteKeys(bucket, path, [keyOf(path)]);
      return true;
    }
    const objects = recursive ? await this.#allBelow(path) : await this.#firstKeys(path, 2);
    if (!recursive && objects.some(({ Key }) => Key !== prefixOf(path))) {
      throw bucket.refusal('IO_FAILED', 'delete', path, 'the folder is not empty');
    }
    for (const marker of recursive && path !== '/' ? [path, path + LEGACY_MARKER] : []) {
      if ((await bucket.head(marker).catch(() => undefined))?.ContentLength === 0) objects.push({ Key: keyOf(marker) });
    }
    await deleteKeys(
      bucket,
      path,
      objects.map(({ Key = '' }) => Key),
    );
    return true;
  }

  async listObjects(path: string): Promise<FileStatus[]> {
    return (await this.#allBelow(path)).map((object) => this.#file(object));
  }

  deleteObjects(paths: string[]): Promise<void> {
    return deleteKeys(this.#bucket, paths[0], paths.map(keyOf));
  }

  async mkdirs(path: string): Promise<void> {
    const status = await this.stat(path);
    if (status?.type === 'file') throw this.#exists(path);
    if (!status) await this.uploads.create(`${path}/`, true).close();
  }

  async *#pages(path: string, prefix = '', Delimiter?: string, size?: number): AsyncGenerator<ListObjectsV2Output> {
    const bucket = this.#bucket;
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

  async #firstKeys(path: string, count: number): Promise<_Object[]> {
    const objects: _Object[] = [];
    for await (const { Contents = [] } of this.#pages(path, '', undefined, count)) {
      if (objects.push(...Contents) >= count) break;
    }
    return objects;
  }

  /** Whether an object that we may not look at is there. A policy that hides even that allows only what is below it. */
  async #isListed(path: string): Promise<boolean> {
    // A directory bucket grants access as a whole.
    if (this.#bucket.settings.isDirectoryBucket) return true;
    try {
      for await (const { Contents = [] } of this.#pages(parentOf(path), nameOf(path), undefined, 1)) {
        if (Contents.length > 0) return Contents[0].Key === keyOf(path);
      }
    } catch (error) {
      if (!hasCode(error, 'ACCESS_DENIED')) throw error;
    }
    return false;
  }

  async #allBelow(path: string): Promise<_Object[]> {
    const pages = [];
    for await (const { Contents = [] } of this.#pages(path)) pages.push(Contents);
    return pages.flat();
  }

  async #copy({ Key, Size = 0 }: _Object, to: string): Promise<void> {
    const bucket = this.#bucket;
    const { customerKey } = bucket.settings;
    const from = `/${Key}`;
    if (Size === 0 || Size > MAX_COPY_SIZE) return writeAll(Size ? this.read(from) : [], this.uploads.create(to, true));
    const request = {
      ...bucket.newObject(to),
      CopySource: `${bucket.common.Bucket}${from.split('/').map(encodeURIComponent).join('/')}`,
      CopySourceSSECustomerAlgorithm: customerKey?.SSECustomerAlgorithm,
      CopySourceSSECustomerKey: customerKey?.SSECustomerKey,
    };
    await bucket.call('copy', from, (s3) => s3.copyObject(request));
  }

  #file({ Key, Size = 0, LastModified, ETag }: _Object): FileStatus {
    const { blockSize } = this.#bucket.settings;
    const version = ETag ? `"${unquoted(ETag)}"` : undefined;
    return { path: `/${Key}`, type: 'file', size: Size, blockSize, modified: LastModified?.getTime() ?? 0, version };
  }

  #folder(path: string, modified = 0): FileStatus {
    return { path, type: 'directory', size: 0, blockSize: this.#bucket.settings.blockSize, modified };
  }

  #exists(path: string): HowdahError {
    return this.#bucket.refusal('ALREADY_EXISTS', 'write', path, 'it already exists');
  }
}

/** With its slash, so that `out` never matches `out-old`. */
function prefixOf(path: string): string {
  return keyOf(childOf(path, ''));
}

function isMarker({ Key = '' }: _Object): boolean {
  return Key.endsWith('/') || Key.endsWith(LEGACY_MARKER);
}
