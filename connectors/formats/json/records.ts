import type { Limits } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import { type DigitKeeper, parseJson } from '../../base/json/parse.js';
import type { LineBatch } from '../../containers/text/line-decoder.js';
import type { ReadPlan } from '../../datasets/typed/options.js';
import type { InputFile } from '../../stores/input-file.js';
import { type DocumentItem, DocumentScanner } from './document.js';
import type { JsonReadOptions } from './options.js';
import type { Reading } from './shape.js';

/** Makes records of the lines, or of the items of a document, and reports those that are not JSON. */
export class RecordParser {
  readonly reading: Reading;
  readonly #file: InputFile;
  /** Whether a line may hold several objects. */
  readonly #sharesLines: boolean;

  constructor(file: InputFile, limits: Limits, keep: DigitKeeper | undefined, options: JsonReadOptions & ReadPlan) {
    this.reading = { limits, keep, keepsOrder: options.keepsOrder };
    this.#file = file;
    this.#sharesLines = options.multiLine === undefined;
  }

  /** `origins` gets the index of each record's line. */
  ofLines({ lines, offsetOf }: LineBatch, origins?: number[]): Generator<unknown[]> {
    return batchOf((records) => {
      for (let index = 0; index < lines.length; index++) {
        const line = withoutMarks(lines[index]);
        if (line === '') continue;
        try {
          records.push(this.#parse(line));
        } catch (error) {
          const several = this.#several(line);
          if (several) for (const each of several) records.push(each);
          else this.#file.badRecord(located(error, { uri: this.#file.uri, offset: offsetOf(index) }), lines[index]);
        }
        while (origins && origins.length < records.length) origins.push(index);
      }
    });
  }

  ofItems(items: DocumentItem[]): Generator<unknown[]> {
    return batchOf((records) => {
      for (const { text, line } of items) {
        try {
          records.push(this.#parse(text));
        } catch (error) {
          this.#file.badRecord(located(error, { uri: this.#file.uri, line }), text);
        }
      }
    });
  }

  #parse(text: string): unknown {
    const { limits, keep, keepsOrder } = this.reading;
    return parseJson(text, limits, keep, keepsOrder);
  }

  /** The objects of a line that has several, as Kinesis Firehose writes them. */
  #several(line: string): unknown[] | undefined {
    if (!this.#sharesLines || !/^\{.*\}\s*\{/s.test(line)) return undefined;
    try {
      const scanner = new DocumentScanner(this.#file.uri, this.reading.limits, true);
      const items = [...scanner.push(line), ...scanner.end()];
      if (items.every(({ text }) => text[0] === '{')) return items.map(({ text }) => this.#parse(text));
    } catch {
      // The line's own error says more.
    }
    return undefined;
  }
}

/** The records before a bad one come before its error, as a reader may want no more than those. */
function* batchOf(fill: (records: unknown[]) => void): Generator<unknown[]> {
  const records: unknown[] = [];
  try {
    fill(records);
  } catch (error) {
    if (records.length > 0) yield records;
    throw error;
  }
  if (records.length > 0) yield records;
}

/** Drops spaces, the byte-order mark of a file that was joined on, and the Ctrl-Z with which DOS ends a file. */
function withoutMarks(line: string): string {
  return line === '\x1a' ? '' : line.trim();
}
