import type { Limits } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import { type DigitKeeper, parseJson } from '../../base/json/parse.js';
import type { LineBatch } from '../../containers/text/line-decoder.js';
import type { ReadPlan } from '../../datasets/typed/options.js';
import type { InputFile } from '../../stores/input-file.js';
import { type DocumentItem, DocumentScanner } from './document.js';
import type { JsonReadOptions } from './options.js';
import { ShapeLearner } from './shape.js';

/** Makes records of the lines, or of the items of a document, and reports those that are not JSON. */
export class RecordParser {
  readonly #file: InputFile;
  readonly #limits: Limits;
  readonly #keep: DigitKeeper | undefined;
  readonly #keepsOrder: boolean;
  /** Whether a line may hold several objects. */
  readonly #sharesLines: boolean;
  readonly #shapes = new ShapeLearner();

  constructor(file: InputFile, limits: Limits, keep: DigitKeeper | undefined, options: JsonReadOptions & ReadPlan) {
    this.#file = file;
    this.#limits = limits;
    this.#keep = keep;
    this.#keepsOrder = Boolean(options.keepsOrder);
    this.#sharesLines = options.multiLine === undefined;
  }

  /** `origins` gets the index of each record's line. */
  ofLines({ lines, offsetOf }: LineBatch, origins?: number[]): unknown[] {
    const records: unknown[] = [];
    const keep = this.#keep;
    const { parser } = this.#shapes;
    let misses = 0;
    let lastMiss = -1;
    for (let index = 0; index < lines.length; index++) {
      const record = parser?.(lines[index], keep);
      if (record !== undefined) records.push(record);
      else {
        const line = withoutMarks(lines[index]);
        if (line === '') continue;
        try {
          records.push(this.#parse(line));
          misses++;
          lastMiss = index;
        } catch (error) {
          const several = this.#several(line);
          if (several) for (const each of several) records.push(each);
          else this.#file.badRecord(located(error, { uri: this.#file.uri, offset: offsetOf(index) }), lines[index]);
        }
      }
      while (origins && origins.length < records.length) origins.push(index);
    }
    if (lastMiss >= 0) this.#shapes.review(records.length, misses, lines[lastMiss], this.#limits);
    return records;
  }

  ofItems(items: DocumentItem[]): unknown[] {
    const records = [];
    for (const { text, line } of items) {
      try {
        records.push(this.#parse(text));
      } catch (error) {
        this.#file.badRecord(located(error, { uri: this.#file.uri, line }), text);
      }
    }
    return records;
  }

  #parse(text: string): unknown {
    return parseJson(text, this.#limits, this.#keep, this.#keepsOrder);
  }

  /** The objects of a line that has several, as Kinesis Firehose writes them. */
  #several(line: string): unknown[] | undefined {
    if (!this.#sharesLines || !/^\{.*\}\s*\{/s.test(line)) return undefined;
    try {
      const scanner = new DocumentScanner(this.#file.uri, this.#limits, true);
      const items = [...scanner.push(line), ...scanner.end()];
      if (items.every(({ text }) => text[0] === '{')) return items.map(({ text }) => this.#parse(text));
    } catch {
      // The line's own error says more.
    }
    return undefined;
  }
}

/** Drops spaces, the byte-order mark of a file that was joined on, and the Ctrl-Z with which DOS ends a file. */
function withoutMarks(line: string): string {
  return line === '\x1a' ? '' : line.trim();
}
