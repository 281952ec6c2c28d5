import { on } from 'node:events';
import type { Readable } from 'node:stream';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { messageOf } from '../../base/errors.js';
import type { ReadRange } from '../file-system.js';
import type { Bucket } from './bucket.js';
import { statusOf } from './failures.js';

/** When a reader leaves with no more than this unread, finishing is cheaper than a new connection. */
const WORTH_DRAINING = 128 * 1024;

/** A stream's own iterator stops the socket after each chunk, and copies those that pile up. */
const QUEUE = { close: ['end', 'close'], highWaterMark: 32, lowWaterMark: 8 };

/** Streams a range of one version of an object. After a broken or silent connection it goes on from the last byte. */
export async function* download(bucket: Bucket, path: string, range: ReadRange): AsyncGenerator<Buffer> {
  let { start: at = 0, end = Infinity, version } = range;
  for (let tries = 0; at < end; tries++) {
    const reply = await open(bucket, path, at, end, version);
    // The range starts past the end.
    if (!reply) return;
    const body = reply.Body as Readable;
    const [, first = '0', last, size] = /^bytes (\d+)-(\d+)(?:\/(\d+))?/.exec(reply.ContentRange ?? '') ?? [];
    const promisedEnd = last ? Number(last) + 1 : (reply.ContentLength ?? Infinity);
    try {
      if (version && reply.ETag && unquoted(reply.ETag) !== unquoted(version)) {
        throw bucket.refusal('CONFLICT', 'read', path, 'it has changed since it was listed. Run again');
      }
      if (Number(first) !== at) throw ignoresRanges(bucket, path);
      if (Object.keys(reply.Metadata ?? {}).some((name) => /^x-amz-(key|key-v2|3)$/.test(name))) {
        throw bucket.refusal('UNSUPPORTED', 'read', path, 'it has client-side encryption');
      }
      version ??= reply.ETag;
      // A server may send only the start of a range, so it is the object's size that says where to stop.
      end = Math.min(end, size ? Number(size) : promisedEnd);
      if (body.destroyed) throw new Error('the reply ended early');
      for await (const [chunk] of on(body, 'data', QUEUE) as AsyncIterable<[Buffer]>) {
        const wanted = chunk.length > end - at ? chunk.subarray(0, end - at) : chunk;
        at += wanted.length;
        tries = 0;
        if (wanted.length > 0) yield wanted;
        if (wanted !== chunk) return;
      }
      if (end === Infinity && body.readableEnded) return;
      if (at < end) throw new Error('the reply ended early');
    } catch (error) {
      if (messageOf(error).startsWith('Checksum mismatch')) {
        throw bucket.refusal('CORRUPT_DATA', 'read', path, 'its bytes do not match its checksum');
      }
      await bucket.pauseOrThrow(error, tries, 'read', path);
    } finally {
      body.on('error', () => {});
      if (promisedEnd - at <= WORTH_DRAINING) body.resume();
      else body.destroy();
    }
  }
}

/**
 * GCS decompresses an object that has `Content-Encoding: gzip`, and then ignores the range, unless gzip is accepted.
 * Other servers take that header as leave to compress, so it is sent only after a reply that is not the stored bytes.
 */
async function open(bucket: Bucket, path: string, start: number, end: number, IfMatch?: string) {
  const Range = start === 0 && end === Infinity ? undefined : `bytes=${start}-${end === Infinity ? '' : end - 1}`;
  for (const acceptsGzip of [false, true]) {
    const got = await get(bucket, path, { Range, IfMatch }, acceptsGzip);
    if (!got) return undefined;
    const { reply, storedEncoding } = got;
    const fits = !Range || reply.ContentRange || (start === 0 && (reply.ContentLength ?? Number.NaN) <= end);
    const isStored = storedEncoding === 'gzip' ? reply.ContentEncoding === 'gzip' : !acceptsGzip || reply.ContentRange;
    if (fits && isStored) return reply;
    (reply.Body as Readable).on('error', () => {}).destroy();
  }
  throw ignoresRanges(bucket, path);
}

function get(bucket: Bucket, path: string, input: { Range?: string; IfMatch?: string }, acceptsGzip: boolean) {
  type Message = { headers: Record<string, string | undefined> };
  return bucket.call('read', path, async (s3) => {
    const command = new GetObjectCommand({ ...bucket.object(path), ...input });
    let storedEncoding: string | undefined;
    // This step comes after the signing. GCS rewrites the header, so a signature that covered it would fail.
    command.middlewareStack.add(
      (next) => async (args) => {
        if (acceptsGzip) (args.request as Message).headers['accept-encoding'] = 'gzip';
        const result = await next(args);
        storedEncoding = (result.response as Message).headers['x-goog-stored-content-encoding'];
        return result;
      },
      { step: 'deserialize' },
    );
    try {
      return { reply: await s3.send(command), storedEncoding };
    } catch (error) {
      if (statusOf(error) !== 416) throw error;
    }
  });
}

function ignoresRanges(bucket: Bucket, path: string) {
  return bucket.refusal('UNSUPPORTED', 'read', path, 'the server ignores byte ranges, or decompresses it on the way');
}

/** Some servers quote an ETag in a header and not in a listing. */
export function unquoted(etag: string): string {
  return etag.replace(/^W\/|"/g, '');
}
