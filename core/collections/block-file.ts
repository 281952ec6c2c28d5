import { closeSync, openSync, readSync, rmSync, writevSync } from 'node:fs';
import { errnoOf, HowdahError, messageOf } from '../../connectors/base/index.js';
import { blockLength, HEADER_BYTES } from '../records/block.js';

const READ_BYTES = 1024 * 1024;

/** A run of whole blocks in a temporary file. */
export interface Extent {
  path: string;
  offset: number;
  length: number;
}

/** A temporary file that is gone or cut short. Whatever it held can be computed again. */
export class LostFileError extends HowdahError {
  constructor(readonly path: string) {
    super('IO_FAILED', `The temporary file ${path} has been removed or cut short.`);
  }
}

/** A temporary file of blocks, private to the user. It is made by the first write. */
export class BlockFile {
  #descriptor?: number;
  #length = 0;
  #exists = false;

  constructor(readonly path: string) {}

  append(blocks: Uint8Array[]): Extent {
    const offset = this.#length;
    try {
      this.#descriptor ??= openSync(this.path, 'wx', 0o600);
      this.#exists = true;
      // A write that is cut short by a full disk reports no error; writing the rest does.
      for (let rest = blocks; rest.length > 0; ) {
        const written = writevSync(this.#descriptor, rest);
        this.#length += written;
        rest = after(rest, written);
      }
    } catch (error) {
      throw temporaryFileError(error, this.path);
    }
    return { path: this.path, offset, length: this.#length - offset };
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  remove(): void {
    this.close();
    if (this.#exists) removeFile(this.path);
  }
}

export function removeFile(path: string): void {
  rmSync(path, { force: true });
}

export function temporaryFileError(error: unknown, path: string): HowdahError {
  const { code } = error as NodeJS.ErrnoException;
  const isFull = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  const advice = `${isFull ? 'Free some space, or set' : 'Set'} howdah.tmp.dir to another folder.`;
  const message = `Cannot write temporary data to ${path}: ${messageOf(error)}. ${advice}`;
  return new HowdahError(isFull ? 'DISK_FULL' : 'IO_FAILED', message, { cause: error });
}

function after(pieces: Uint8Array[], count: number): Uint8Array[] {
  let first = 0;
  let left = count;
  while (first < pieces.length && left >= pieces[first].length) left -= pieces[first++].length;
  return first === pieces.length ? [] : [pieces[first].subarray(left), ...pieces.slice(first + 1)];
}

/** Yields runs of whole blocks. Each is valid until the next is asked for, because the buffer is reused. */
export function* readExtents(extents: Iterable<Extent>): Generator<Uint8Array> {
  let buffer = Buffer.alloc(0);
  for (const { path, offset, length } of extents) {
    for (let done = 0, wanted = READ_BYTES; done < length; ) {
      const count = Math.min(wanted, length - done);
      if (buffer.length < count) buffer = Buffer.allocUnsafeSlow(count);
      readFully(path, buffer.subarray(0, count), offset + done);
      let whole = 0;
      while (whole + HEADER_BYTES <= count) {
        const next = blockLength(buffer, whole);
        if (next < HEADER_BYTES || done + whole + next > length) throw new LostFileError(path);
        if (whole + next > count) break;
        whole += next;
      }
      wanted = whole > 0 ? READ_BYTES : blockLength(buffer);
      done += whole;
      if (whole > 0) yield buffer.subarray(0, whole);
    }
  }
}

/** No descriptor stays open between reads, so an abandoned reader leaks nothing. */
export function readFully(path: string, into: Buffer, position: number): void {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') throw new LostFileError(path);
    throw new HowdahError('IO_FAILED', `Cannot read temporary data: ${messageOf(error)}`, { cause: error });
  }
  try {
    for (let at = 0; at < into.length; ) {
      const count = readSync(descriptor, into, at, into.length - at, position + at);
      if (count === 0) throw new LostFileError(path);
      at += count;
    }
  } finally {
    closeSync(descriptor);
  }
}
