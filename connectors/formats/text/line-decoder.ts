import { isAscii } from 'node:buffer';
import type { Share } from '../../codecs/files.js';
import { type Limits, limitExceeded } from '../../conf/limits.js';
import { located } from '../../errors.js';
import { viewOf } from '../../support/chunks.js';
import type { InputFile } from '../files/file-input-format.js';
import { type Encoding, undecodable } from './encodings.js';
import type { Run } from './runs.js';
import { CR, LF, type Terminator } from './terminators.js';

const SCAN_STEP = 4096;
/** A longer run is one huge line, which is not worth holding twice. */
const MAX_PATCHED_RUN = 1024 * 1024;

export interface LineBatch {
  lines: string[];
  /** Where a line starts in the decompressed file; in a later split of a compressed one, where its block does. */
  offsetOf(index: number): number;
}

/** Turns runs of whole records into strings, and reports the bad ones. */
export class LineDecoder {
  constructor(
    readonly file: InputFile,
    readonly share: Share,
    readonly encoding: Encoding,
    readonly terminator: Terminator,
    readonly limits: Limits,
  ) {}

  decode({ bytes, position }: Run): LineBatch {
    if (!bytes) {
      this.#reportTooLong(position);
      return { lines: [], offsetOf: () => position };
    }
    const { blockOffset } = this.share;
    let starts: number[] | undefined;
    let lines = bytes.length <= this.limits.record ? this.#decodeAll(bytes) : undefined;
    if (!lines) [lines, starts] = this.#decodeEach(bytes, position);
    return {
      lines,
      // Offsets are wanted only for errors, so they are found only when asked for.
      offsetOf: (index) => {
        starts ??= this.#starts(bytes);
        return blockOffset ?? position + starts[index];
      },
    };
  }

  #reportTooLong(position: number): void {
    const place = { uri: this.file.uri, offset: this.share.blockOffset ?? position };
    this.file.badRecord(located(limitExceeded(this.limits, 'record', "A line's length in bytes"), place));
  }

  /** `undefined` if any of it does not decode. */
  #decodeAll(bytes: Buffer): string[] | undefined {
    const { encoding, terminator } = this;
    if (encoding.unit === 1 && terminator.isLineEnd && bytes.length <= MAX_PATCHED_RUN) {
      const lines = this.#decodeMostlyAscii(bytes);
      if (lines) return lines;
    }
    const text = encoding.decode(bytes);
    return text === undefined ? undefined : terminator.split(text);
  }

  /**
   * Takes the run as latin1, which is a plain copy, and decodes again only the lines that are not ASCII. Decoding all
   * of it for one rare character would be several times slower, and could make every line two bytes wide. Gives up
   * when such lines are many.
   */
  #decodeMostlyAscii(bytes: Buffer): string[] | undefined {
    const lines = this.terminator.split(bytes.toString('latin1'));
    if (isAscii(bytes)) return lines;
    const view = viewOf(bytes);
    let high = findHighByte(view, 0);
    for (let index = 0, start = 0, patched = 0; high >= 0; index++) {
      const end = start + lines[index].length;
      if (high < end) {
        const line = this.encoding.decode(bytes.subarray(start, end));
        if (line === undefined || ++patched > 8 + end / 512) return undefined;
        lines[index] = line;
        high = findHighByte(view, end);
      }
      start = bytes[end] === CR && bytes[end + 1] === LF ? end + 2 : end + 1;
    }
    return lines;
  }

  /** For a run with a bad line in it: the good lines, and where they start. */
  #decodeEach(bytes: Buffer, position: number): [string[], number[]] {
    const lines: string[] = [];
    const starts: number[] = [];
    this.#starts(bytes).forEach((start, index, all) => {
      const record = bytes.subarray(start, all[index + 1]);
      const line = this.#decodeOne(record.subarray(0, this.terminator.contentLength(record)), position + start);
      if (line === undefined) return;
      lines.push(line);
      starts.push(start);
    });
    return [lines, starts];
  }

  #decodeOne(content: Buffer, position: number): string | undefined {
    if (content.length > this.limits.record) return void this.#reportTooLong(position);
    const line = this.encoding.decode(content);
    if (line !== undefined) return line;
    const offsetOf = (at: number) => this.share.blockOffset ?? position + at;
    return void this.file.badRecord(undecodable(content, this.encoding, this.file.uri, offsetOf), content);
  }

  #starts(bytes: Buffer): number[] {
    const starts: number[] = [];
    for (let at = 0; at >= 0 && at < bytes.length; at = this.terminator.next(bytes, at)) starts.push(at);
    return starts;
  }
}

/** The first byte of 128 or more at or after `from`, or -1. The native test passes over clean stretches far faster. */
function findHighByte(view: DataView, from: number): number {
  const { buffer, byteOffset, byteLength } = view;
  let at = from;
  while (at + SCAN_STEP <= byteLength && isAscii(new Uint8Array(buffer, byteOffset + at, SCAN_STEP))) at += SCAN_STEP;
  while (at + 8 <= byteLength && ((view.getInt32(at, true) | view.getInt32(at + 4, true)) & 0x80808080) === 0) at += 8;
  while (at < byteLength && view.getUint8(at) < 128) at++;
  return at < byteLength ? at : -1;
}
