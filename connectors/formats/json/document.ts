import { RecordSpool } from '../../base/bytes/record-spool.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import { closingQuote, endsInEscape } from '../../base/json/parse.js';

export interface DocumentItem {
  text: string;
  line: number;
}

/** Where the scanner is when it is not in an item. */
type Place = 'outside' | 'first item' | 'next item' | 'after item';

/** Cuts JSON that arrives in pieces into its outermost values, or the items of those that are arrays. */
export class DocumentScanner {
  readonly #uri: string;
  readonly #limits: Limits;
  readonly #oneArrayOnly: boolean;
  #place: Place = 'outside';
  #arrays = 0;
  #line = 1;
  /** The line on which the current item starts; 0 between items. */
  #itemLine = 0;
  readonly #earlier = new RecordSpool<string>();
  #depth = 0;
  #inString = false;
  #escaped = false;

  /** With `oneArrayOnly`, a value after an array is refused: the arrays may have been meant as the records. */
  constructor(uri: string, limits: Limits, oneArrayOnly: boolean) {
    this.#uri = uri;
    this.#limits = limits;
    this.#oneArrayOnly = oneArrayOnly;
  }

  push(text: string): DocumentItem[] {
    const items: DocumentItem[] = [];
    for (let at = 0; at < text.length; ) {
      if (this.#itemLine === 0 && !this.#startsItem(text[at])) {
        at++;
        continue;
      }
      const end = this.#itemEnd(text, at);
      this.#earlier.add(text.slice(at, end < 0 ? text.length : end));
      if (this.#earlier.length > this.#limits.record) throw this.#over('record', 'A JSON value');
      if (end < 0) break;
      items.push(this.#takeItem());
      at = end;
    }
    return items;
  }

  end(): DocumentItem[] {
    if (this.#place !== 'outside' || this.#depth > 0 || this.#inString) {
      throw this.#damaged('The file ends in the middle of a JSON value. It may have been cut short.');
    }
    return this.#itemLine > 0 ? [this.#takeItem()] : [];
  }

  #takeItem(): DocumentItem {
    const item = { text: this.#earlier.take().join(''), line: this.#itemLine };
    this.#itemLine = 0;
    if (this.#place !== 'outside') this.#place = 'after item';
    return item;
  }

  #startsItem(next: string): boolean {
    if (next === '\n') this.#line++;
    if (next === '\n' || next === ' ' || next === '\r' || next === '\t') return false;
    const place = this.#place;
    if (place === 'outside' && this.#arrays > 0 && this.#oneArrayOnly) {
      throw this.#damaged(
        'More follows a JSON array. Set multiLine: false if arrays are the records, true if items are.',
      );
    }
    if (place === 'outside' && next === '[') {
      this.#arrays++;
      this.#place = 'first item';
    } else if (next === ']' && (place === 'first item' || place === 'after item')) this.#place = 'outside';
    else if (next === ',' && place === 'after item') this.#place = 'next item';
    else if (place === 'after item') throw this.#damaged("Invalid JSON: expected ',' or ']' after an array's item.");
    else if (',]}'.includes(next)) throw this.#damaged(`Invalid JSON: expected a value but found '${next}'.`);
    else this.#itemLine = this.#line;
    return this.#itemLine > 0;
  }

  /** Where the current item ends, or -1 if it goes on. Only strings and brackets matter; the parser checks the rest. */
  #itemEnd(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      if (this.#inString) {
        const content = this.#escaped ? at + 1 : at;
        at = closingQuote(text, content);
        this.#escaped = at < 0 && endsInEscape(text, content, text.length);
        if (at < 0) return -1;
        this.#inString = false;
        if (this.#depth === 0) return at + 1;
        continue;
      }
      const code = text.charCodeAt(at);
      if (code === 0x22) {
        this.#inString = true;
      } else if (code === 0x7b || code === 0x5b) {
        if (++this.#depth > this.#limits.depth) throw this.#over('depth', 'The nesting of a JSON value');
      } else if (code === 0x7d || code === 0x5d) {
        if (this.#depth === 0) return at;
        if (--this.#depth === 0) return at + 1;
      } else if (this.#depth === 0 && /[, \t\r\n]/.test(text[at])) return at;
      else if (code === 0x0a) this.#line++;
    }
    return -1;
  }

  #over(limit: keyof Limits, what: string): HowdahError {
    return located(limitExceeded(this.#limits, limit, what), { uri: this.#uri, line: this.#line });
  }

  #damaged(message: string): HowdahError {
    return new HowdahError('CORRUPT_DATA', message, { uri: this.#uri, line: this.#line });
  }
}
