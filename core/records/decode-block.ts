import {
  asArray,
  asBuffer,
  type ClassTable,
  decodeValue,
  losesOrder,
  sum,
  withKeyOrder,
} from '../../connectors/base/index.js';
import { containerAssembler, vectorAssembler } from './assemblers.js';
import { blockLength, Column, HEADER_BYTES } from './block.js';

type Values = ArrayLike<unknown>;

/** Below this many records, compiling an assembler costs more than it saves. */
const WORTH_COMPILING = 32;

/** The batches in a run of whole blocks. They share no memory with `bytes`. */
export function* decodeBlocks<T>(bytes: Uint8Array, classes: ClassTable): Generator<T[]> {
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const buffer = asBuffer(aligned);
  for (let at = 0; at < buffer.length; at += blockLength(buffer, at)) {
    const reader = new ColumnReader(buffer, at + HEADER_BYTES, classes);
    yield asArray(reader.column(buffer.readUInt32LE(at + 4))) as T[];
  }
}

class ColumnReader {
  constructor(
    private readonly buffer: Buffer,
    private at: number,
    private readonly classes: ClassTable,
  ) {}

  column(count: number): Values {
    const column = this.buffer[this.at++];
    switch (column) {
      case Column.Null:
        return new Array(count).fill(null);
      case Column.Undefined:
        return new Array(count).fill(undefined);
      case Column.Boolean:
        return booleans(this.bytes(count));
      case Column.Int32:
        return this.typed(Int32Array, count);
      case Column.Float64:
        return this.typed(Float64Array, count);
      case Column.BigInt64:
        return this.typed(BigInt64Array, count);
      case Column.Date:
        return Array.from(this.typed(Float64Array, count), (time) => new Date(time));
      case Column.Latin1:
      case Column.Utf16:
        return this.strings(count, column === Column.Utf16);
      case Column.Bytes:
        return this.pieces(count, (total) => Buffer.from(this.bytes(total)));
      case Column.List:
        return this.pieces(count, (total) => asArray(this.column(total)));
      case Column.Tuple:
        return this.containers(count, this.buffer[this.at++]);
      case Column.Vector: {
        const width = this.buffer[this.at++];
        return vectorAssembler(width)(count, this.typed(Float64Array, count * width));
      }
      case Column.Struct:
        return this.structs(count, JSON.parse(this.sized().toString()));
      case Column.Split:
        return this.split(count);
      default:
        return decodeValue(this.sized(), { classes: this.classes }) as unknown[];
    }
  }

  private strings(count: number, wide: boolean): string[] {
    const lengths = this.typed(Int32Array, count);
    return cut(this.sized().toString(wide ? 'utf16le' : 'latin1'), lengths);
  }

  private pieces(count: number, readAll: (total: number) => { slice(from: number, to: number): unknown }): unknown[] {
    const lengths = this.typed(Int32Array, count);
    const all = readAll(sum(lengths));
    const pieces = new Array(count);
    for (let i = 0, at = 0; i < count; at += lengths[i++]) pieces[i] = all.slice(at, at + lengths[i]);
    return pieces;
  }

  /** Only a conversion's records have names in an order that a plain object would lose. */
  private structs(count: number, names: string[]): unknown[] {
    const objects = this.containers(count, names);
    return losesOrder(names) ? objects.map((object) => withKeyOrder(object as object, names)) : objects;
  }

  /** Arrays of a width, or objects with these field names. */
  private containers(count: number, shape: number | string[]): unknown[] {
    const columns: Values[] = [];
    let tags = '';
    for (let i = 0; i < (typeof shape === 'number' ? shape : shape.length); i++) {
      tags += `${this.buffer[this.at]},`;
      columns.push(this.column(count));
    }
    if (count >= WORTH_COMPILING && columns.length <= 1000) return containerAssembler(shape, tags)(count, ...columns);
    return Array.from({ length: count }, (_, i) =>
      typeof shape === 'number'
        ? columns.map((column) => column[i])
        : Object.fromEntries(shape.map((name, field) => [name, columns[field][i]])),
    );
  }

  private split(count: number): unknown[] {
    const mask = this.bytes(count);
    const marks = sum(mask);
    const marked = this.column(marks);
    const rest = this.column(count - marks);
    const values = new Array(count);
    for (let i = 0, taken = 0; i < count; i++) values[i] = mask[i] ? marked[taken++] : rest[i - taken];
    return values;
  }

  private bytes(count: number): Buffer {
    this.at += count;
    return this.buffer.subarray(this.at - count, this.at);
  }

  private sized(): Buffer {
    return this.bytes(this.bytes(4).readUInt32LE());
  }

  private typed<View>(
    Type: { new (buffer: ArrayBuffer, offset: number, length: number): View; BYTES_PER_ELEMENT: number },
    count: number,
  ): View {
    const start = this.at + (-this.at & 7);
    this.at = start + count * Type.BYTES_PER_ELEMENT;
    return new Type(this.buffer.buffer as ArrayBuffer, this.buffer.byteOffset + start, count);
  }
}

function cut(text: string, lengths: Int32Array): string[] {
  const strings = new Array<string>(lengths.length);
  for (let i = 0, at = 0; i < lengths.length; at += lengths[i++]) strings[i] = text.substring(at, at + lengths[i]);
  return strings;
}

function booleans(bytes: Uint8Array): boolean[] {
  const values = new Array<boolean>(bytes.length);
  for (let i = 0; i < bytes.length; i++) values[i] = bytes[i] === 1;
  return values;
}
