import { type Limits, limitExceeded } from '../conf/limits.js';
import { HowdahError } from '../errors.js';
import { isIndex, orderedObject } from '../key-order.js';
import { numberText } from './stringify.js';

/** The native parser has no depth limit, and a long run of brackets would cost it gigabytes. */
const MAX_NATIVE_LENGTH = 1 << 20;

/** The end of a number that a double may print otherwise: it has a last zero, an exponent, many digits, or is -0. */
const SUSPECT = /(?:\.(?:\d*0|\d{6,}|(?<=\d{9}\.)\d+)|[eE][+-]?\d+|-0)(?=\s*(?:[,\]}]|$))/g;

/** False if every number in the text prints as it is written. */
function mayChange(text: string): boolean {
  for (SUSPECT.lastIndex = 0; SUSPECT.test(text); ) {
    let start = SUSPECT.lastIndex;
    while (start > 0 && '0123456789.eE+-'.includes(text[start - 1])) start--;
    const digits = text.slice(start, SUSPECT.lastIndex);
    if (numberText(Number(digits)) !== digits) return true;
  }
  return false;
}

/**
 * Asked about each number that would not print as it is written. `keys` lead to it through the objects that it is in.
 * What it returns takes the number's place, unless that is undefined.
 */
export type DigitKeeper = (digits: string, keys: readonly string[]) => unknown;

/**
 * Parses one JSON value. An integer beyond 2^53 is a bigint, and bare NaN and Infinity are numbers. Fails with
 * BAD_RECORD or LIMIT_EXCEEDED. With `keepsOrder`, keys such as `2020` are listed where they are written.
 */
export function parseJson(text: string, limits: Limits, keep?: DigitKeeper, keepsOrder = false): unknown {
  if (text.length <= MAX_NATIVE_LENGTH && !(keep && mayChange(text))) {
    try {
      // Looking through the result for a rounded number costs far less than searching the text for long digits.
      const value = JSON.parse(text);
      if (isExact(value, limits.depth, keepsOrder)) return value;
    } catch {
      // The exact parser accepts a little more, and says what is wrong in the same words on every Node version.
    }
  }
  return new ExactParser(text, limits, keep, keepsOrder).document();
}

function isExact(value: unknown, depth: number, keepsOrder: boolean): boolean {
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return true;
  if (depth === 0) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isExact(value[i], depth - 1, keepsOrder)) return false;
  } else {
    for (const key in value) {
      if (keepsOrder && isIndex(key)) return false;
      if (!isExact((value as Record<string, unknown>)[key], depth - 1, keepsOrder)) return false;
    }
  }
  return true;
}

/** The index of the quote that closes a string whose content starts at `from`, or -1. */
export function closingQuote(text: string, from: number): number {
  for (let at = text.indexOf('"', from); at >= 0; at = text.indexOf('"', at + 1)) {
    if (!endsInEscape(text, from, at)) return at;
  }
  return -1;
}

/** Whether the characters from `from` up to `to` end in an odd number of backslashes. */
export function endsInEscape(text: string, from: number, to: number): boolean {
  let at = to;
  while (at > from && text.charCodeAt(at - 1) === 0x5c) at--;
  return (to - at) % 2 === 1;
}

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const WORDS = Object.entries({ true: true, false: false, null: null, NaN, Infinity, '-Infinity': -Infinity });
/** Turning digits into a bigint takes more than linear time. */
const MAX_DIGITS = 10_000;

class ExactParser {
  readonly #text: string;
  readonly #limits: Limits;
  readonly #keep?: DigitKeeper;
  readonly #keepsOrder: boolean;
  readonly #keys: string[] = [];
  #at = 0;

  constructor(text: string, limits: Limits, keep: DigitKeeper | undefined, keepsOrder: boolean) {
    this.#keep = keep;
    this.#keepsOrder = keepsOrder;
    this.#text = text;
    this.#limits = limits;
  }

  document(): unknown {
    const value = this.#value(0);
    if (this.#peek() !== undefined) throw this.#expected('the end of the record');
    return value;
  }

  #value(depth: number): unknown {
    const first = this.#peek();
    if (first === '"') return this.#string();
    if (first !== '{' && first !== '[') return this.#scalar();
    if (depth >= this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a JSON value');
    this.#at++;
    return first === '{' ? this.#object(depth + 1) : this.#array(depth + 1);
  }

  #array(depth: number): unknown[] {
    const items: unknown[] = [];
    if (this.#take(']')) return items;
    do items.push(this.#value(depth));
    while (this.#take(','));
    if (!this.#take(']')) throw this.#expected("',' or ']'");
    return items;
  }

  #object(depth: number): object {
    const fields: [string, unknown][] = [];
    if (this.#take('}')) return {};
    do {
      if (this.#peek() !== '"') throw this.#expected('a key in double quotes');
      const key = this.#string();
      if (!this.#take(':')) throw this.#expected("':'");
      this.#keys.push(key);
      fields.push([key, this.#value(depth)]);
      this.#keys.pop();
    } while (this.#take(','));
    if (!this.#take('}')) throw this.#expected("',' or '}'");
    return this.#keepsOrder ? orderedObject(fields) : Object.fromEntries(fields);
  }

  #string(): string {
    const start = this.#at;
    const end = closingQuote(this.#text, start + 1);
    if (end < 0) throw this.#invalid('a string is not closed');
    try {
      const value = JSON.parse(this.#text.slice(start, end + 1));
      this.#at = end + 1;
      return value;
    } catch {
      throw this.#invalid('a string holds a control character or a bad escape');
    }
  }

  #scalar(): unknown {
    NUMBER.lastIndex = this.#at;
    const match = NUMBER.exec(this.#text);
    if (!match) {
      const word = WORDS.find(([word]) => this.#text.startsWith(word, this.#at));
      if (!word) throw this.#expected('a value');
      this.#at += word[0].length;
      return word[1];
    }
    const [digits, fraction, exponent] = match;
    const whole = fraction === undefined && exponent === undefined;
    const value = Number(digits);
    if (whole ? digits.length > MAX_DIGITS : !Number.isFinite(value)) throw this.#invalid('a number is too large');
    this.#at += digits.length;
    if (whole && !Number.isSafeInteger(value)) return BigInt(digits);
    return (this.#keep && numberText(value) !== digits ? this.#keep(digits, this.#keys) : undefined) ?? value;
  }

  #peek(): string | undefined {
    for (;;) {
      const next = this.#text[this.#at];
      if (next !== ' ' && next !== '\n' && next !== '\r' && next !== '\t') return next;
      this.#at++;
    }
  }

  #take(mark: string): boolean {
    const found = this.#peek() === mark;
    if (found) this.#at++;
    return found;
  }

  #expected(what: string): HowdahError {
    const found = this.#text[this.#at];
    return this.#invalid(`expected ${what} but ${found === undefined ? 'the record ends' : `found ${show(found)}`}`);
  }

  #invalid(problem: string): HowdahError {
    return new HowdahError('BAD_RECORD', `Invalid JSON: ${problem}, at character ${this.#at + 1} of the record.`);
  }
}

function show(character: string): string {
  if (/[!-~]/.test(character)) return `'${character}'`;
  return `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}
