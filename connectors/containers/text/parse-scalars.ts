// Texts as a column of a scalar type. The usual spellings of the usual types are read from the bytes. Any other text
// goes to the caller, who knows what its format allows and what to say of a misfit.
import { setBit } from '../../schema/columns/bitmap.js';
import { columnOf } from '../../schema/columns/builders.js';
import { type Column, halvesOf, type Int64Column, layoutOf, nullColumn } from '../../schema/columns/column.js';
import { type ScalarType, type Stored, type TimeUnit, type Type, withoutNull } from '../../schema/types.js';
import { type Arena, giveUp, inArena } from './arena.js';
import { BARE_EXPONENT, FRACTION, parseNumber, SAFE_INTEGER } from './parse-number.js';
import code from './parse-scalars.wat';
import { parseDate, parseTimestamp } from './parse-time.js';
import type { Texts } from './texts.js';

export interface Spelling {
  /** The stored form of a text that is not read here. It throws for one that the type cannot hold. */
  other(row: number): Stored;
  /** Whether a long may be of magnitude 2^53 or more. */
  bigIntegers: boolean;
  /** Whether digits with a bare exponent, such as `12E3`, are a code and no number. */
  codes?: boolean;
  /** Whether `True` and `TRUE` are booleans too. */
  capitals?: boolean;
}

type Kernel = 'validity' | 'strings' | 'booleans' | 'numbers';

/** The texts of a string column must be valid UTF-8. It is quickest if they are in the arena already. */
export function parseScalars(declared: Type, texts: Texts, spelling: Spelling): Column {
  const type = withoutNull(declared) as ScalarType;
  const { bytes, starts, ends } = texts;
  if (starts.length === 0) return nullColumn(0);
  const column = inArena((arena) => new ScalarParser(arena, texts, spelling).parse(type));
  if (column) return column;
  const stored = (row: number) =>
    type.kind === 'string' && !type.logical ? bytes.toString(undefined, starts[row], ends[row]) : spelling.other(row);
  return columnOf(
    declared,
    Array.from(starts, (start, row) => (start < 0 ? null : stored(row))),
  );
}

class ScalarParser {
  readonly #arena: Arena;
  readonly #texts: Texts;
  readonly #spelling: Spelling;
  readonly #length: number;
  /** The arguments with which the kernels start. */
  readonly #input: [bytes: number, starts: number, ends: number, count: number];
  readonly #kernels: Record<Kernel, (...args: number[]) => number>;
  readonly #bits: Uint8Array;
  #nulls: number;

  constructor(arena: Arena, texts: Texts, spelling: Spelling) {
    const { length } = texts.starts;
    this.#arena = arena;
    this.#texts = texts;
    this.#spelling = spelling;
    this.#length = length;
    this.#input = [arena.put(texts.bytes), arena.put(texts.starts), arena.put(texts.ends), length];
    this.#kernels = arena.kernels<Kernel>(code);
    this.#bits = arena.view(arena.take((length + 7) >> 3), (length + 7) >> 3);
    this.#nulls = this.#kernels.validity(this.#input[1], length, this.#bits.byteOffset);
  }

  /** Undefined for a type that is not read here. */
  parse(type: ScalarType): Column | undefined {
    const { kind, logical, parquetType } = type;
    if (this.#nulls === this.#length) return nullColumn(this.#length);
    if (parquetType) return undefined;
    if (logical?.name === 'date') return this.#dates();
    if (logical?.name === 'timestamp' || logical?.name === 'local-timestamp') {
      return this.#timestamps(logical.unit, logical.name === 'timestamp');
    }
    if (logical?.name === 'decimal' && layoutOf(type) === 'int64')
      return this.#longs(logical.scale, 63, logical.precision);
    if (logical) return undefined;
    if (kind === 'string') return this.#strings();
    if (kind === 'boolean') return this.#booleans();
    if (kind === 'double') return this.#doubles();
    if (kind === 'long') return this.#longs(0, this.#spelling.bigIntegers ? 63 : 53, 19);
    return kind === 'int' ? this.#ints() : undefined;
  }

  /** Call it last, as a text may turn out to be null only when it is read. */
  #slots() {
    return { length: this.#length, validity: this.#nulls > 0 ? new Uint8Array(this.#bits) : undefined };
  }

  /** The value of a text that is not read here, or 0 for a null. */
  #other(row: number): number | bigint | boolean {
    const stored = this.#spelling.other(row);
    if (stored !== null) return stored as number | bigint | boolean;
    this.#bits[row >> 3] &= ~(1 << (row & 7));
    this.#nulls++;
    return 0;
  }

  /** Runs a kernel that fills `size` bytes, and gives those and the rows that it has left. */
  #run(kernel: Kernel, size: number, ...rest: number[]): [ArrayBuffer, Int32Array] {
    const arena = this.#arena;
    const [out, left] = [arena.take(size), arena.words(this.#length + 1)];
    arena.bytes.fill(0, out, out + size);
    const count = this.#kernels[kernel](...this.#input, out, left.byteOffset, ...rest);
    return [arena.keep(out, size), left.subarray(0, count)];
  }

  #strings(): Column {
    const arena = this.#arena;
    const bounds = arena.words(this.#length + 1);
    const size = this.#kernels.strings(...this.#input, bounds.byteOffset, arena.top, arena.top + arena.room);
    if (size < 0) giveUp();
    return {
      layout: 'binary',
      offsets: bounds.slice(),
      data: Buffer.from(arena.keep(arena.top, size)),
      ...this.#slots(),
    };
  }

  #booleans(): Column {
    const [bits, left] = this.#run('booleans', this.#bits.length, this.#spelling.capitals ? 1 : 0);
    const values = new Uint8Array(bits);
    for (const row of left) if (this.#other(row)) setBit(values, row);
    return { layout: 'boolean', values, ...this.#slots() };
  }

  #doubles(): Column {
    const { bytes, starts, ends } = this.#texts;
    const [doubles, left] = this.#run('numbers', 8 * this.#length, -1, 0, 0);
    const values = new Float64Array(doubles);
    for (let i = 0; i < left.length; i++) {
      const row = left[i];
      const form = parseNumber(bytes, starts[row], ends[row], values, row);
      if (form === FRACTION || form === SAFE_INTEGER || (form === BARE_EXPONENT && !this.#spelling.codes)) continue;
      values[row] = this.#other(row) as number;
    }
    return { layout: 'float64', values, ...this.#slots() };
  }

  #longs(scale: number, bits: number, precision: number): Int64Column {
    const [longs, left] = this.#run('numbers', 8 * this.#length, scale, bits, precision);
    const values = new BigInt64Array(longs);
    for (const row of left) values[row] = BigInt(this.#other(row));
    return { layout: 'int64', values, ...this.#slots() };
  }

  #ints(): Column {
    const halves = halvesOf(this.#longs(0, 31, 19).values);
    const values = new Int32Array(this.#length);
    for (let i = 0; i < values.length; i++) values[i] = halves[2 * i];
    return { layout: 'int32', values, ...this.#slots() };
  }

  #dates(): Column {
    const { bytes, starts, ends } = this.#texts;
    const values = new Int32Array(this.#length);
    for (let i = 0; i < values.length; i++) {
      if (starts[i] < 0) continue;
      values[i] = (ends[i] - starts[i] === 10 ? parseDate(bytes, starts[i]) : undefined) ?? (this.#other(i) as number);
    }
    return { layout: 'int32', values, ...this.#slots() };
  }

  #timestamps(unit: TimeUnit, utc: boolean): Column {
    const { bytes, starts, ends } = this.#texts;
    const values = new BigInt64Array(this.#length);
    const halves = halvesOf(values);
    for (let i = 0; i < values.length; i++) {
      if (starts[i] < 0 || parseTimestamp(bytes, starts[i], ends[i], halves, 2 * i, unit, utc)) continue;
      values[i] = BigInt(this.#other(i));
    }
    return { layout: 'int64', values, ...this.#slots() };
  }
}
