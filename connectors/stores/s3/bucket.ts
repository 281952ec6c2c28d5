import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { type HeadObjectOutput, S3 } from '@aws-sdk/client-s3';
import { backOff } from '../../base/async/backoff.js';
import { HowdahError } from '../../base/errors.js';
import { orIfMissing } from '../paths/entry.js';
import { type Failure, regionNamedBy, retryClassOf, s3Error, statusOf, wantsChecksum } from './failures.js';
import type { PartPlan } from './part-sink.js';
import { FIRST_REGION, type S3Settings } from './settings.js';

// The SDK is pinned, so its notice about the Node versions of later releases is not for our users.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

export function keyOf(path: string): string {
  return path.slice(1);
}

/** The servers that take parts of different sizes, by their `Server` header. R2, for one, refuses them at the very end. */
const TAKES_UNEQUAL_PARTS = /AmazonS3|MinIO|Ceph|UploadServer|VersityGW/i;

/** The client of one bucket: it retries, follows the bucket to its region, and turns failures into HowdahErrors. */
export class Bucket {
  readonly settings: S3Settings;
  /** What every request starts with. */
  readonly common: { Bucket: string; RequestPayer?: 'requester' };
  readonly partPlan: PartPlan;
  /** Off once the server has said that it has none. */
  bulkDeletes: boolean;
  readonly #scheme: string;
  #client?: Promise<S3>;
  #sendsMd5: boolean;
  #server = '';

  constructor(scheme: string, name: string, settings: S3Settings) {
    const { partSize, partLimit, activeParts, partsGrow } = settings;
    this.settings = settings;
    this.common = { Bucket: name, RequestPayer: settings.requesterPays ? 'requester' : undefined };
    this.partPlan = {
      partSize,
      partLimit,
      activeParts,
      mayGrow: () => partsGrow ?? TAKES_UNEQUAL_PARTS.test(this.#server),
    };
    this.bulkDeletes = settings.bulkDeletes;
    this.#scheme = scheme;
    this.#sendsMd5 = settings.sendsMd5;
  }

  uriOf(path: string): string {
    return `${this.#scheme}://${this.common.Bucket}${path}`;
  }

  /** The parameters of a request for an object's content. */
  object(path: string) {
    return { ...this.common, Key: keyOf(path), ...this.settings.customerKey };
  }

  /** The parameters of a request that makes an object. */
  newObject(path: string) {
    const { encryption, acl, storageClass, contentEncoding } = this.settings;
    // As in Hadoop, the marker of a folder has no class and no encoding.
    const content = path.endsWith('/') ? {} : { StorageClass: storageClass, ContentEncoding: contentEncoding };
    return { ...this.object(path), ...encryption, ...content, ACL: acl };
  }

  head(path: string): Promise<HeadObjectOutput | undefined> {
    const request = (s3: S3) =>
      s3.headObject(this.object(path)).catch(async (error) => {
        if (statusOf(error) === 400) {
          // The answer to a HEAD has no body to say why, such as a wrong region or an expired token.
          const reply = await s3.getObject({ ...this.object(path), Range: 'bytes=0-0' });
          (reply.Body as Readable).destroy();
        }
        throw error;
      });
    return this.call('look at', path, request).catch(orIfMissing(undefined));
  }

  /** `request` must be safe to repeat. */
  async call<T>(verb: string, path: string, request: (s3: S3) => Promise<T>): Promise<T> {
    for (let tries = 0, hasMoved = false; ; ) {
      this.#client ??= this.#connect(this.settings.client.region as string | undefined);
      const [client, sentMd5] = [this.#client, this.#sendsMd5];
      const s3 = await client.catch((error) => {
        // Credentials that are missing now may be there for the next call.
        if (client === this.#client) this.#client = undefined;
        throw s3Error(error, verb, this.uriOf(path));
      });
      try {
        return await request(s3);
      } catch (error) {
        const region = hasMoved || !this.settings.followsRegion ? undefined : regionNamedBy(error as Failure);
        if (region && region !== (await s3.config.region())) {
          hasMoved = true;
          if (client === this.#client) this.#client = this.#connect(region);
        } else if (!sentMd5 && wantsChecksum(error as Failure)) this.#sendsMd5 = true;
        else await this.pauseOrThrow(error, tries++, verb, path);
      }
    }
  }

  /** Waits before retry number `tries`, or throws if there should be none. */
  async pauseOrThrow(error: unknown, tries: number, verb: string, path: string): Promise<void> {
    const { retries, throttleRetries, retryMs } = this.settings;
    const allowed = { throttled: throttleRetries, transient: retries, unreachable: Math.min(retries, 3), final: 0 };
    if (tries >= allowed[retryClassOf(error as Failure)]) throw s3Error(error as Failure, verb, this.uriOf(path));
    await backOff(tries, retryMs);
  }

  refusal(code: HowdahError['code'], verb: string, path: string, reason: string): HowdahError {
    const uri = this.uriOf(path);
    return new HowdahError(code, `Cannot ${verb} ${uri}: ${reason}.`, { uri });
  }

  async #connect(region: string | undefined): Promise<S3> {
    const client = { ...this.settings.client, ...(await this.settings.login()) };
    const s3 = new S3({
      ...client,
      region: region ?? (await new S3(client).config.region().catch(() => FIRST_REGION)),
    });
    s3.middlewareStack.add(
      (next, { commandName }) =>
        async (args) => {
          const isUpload = commandName === 'PutObjectCommand' || commandName === 'UploadPartCommand';
          if (commandName === 'DeleteObjectsCommand' || (isUpload && this.#sendsMd5))
            useContentMd5(args.request as never);
          const result = await next(args).catch((error: Failure) => {
            throw Object.assign(error, { command: commandName });
          });
          this.#server = (result.response as Failure['$response'])?.headers?.server ?? this.#server;
          return result;
        },
      { step: 'build', priority: 'low' },
    );
    return s3;
  }
}

/** Bulk deletes need a checksum, and so do uploads under Object Lock. Content-MD5 is the one that every server takes. */
function useContentMd5({ headers, body = '' }: { headers: Record<string, string>; body?: string | Buffer }): void {
  for (const name of Object.keys(headers)) if (/^x-amz-(sdk-)?checksum-/i.test(name)) delete headers[name];
  headers['content-md5'] = createHash('md5').update(body).digest('base64');
}
