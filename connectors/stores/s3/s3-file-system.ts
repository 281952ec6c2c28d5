import type { _Object } from '@aws-sdk/client-s3';
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { ByteSink, FileStatus, FileSystem, FileSystemFactory, ReadRange } from '../file-system.js';
import { PARALLEL_CALLS } from '../paths/entry.js';
import { isWithin, nameOf } from '../uri.js';
import { writeAll } from '../whole-file.js';
import { Bucket, keyOf } from './bucket.js';
import { deleteKeys } from './deletes.js';
import { download, unquoted } from './download.js';
import { allBelow, firstKeys, isListed, pages, prefixOf } from './listing.js';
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
    const [first] = await firstKeys(this.#bucket, path, 1).catch((error) => (file ? [] : Promise.reject(error)));
    if (first || path === '/') return this.#folder(path, first?.LastModified?.getTime());
    if (head.status === 'rejected' && (await isListed(this.#bucket, path))) throw head.reason;
    return file;
  }

  /** A subfolder may prove empty: some servers list a prefix that has only deleted versions or open uploads below it. */
  async list(path: string, options: { prefix?: string } = {}): Promise<FileStatus[]> {
    const prefix = this.#bucket.settings.isDirectoryBucket ? '' : (options.prefix ?? '');
    const folders = new Map<string, FileStatus>();
    const files: FileStatus[] = [];
    let isThere = path === '/';
    for await (const { Contents = [], CommonPrefixes = [] } of pages(this.#bucket, path, prefix, '/')) {
      isThere ||= Contents.length + CommonPrefixes.length > 0;
      for (const { Prefix = '' } of CommonPrefixes) folders.set(Prefix, this.#folder(`/${Prefix.slice(0, -1)}`));
      for (const object of Contents) if (!isMarker(object)) files.push(this.#file(object));
    }
    if (!isThere && !(prefix && (await firstKeys(this.#bucket, path, 1)).length > 0)) {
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
    const objects =
      source.type === 'file' ? [{ Key: keyOf(from), Size: source.size }] : await allBelow(this.#bucket, from);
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
    const objects = recursive ? await allBelow(this.#bucket, path) : await firstKeys(this.#bucket, path, 2);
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
    return (await allBelow(this.#bucket, path)).map((object) => this.#file(object));
  }

  deleteObjects(paths: string[]): Promise<void> {
    return deleteKeys(this.#bucket, paths[0], paths.map(keyOf));
  }

  async mkdirs(path: string): Promise<void> {
    const status = await this.stat(path);
    if (status?.type === 'file') throw this.#exists(path);
    if (!status) await this.uploads.create(`${path}/`, true).close();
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

function isMarker({ Key = '' }: _Object): boolean {
  return Key.endsWith('/') || Key.endsWith(LEGACY_MARKER);
}
