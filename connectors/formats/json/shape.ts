// Most JSON Lines files repeat one set of keys. For such lines a regular expression proves the syntax, and generated
// code then picks the values out without looking at a key: together about half the cost of JSON.parse.
import type { Limits } from '../../base/conf/limits.js';
import { type DigitKeeper, parseJson } from '../../base/json/parse.js';
import { numberText } from '../../base/json/stringify.js';
import { propertySource } from '../../base/text/properties.js';
import { POWERS_OF_TEN } from '../../containers/text/exact-arithmetic.js';

/** Parses a line of one shape exactly as `parseJson` would, and gives `undefined` for any other line. */
export type ShapeParser = (line: string, keep?: DigitKeeper) => object | undefined;

/** Only strings with no escape, and numbers that cannot be beyond 2^53. */
const SCALAR = String.raw`(?:"[^"\\\x00-\x1f]*"|-?(?:0|[1-9]\d{0,14})(?:\.\d+)?|true|false|null)`;
const MAX_FIELDS = 256;
const MAX_LINE = 8192;
const HOLE = '\0';

/** Keeps a parser for as long as it fits most lines, and tries ever less often on a file that has no main shape. */
export class ShapeLearner {
  parser?: ShapeParser;
  #misses = 0;
  #patience = 500;

  /** After a batch, with one of the lines that the parser missed. */
  review(lines: number, misses: number, line: string, limits: Limits): void {
    if (misses * 2 <= lines) return;
    this.parser = undefined;
    this.#misses += misses;
    if (this.#misses < this.#patience) return;
    this.#patience *= 4;
    this.parser = compileShape(line, parseJson(line.trim(), limits));
  }
}

/** A parser for lines like `line`, whose value is `record`. Arrays and unusual spacing have none. */
export function compileShape(line: string, record: unknown): ShapeParser | undefined {
  if (typeof record !== 'object' || record === null || line.length > MAX_LINE) return undefined;
  for (const space of ['', ' ']) {
    const outline = outlineOf(record, space);
    const gaps = outline.split(HOLE);
    if (gaps.length > MAX_FIELDS) return undefined;
    const pattern = new RegExp(`^${gaps.map((gap) => gap.replace(/\W/g, escaped)).join(SCALAR)}$`);
    if (!pattern.test(line)) continue;
    const paths: string[][] = [];
    const literal = literalOf(record, gaps, [], paths);
    const source = `return (line, keep) => { if (!pattern.test(line)) return; restart(); return ${literal}; }`;
    return new Function('pattern', 'restart', 'scalarAfter', 'paths', source)(pattern, restart, scalarAfter, paths);
  }
  return undefined;
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** The record's text with a hole for each scalar. An array gets braces, and so matches nothing. */
function outlineOf(value: unknown, space: string): string {
  if (typeof value !== 'object' || value === null) return HOLE;
  const fields = Object.entries(value).map(
    ([key, field]) => `${JSON.stringify(key)}:${space}${outlineOf(field, space)}`,
  );
  return `{${fields.join(`,${space}`)}}`;
}

/** Adds the keys that lead to each scalar to `paths`. */
function literalOf(value: unknown, gaps: string[], keys: string[], paths: string[][]): string {
  if (typeof value !== 'object' || value === null) {
    return `scalarAfter(line, ${gaps.shift()?.length}, keep, paths[${paths.push(keys) - 1}])`;
  }
  const fields = Object.entries(value).map(
    ([key, field]) => `${propertySource(key)}: ${literalOf(field, gaps, [...keys, key], paths)}`,
  );
  return `{${fields}}`;
}

let position = 0;

function restart(): void {
  position = 0;
}

/** Skips `gap` characters and reads a scalar that the pattern has proved. */
function scalarAfter(line: string, gap: number, keep: DigitKeeper | undefined, keys: string[]): unknown {
  const start = position + gap;
  const first = line.charCodeAt(start);
  if (first === 0x22) {
    position = line.indexOf('"', start + 1) + 1;
    return line.slice(start + 1, position - 1);
  }
  if (first > 0x39) {
    position = start + (first === 0x66 ? 5 : 4);
    return first === 0x6e ? null : first === 0x74;
  }
  let at = first === 0x2d ? start + 1 : start;
  let digits = 0;
  let point = -1;
  for (; ; at++) {
    const code = line.charCodeAt(at);
    if (code >= 0x30 && code <= 0x39) digits = digits * 10 + (code - 0x30);
    else if (code === 0x2e) point = at;
    else break;
  }
  position = at;
  // Up to fifteen digits, both numbers are exact, so one division rounds as a full parser does.
  const magnitude = point < 0 || at - start > 15 ? digits : digits / POWERS_OF_TEN[at - point - 1];
  const value = at - start > 15 ? Number(line.slice(start, at)) : first === 0x2d ? -magnitude : magnitude;
  const mayChange = keep && (magnitude < 1e-6 || (point >= 0 && (at - start > 15 || line[at - 1] === '0')));
  if (!mayChange) return value;
  const text = line.slice(start, at);
  return (numberText(value) === text ? undefined : keep(text, keys)) ?? value;
}
