import { randomUUID } from 'node:crypto';
import { hasCode } from '../../base/errors.js';
import type { ByteSink, Upload, Uploads } from '../file-system.js';
import { orIfMissing } from '../paths/entry.js';
import { childOf, isWithin, parentOf } from '../uri.js';
import { type Bucket, keyOf } from './bucket.js';
import { type Failure, isNotImplemented, statusOf } from './failures.js';
import { PartSink } from './part-sink.js';

/** Each object that we write has a token under this name, which tells whether a request with a lost answer worked. */
const TOKEN = 'howdah-upload';

interface S3Upload extends Upload {
  token: string;
  etags: string[];
}

export class S3Uploads implements Uploads {
  readonly #bucket: Bucket;
  #listsByFolder?: Promise<boolean>;

  constructor(bucket: Bucket) {
    this.#bucket = bucket;
  }

  async start(path: string, onBegin?: (upload: Upload) => Promise<void>): Promise<ByteSink & { receipt(): Upload }> {
    const { sink, upload } = this.#open(path, onBegin);
    return {
      write: (chunk) => sink.write(chunk),
      close: () => sink.close(),
      abort: () => sink.abort(),
      receipt: () => upload,
    };
  }

  /** A file that appears when its sink closes. One that fits in a part takes a single request. */
  create(path: string, overwrite: boolean): ByteSink {
    const bucket = this.#bucket;
    const { sink, upload } = this.#open(path);
    return {
      write: (chunk) => sink.write(chunk),
      close: async () => {
        const Body = sink.takeOnlyPart();
        if (!Body) return sink.close().then(() => this.complete(upload, { overwrite }));
        const request = { ...this.#newObject(upload), ...this.#condition(overwrite), Body };
        await this.#confirm(
          upload,
          bucket.call('write', path, (s3) => s3.putObject(request)),
        );
      },
      abort: () => sink.abort(),
    };
  }

  async complete(upload: Upload, { overwrite = false } = {}): Promise<void> {
    const bucket = this.#bucket;
    const { path, id, etags } = upload as S3Upload;
    const Parts = etags.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
    const request = { ...bucket.object(path), ...this.#condition(overwrite), UploadId: id, MultipartUpload: { Parts } };
    const explain = (error: Failure) => {
      if (!('IfNoneMatch' in request) || !isNotImplemented(error)) throw error;
      const reason = 'the server has no conditional writes. Set fs.s3a.create.conditional.enabled to false';
      throw bucket.refusal('UNSUPPORTED', 'write', path, reason);
    };
    await this.#confirm(
      upload,
      bucket.call('write', path, (s3) => s3.completeMultipartUpload(request).catch(explain)),
    );
  }

  async isOpen({ path, id }: Upload): Promise<boolean | undefined> {
    const request = { ...this.#bucket.common, Key: keyOf(path), UploadId: id, MaxParts: 1 };
    return this.#bucket.call('look at an upload to', path, (s3) =>
      s3.listParts(request).then(
        () => true,
        (error) => {
          if (statusOf(error) === 404) return false;
          // A policy may allow uploads and not this.
          if (statusOf(error) === 403 || isNotImplemented(error)) return undefined;
          throw error;
        },
      ),
    );
  }

  async isComplete(upload: Upload): Promise<boolean> {
    return (await this.#bucket.head(upload.path))?.Metadata?.[TOKEN] === (upload as S3Upload).token;
  }

  async abort({ path, id }: Upload): Promise<void> {
    const request = { ...this.#bucket.common, Key: keyOf(path), UploadId: id };
    await this.#bucket.call('abort an upload to', path, (s3) => s3.abortMultipartUpload(request)).catch(orIfMissing(0));
  }

  list(path: string): Promise<(Upload & { started: number })[]> {
    // A directory bucket takes only prefixes that end in a slash.
    const prefix = this.#bucket.settings.isDirectoryBucket ? childOf(parentOf(path), '') : path;
    return this.#list(path, prefix).catch((error) => {
      // A policy may allow what is below a name and not the name itself.
      if (hasCode(error, 'ACCESS_DENIED')) return this.#list(path, childOf(path, ''));
      throw error;
    });
  }

  listsByFolder(folder: string): Promise<boolean> {
    const test = async () => {
      const upload = newUpload(childOf(folder, '_test'));
      await this.#begin(upload);
      const open = await this.list(folder).finally(() => this.abort(upload));
      return open.some(({ id }) => id === upload.id);
    };
    // Whatever makes this fail will be reported by the save itself, if it matters.
    this.#listsByFolder ??= test().catch(() => {
      this.#listsByFolder = undefined;
      return true;
    });
    return this.#listsByFolder;
  }

  async #list(path: string, prefix: string): Promise<(Upload & { started: number })[]> {
    const bucket = this.#bucket;
    const request = { ...bucket.common, Prefix: keyOf(prefix), MaxUploads: bucket.settings.pageSize };
    const found = new Map<string, Upload & { started: number }>();
    const seen = new Set<string | undefined>();
    for (let KeyMarker: string | undefined; !seen.has(KeyMarker); ) {
      seen.add(KeyMarker);
      const page = await bucket.call('list the uploads to', path, (s3) =>
        s3.listMultipartUploads({ ...request, KeyMarker }),
      );
      const uploads = page.Uploads ?? [];
      for (const { Key, UploadId: id = '', Initiated } of uploads) {
        if (isWithin(`/${Key}`, path)) found.set(`${id} ${Key}`, { path: `/${Key}`, id, started: Number(Initiated) });
      }
      if (!page.IsTruncated) return [...found.values()];
      // Servers disagree on what an upload id marker means, so the next page starts again with this one's last key.
      KeyMarker = uploads.findLast(({ Key }) => Key !== uploads.at(-1)?.Key)?.Key ?? page.NextKeyMarker;
    }
    throw bucket.refusal('IO_FAILED', 'list the uploads to', path, "the server's pages do not advance");
  }

  /** The upload gets its id with the first part. */
  #open(path: string, onBegin?: (upload: Upload) => Promise<void>): { sink: PartSink; upload: S3Upload } {
    const bucket = this.#bucket;
    const upload = newUpload(path);
    const begin = () => this.#begin(upload).then(() => onBegin?.(upload));
    let begun: Promise<void> | undefined;
    const sink = new PartSink(bucket.partPlan, {
      async send(index, Body) {
        if (index >= bucket.settings.partLimit) {
          throw bucket.refusal('LIMIT_EXCEEDED', 'write', path, 'it needs too many parts. Raise fs.s3a.multipart.size');
        }
        begun ??= begin();
        await begun;
        const request = { ...bucket.object(path), UploadId: upload.id, PartNumber: index + 1, Body };
        upload.etags[index] = (await bucket.call('write', path, (s3) => s3.uploadPart(request))).ETag as string;
      },
      discard: async () => {
        if (upload.id) await this.abort(upload);
      },
    });
    return { sink, upload };
  }

  async #begin(upload: S3Upload): Promise<void> {
    const request = this.#newObject(upload);
    const reply = await this.#bucket.call('write', upload.path, (s3) => s3.createMultipartUpload(request));
    upload.id = reply.UploadId as string;
  }

  #newObject({ path, token }: S3Upload) {
    return { ...this.#bucket.newObject(path), Metadata: { [TOKEN]: token } };
  }

  #condition(overwrite: boolean) {
    return overwrite || !this.#bucket.settings.conditionalWrites ? {} : { IfNoneMatch: '*' };
  }

  /** A repeat of a request that worked fails: the upload is gone, or the object exists. */
  async #confirm(upload: Upload, request: Promise<unknown>): Promise<void> {
    try {
      await request;
    } catch (error) {
      const isOurs = await this.isComplete(upload).catch((failure) => {
        // With no answer to this, the object that is in the way may be our own.
        if (hasCode(error, 'ALREADY_EXISTS') && !hasCode(failure, 'ACCESS_DENIED')) throw failure;
        return false;
      });
      if (!isOurs) throw error;
    }
  }
}

function newUpload(path: string): S3Upload {
  return { path, id: '', token: randomUUID(), etags: [] };
}
