import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import { type Encoding, undecodable } from '../../base/text/encodings.js';
import type { Share } from '../../codecs/files.js';
import type { InputFile } from '../../stores/input-file.js';
import { mostlyAsciiLines } from './line-scan.js';
import type { Run } from './runs.js';
import type { Terminator } from './terminators.js';

export interface LineBatch {
  lines: string[];
  /**
   * Where a line starts in the decompressed file; in a later split of a compressed one, where its block does. Ask
   * before reading the next batch, which may overwrite these bytes.
   */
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
    const lines = encoding.unit === 1 && terminator.isLineEnd && mostlyAsciiLines(bytes, encoding);
    if (lines) return lines;
    const text = encoding.decode(bytes);
    return text === undefined ? undefined : terminator.split(text);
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
