import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { type HeadObjectOutput, S3 } from '@aws-sdk/client-s3';
import { backOff } from '../../base/async/backoff.js';
import { HowdahError } from '../../base/errors.js';
import { orIfMissing } from '../paths/entry.js';
import { type Failure, regionNamedBy, retryClassOf, s3Error, statusOf } from './failures.js';
import { FIRST_REGION, type S3Settings } from './settings.js';

// The SDK is pinned, so its notice about the Node versions of later releases is not for our users.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

export function keyOf(path: string): string {
  return path.slice(1);
}

/** The client of one bucket: it retries, follows the bucket to its region, and turns failures into HowdahErrors. */
export class Bucket {
  readonly settings: S3Settings;
  /** What every request starts with. */
  readonly common: { Bucket: string; RequestPayer?: 'requester' };
  readonly #scheme: string;
  #client: Promise<S3>;

  constructor(scheme: string, name: string, settings: S3Settings) {
    this.settings = settings;
    this.common = { Bucket: name, RequestPayer: settings.requesterPays ? 'requester' : undefined };
    this.#scheme = scheme;
    this.#client = this.#connect(settings.client.region as string | undefined);
  }

  uriOf(path: string): string {
    return `${this.#scheme}://${this.common.Bucket}${path}`;
  }

  /** The parameters of a request for an object's content. */
  object(path: string) {
    return { ...this.common, Key: keyOf(path), ...this.settings.customerKey };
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
      const client = this.#client;
      try {
        return await request(await client);
      } catch (error) {
        const region = hasMoved ? undefined : regionNamedBy(error as Failure);
        if (region && region !== (await (await client).config.region())) {
          hasMoved = true;
          if (client === this.#client) this.#client = this.#connect(region);
        } else await this.pauseOrThrow(error, tries++, verb, path);
      }
    }
  }

  /** Waits before retry number `tries`, or throws if there should be none. */
  async pauseOrThrow(error: unknown, tries: number, verb: string, path: string): Promise<void> {
    const { retries, throttleRetries, retryMs } = this.settings;
    const allowed = { throttled: throttleRetries, passing: retries, unreachable: Math.min(retries, 3), final: 0 };
    if (tries >= allowed[retryClassOf(error as Failure)]) throw s3Error(error as Failure, verb, this.uriOf(path));
    await backOff(tries, retryMs);
  }

  refusal(code: HowdahError['code'], verb: string, path: string, reason: string): HowdahError {
    const uri = this.uriOf(path);
    return new HowdahError(code, `Cannot ${verb} ${uri}: ${reason}.`, { uri });
  }

  async #connect(region: string | undefined): Promise<S3> {
    const { client } = this.settings;
    const s3 = new S3({
      ...client,
      region: region ?? (await new S3(client).config.region().catch(() => FIRST_REGION)),
    });
    s3.middlewareStack.add(
      (next, context) => (args) => {
        if (context.commandName === 'DeleteObjectsCommand') useContentMd5(args.request as never);
        return next(args);
      },
      { step: 'build', priority: 'low' },
    );
    return s3;
  }
}

/** A bulk delete must have a checksum, and Content-MD5 is the one that every server takes. */
function useContentMd5({ headers, body }: { headers: Record<string, string>; body: string }): void {
  for (const name of Object.keys(headers)) if (/^x-amz-(sdk-)?checksum-/i.test(name)) delete headers[name];
  headers['content-md5'] = createHash('md5').update(body).digest('base64');
}
