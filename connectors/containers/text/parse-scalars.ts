// Texts as a column of a scalar type. The usual spellings of the usual types are read from the bytes. Any other text
// goes to the caller, who knows what its format allows and what to say of a misfit.
import { viewOf } from '../../base/bytes/chunks.js';
import { emptyBitmap, setBit } from '../../schema/columns/bitmap.js';
import { columnOf } from '../../schema/columns/builders.js';
import { type Column, halvesOf, layoutOf, nullColumn } from '../../schema/columns/column.js';
import { isReadAsNumber, type ScalarType, type Stored, type Type, withoutNull } from '../../schema/types.js';
import { parseDate, parseDecimal, parseLong, parseTimestamp } from './parse-counts.js';
import { BARE_EXPONENT, FRACTION, parseNumber, SAFE_INTEGER } from './parse-number.js';
import { copyText, type Texts } from './texts.js';

export interface Spelling {
  /** The stored form of a text that is not read here. It throws for one that the type cannot hold. */
  other(row: number): Stored;
  /** Whether a long may be of magnitude 2^53 or more. */
  bigIntegers: boolean;
  /** Whether digits with a bare exponent, such as `12E3`, are a code and no number. */
  codes?: boolean;
}

/** Puts the value of a text in two 32-bit halves, unless it returns false. */
type CountParser = (bytes: Buffer, start: number, end: number, halves: Int32Array, at: number) => boolean;

const TRUE = 0x65757274;
const ALSE = 0x65736c61;

/** The texts of a string column must be valid UTF-8. */
export function parseScalars(declared: Type, texts: Texts, spelling: Spelling): Column {
  const type = withoutNull(declared) as ScalarType;
  const { length } = texts.starts;
  const slots = new Slots(texts.starts, spelling);
  if (slots.nulls === length) return nullColumn(length);
  const { kind, logical, parquetType } = type;
  if (!logical && !parquetType) {
    if (kind === 'string') return strings(texts, slots);
    if (kind === 'boolean') return booleans(texts, slots);
    if (kind === 'double') return doubles(texts, slots, spelling);
    if (kind === 'long') return longs(texts, slots, spelling.bigIntegers && !isReadAsNumber(type));
    if (kind === 'int') return ints(texts, slots);
  }
  if (logical?.name === 'date') return dates(texts, slots);
  const parse = layoutOf(type) === 'int64' && countParserOf(type);
  if (parse) return counts(texts, slots, parse);
  return columnOf(
    declared,
    Array.from(texts.starts, (start, row) => (start < 0 ? null : spelling.other(row))),
  );
}

function countParserOf({ logical }: ScalarType): CountParser | undefined {
  if (logical?.name === 'decimal')
    return (bytes, start, end, halves, at) => parseDecimal(bytes, start, end, halves, at, logical);
  if (logical?.name !== 'timestamp' && logical?.name !== 'local-timestamp') return undefined;
  const utc = logical.name === 'timestamp';
  return (bytes, start, end, halves, at) => parseTimestamp(bytes, start, end, halves, at, logical.unit, utc);
}

/** Which slots are null. One may turn out to be so only when its text is read. */
class Slots {
  nulls = 0;
  readonly #bits: Uint8Array;
  readonly #spelling: Spelling;

  constructor(starts: Int32Array, spelling: Spelling) {
    const bits = emptyBitmap(starts.length);
    let nulls = 0;
    for (let i = 0; i < starts.length; i++) nulls += starts[i] >>> 31;
    if (nulls === 0) bits.fill(0xff);
    else for (let i = 0; i < starts.length; i++) bits[i >> 3] |= (~starts[i] >>> 31) << (i & 7);
    this.nulls = nulls;
    this.#bits = bits;
    this.#spelling = spelling;
  }

  get validity(): Uint8Array | undefined {
    return this.nulls > 0 ? this.#bits : undefined;
  }

  /** The value of a text that is not read here, or 0 for a null. */
  other(row: number): number | bigint | boolean {
    const stored = this.#spelling.other(row);
    if (stored !== null) return stored as number | bigint | boolean;
    this.#bits[row >> 3] &= ~(1 << (row & 7));
    this.nulls++;
    return 0;
  }
}

function strings({ bytes, starts, ends }: Texts, { validity }: Slots): Column {
  const { length } = starts;
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) offsets[i + 1] = offsets[i] + (starts[i] < 0 ? 0 : ends[i] - starts[i]);
  const data = Buffer.allocUnsafeSlow(offsets[length]);
  const [from, to] = [viewOf(bytes), viewOf(data)];
  for (let i = 0; i < length; i++) if (starts[i] >= 0) copyText(from, starts[i], ends[i], to, offsets[i]);
  return { layout: 'binary', length, validity, offsets, data };
}

function booleans({ bytes, starts, ends }: Texts, slots: Slots): Column {
  const { length } = starts;
  const values = emptyBitmap(length);
  const view = viewOf(bytes);
  for (let i = 0; i < length; i++) {
    if (starts[i] < 0) continue;
    const size = ends[i] - starts[i];
    const last = size >= 4 ? view.getInt32(ends[i] - 4, true) : 0;
    // Tested without a branch, which the processor could not predict.
    const isTrue = +(size === 4) & +(last === TRUE);
    if (isTrue | (+(size === 5) & +(last === ALSE) & +(bytes[starts[i]] === 0x66))) values[i >> 3] |= isTrue << (i & 7);
    else if (slots.other(i)) setBit(values, i);
  }
  return { layout: 'boolean', length, validity: slots.validity, values };
}

function doubles({ bytes, starts, ends }: Texts, slots: Slots, { codes }: Spelling): Column {
  const { length } = starts;
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    if (starts[i] < 0) continue;
    const form = parseNumber(bytes, starts[i], ends[i], values, i);
    if (form === FRACTION || form === SAFE_INTEGER || (form === BARE_EXPONENT && !codes)) continue;
    values[i] = slots.other(i) as number;
  }
  return { layout: 'float64', length, validity: slots.validity, values };
}

const number = new Float64Array(1);

function ints({ bytes, starts, ends }: Texts, slots: Slots): Column {
  const { length } = starts;
  const values = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    if (starts[i] < 0) continue;
    const isInt = parseNumber(bytes, starts[i], ends[i], number, 0) === SAFE_INTEGER && (number[0] | 0) === number[0];
    values[i] = isInt ? number[0] : (slots.other(i) as number);
  }
  return { layout: 'int32', length, validity: slots.validity, values };
}

function longs({ bytes, starts, ends }: Texts, slots: Slots, bigIntegers: boolean): Column {
  const { length } = starts;
  const values = new BigInt64Array(length);
  const halves = halvesOf(values);
  for (let i = 0; i < length; i++) {
    if (starts[i] < 0) continue;
    const isRead = parseLong(bytes, starts[i], ends[i], halves, 2 * i);
    // The high half of a safe integer is small, except at the very edge.
    if (!isRead || (!bigIntegers && Math.abs(halves[2 * i + 1]) >= 2 ** 21)) values[i] = BigInt(slots.other(i));
  }
  return { layout: 'int64', length, validity: slots.validity, values };
}

function dates({ bytes, starts, ends }: Texts, slots: Slots): Column {
  const { length } = starts;
  const values = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    if (starts[i] < 0) continue;
    values[i] = (ends[i] - starts[i] === 10 ? parseDate(bytes, starts[i]) : undefined) ?? (slots.other(i) as number);
  }
  return { layout: 'int32', length, validity: slots.validity, values };
}

function counts({ bytes, starts, ends }: Texts, slots: Slots, parse: CountParser): Column {
  const { length } = starts;
  const values = new BigInt64Array(length);
  const halves = halvesOf(values);
  for (let i = 0; i < length; i++) {
    if (starts[i] >= 0 && !parse(bytes, starts[i], ends[i], halves, 2 * i)) values[i] = BigInt(slots.other(i));
  }
  return { layout: 'int64', length, validity: slots.validity, values };
}
