import { ByteWriter, type ClassTable, encodeValue } from '../../connectors/base/index.js';
import { Column, HEADER_BYTES } from './block.js';

const MAX_DEPTH = 8;
const MAX_SPLITS = 8;
const MAX_TUPLE = 16;
const MAX_ITEMS = 1 << 22;
const MAX_TEXT = 1 << 28;
const WIDE = /[^\0-\xff]/;

/** Thrown when records are too deep for columns, as cyclic ones are. */
const TOO_DEEP = Symbol('too deep');

let scratch = new ByteWriter(1 << 16);

/** The result owns its memory, so it can be kept or transferred. */
export function encodeBlock(records: readonly unknown[], classes: ClassTable): Uint8Array {
  return encode(records.length, classes, (writer) => writer.root(records));
}

/** The block of the pairs `[keys[i], values[i]]`, without making them. */
export function encodePairs(keys: unknown[], values: unknown[], classes: ClassTable): Uint8Array {
  return encode(keys.length, classes, (writer) => {
    scratch.byte(Column.Tuple);
    scratch.byte(2);
    writer.root(keys);
    writer.root(values);
  });
}

function encode(count: number, classes: ClassTable, write: (writer: ColumnWriter) => void): Uint8Array {
  const out = scratch;
  try {
    out.claim(HEADER_BYTES);
    write(new ColumnWriter(out, classes));
    align(out);
    out.view.setUint32(0, out.length, true);
    out.view.setUint32(4, count, true);
    const block = Buffer.allocUnsafeSlow(out.length);
    block.set(out.peek());
    return block;
  } finally {
    out.length = 0;
    if (out.buffer.length > 1 << 23) scratch = new ByteWriter(1 << 16);
  }
}

function align(out: ByteWriter): void {
  while (out.length % 8 !== 0) out.byte(0);
}

/** The column that suits one value. Int32, Utf16, Tuple and Vector are refinements, chosen for a whole column. */
function columnOf(value: unknown): number {
  if (typeof value === 'string') return Column.Latin1;
  if (typeof value === 'number') return Column.Float64;
  if (typeof value === 'object') {
    if (value === null) return Column.Null;
    const maker = value.constructor;
    if (maker === Array) return Array.isArray(value) ? Column.List : Column.Other;
    if (maker === Object) return Column.Struct;
    if (maker === Buffer) return Column.Bytes;
    return maker === Date ? Column.Date : Column.Other;
  }
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? Column.BigInt64 : Column.Other;
  if (typeof value === 'boolean') return Column.Boolean;
  return value === undefined ? Column.Undefined : Column.Other;
}

function hasFields(value: object, names: string[]): boolean {
  let i = 0;
  for (const name in value) if (name !== names[i++]) return false;
  return i === names.length;
}

class ColumnWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly classes: ClassTable,
  ) {}

  root(values: readonly unknown[]): void {
    const start = this.out.length;
    try {
      this.column(values, 0, 0);
    } catch (error) {
      if (error !== TOO_DEEP) throw error;
      this.out.length = start;
      this.other(values);
    }
  }

  private column(values: readonly unknown[], depth: number, splits: number): void {
    if (depth > MAX_DEPTH) throw TOO_DEEP;
    const column = columnOf(values[0]);
    const names = column === Column.Struct ? Object.keys(values[0] as object) : undefined;
    const fits = (value: unknown): boolean =>
      columnOf(value) === column && (!names || hasFields(value as object, names));
    let same = 0;
    while (same < values.length && fits(values[same])) same++;
    if (same < values.length) this.split(values, fits, depth, splits);
    else if (names) this.structs(values as Record<string, unknown>[], names, depth);
    else if (column === Column.Latin1) this.strings(values as string[], depth, splits);
    else if (column === Column.Float64) this.numbers(values as number[]);
    else if (column === Column.List) this.arrays(values as unknown[][], depth);
    else if (column === Column.Other) this.other(values);
    else this.simple(column, values);
  }

  private simple(column: number, values: readonly unknown[]): void {
    this.out.byte(column);
    if (column === Column.Boolean) for (const value of values) this.out.byte(value ? 1 : 0);
    else if (column === Column.BigInt64) this.typed(BigInt64Array, values.length).set(values as bigint[]);
    else if (column === Column.Date) this.typed(Float64Array, values.length).set(values.map(Number));
    else if (column === Column.Bytes) {
      this.lengths(values as Buffer[]);
      for (const value of values) this.out.bytes(value as Buffer);
    }
  }

  private split<T>(values: readonly T[], marks: (value: T) => boolean, depth: number, splits: number): void {
    if (splits === MAX_SPLITS) {
      this.other(values);
      return;
    }
    const marked: T[] = [];
    const rest: T[] = [];
    this.out.byte(Column.Split);
    for (const value of values) {
      const mark = marks(value);
      this.out.byte(mark ? 1 : 0);
      (mark ? marked : rest).push(value);
    }
    this.column(marked, depth, splits + 1);
    this.column(rest, depth, splits + 1);
  }

  private numbers(values: readonly number[]): void {
    let whole = 0;
    while (whole < values.length && Object.is(values[whole] | 0, values[whole])) whole++;
    this.out.byte(whole === values.length ? Column.Int32 : Column.Float64);
    if (whole === values.length) this.typed(Int32Array, values.length).set(values);
    else this.typed(Float64Array, values.length).set(values);
  }

  /** One `join` and one native write are far cheaper than a call for each string. */
  private strings(values: readonly string[], depth: number, splits: number): void {
    const start = this.out.length;
    this.out.byte(Column.Latin1);
    const text = this.lengths(values) < MAX_TEXT ? values.join('') : undefined;
    const wide = text !== undefined && WIDE.test(text);
    // One rare character would otherwise double the size of every string here, for as long as they live.
    if (text === undefined || (wide && !values.every((value) => WIDE.test(value)))) {
      this.out.length = start;
      if (text === undefined) this.other(values);
      else this.split(values, (value) => WIDE.test(value), depth, splits);
      return;
    }
    if (wide) this.out.buffer[start] = Column.Utf16;
    this.sized(() => {
      const at = this.out.claim(wide ? text.length * 2 : text.length);
      this.out.buffer.write(text, at, wide ? 'utf16le' : 'latin1');
    });
  }

  private arrays(values: readonly unknown[][], depth: number): void {
    const width = values[0].length;
    // The result of a regular expression is an array with fields.
    if (values.some((value) => 'index' in value)) this.other(values);
    else if (width <= MAX_TUPLE && values.length > 1 && values.every((value) => value.length === width)) {
      if (this.vectors(values, width)) return;
      this.out.byte(Column.Tuple);
      this.out.byte(width);
      for (let i = 0; i < width; i++) this.column(pluck(values, i), depth + 1, 0);
    } else {
      this.out.byte(Column.List);
      if (this.lengths(values) > MAX_ITEMS && depth > 1) throw TOO_DEEP;
      const items: unknown[] = [];
      for (const value of values) for (let i = 0; i < value.length; i++) items.push(value[i]);
      this.column(items, depth + 1, 0);
    }
  }

  /** False, with nothing written, unless they look like doubles. Whole numbers take half the room in a Tuple. */
  private vectors(values: readonly unknown[][], width: number): boolean {
    if (!values[0].every((item) => typeof item === 'number') || values[0].every(Number.isInteger)) return false;
    const start = this.out.length;
    this.out.byte(Column.Vector);
    this.out.byte(width);
    const items = this.typed(Float64Array, values.length * width);
    for (let row = 0; row < values.length; row++) {
      for (let i = 0; i < width; i++) {
        const item = values[row][i];
        if (typeof item !== 'number') {
          this.out.length = start;
          return false;
        }
        items[row * width + i] = item;
      }
    }
    return true;
  }

  private structs(values: readonly Record<string, unknown>[], names: string[], depth: number): void {
    this.out.byte(Column.Struct);
    this.sized(() => this.out.bytes(Buffer.from(JSON.stringify(names))));
    for (const name of names) this.column(pluck(values, name), depth + 1, 0);
  }

  private other(values: readonly unknown[]): void {
    this.out.byte(Column.Other);
    this.sized(() => encodeValue(values, this.out, this.classes));
  }

  private sized(write: () => void): void {
    const at = this.out.claim(4);
    write();
    this.out.view.setUint32(at, this.out.length - at - 4, true);
  }

  /** Writes the length of each value, and returns their sum. */
  private lengths(values: readonly { length: number }[]): number {
    const lengths = this.typed(Int32Array, values.length);
    let total = 0;
    for (let i = 0; i < values.length; i++) total += lengths[i] = values[i].length;
    return total;
  }

  private typed<View>(
    Type: { new (buffer: ArrayBuffer, offset: number, length: number): View; BYTES_PER_ELEMENT: number },
    count: number,
  ): View {
    align(this.out);
    const at = this.out.claim(count * Type.BYTES_PER_ELEMENT);
    return new Type(this.out.buffer.buffer as ArrayBuffer, at, count);
  }
}

function pluck<T, K extends keyof T>(values: readonly T[], key: K): unknown[] {
  const column = new Array(values.length);
  for (let i = 0; i < values.length; i++) column[i] = values[i][key];
  return column;
}
