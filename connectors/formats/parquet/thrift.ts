// Thrift's compact protocol, which holds Parquet's footer and page headers.

import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { writeVarint } from '../../base/bytes/varint.js';
import { Cursor, damaged } from './bytes.js';

/**
 * `size` and `offset` are an i32 and an i64 that cannot be negative. `encoded` is a struct that stays as its bytes. An
 * array is a list of its one kind.
 */
export type Kind = keyof typeof WIRE_TYPES | Struct<unknown> | [Kind];

type Declaration = [id: number, kind: Kind, presence?: 'required'];

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
];
const WIRE_TYPES = {
  bool: TRUE,
  byte: BYTE,
  i32: I32,
  i64: I64,
  size: I32,
  offset: I64,
  binary: BINARY,
  string: BINARY,
  encoded: STRUCT,
};
const MAX_DEPTH = 32;

/** The fields of a struct that we use, in the order of their ids. Others are passed over when it is read. */
export class Struct<T> {
  readonly #fields = new Map<number, { name: string; kind: Kind }>();
  readonly #required: string[] = [];

  constructor(fields: Record<keyof T, Declaration>) {
    for (const [name, [id, kind, presence]] of Object.entries<Declaration>(fields)) {
      this.#fields.set(id, { name, kind });
      if (presence) this.#required.push(name);
    }
  }

  read(cursor: Cursor, depth = 0): T {
    const struct: Record<string, unknown> = {};
    let id = 0;
    for (let header = cursor.byte(); header !== 0; header = cursor.byte()) {
      id = header >> 4 ? id + (header >> 4) : cursor.zigzag();
      const wire = header & 0x0f;
      const field = this.#fields.get(id);
      // The value of a boolean field is in its header.
      if (wire === TRUE || wire === FALSE) {
        if (field?.kind === 'bool') struct[field.name] = wire === TRUE;
      } else if (field && wireType(field.kind) === wire) struct[field.name] = read(cursor, field.kind, depth + 1);
      else skip(cursor, wire, depth + 1);
    }
    for (const name of this.#required) if (struct[name] === undefined) throw damaged(`The metadata lacks '${name}'.`);
    return struct as T;
  }

  write(out: ByteWriter, struct: T): void {
    let previous = 0;
    for (const [id, { name, kind }] of this.#fields) {
      const value = (struct as Record<string, unknown>)[name];
      if (value === undefined) continue;
      const wire = value === false ? FALSE : wireType(kind);
      out.byte(id - previous > 15 ? wire : ((id - previous) << 4) | wire);
      if (id - previous > 15) writeVarint(out, id * 2);
      if (kind !== 'bool') write(out, kind, value);
      previous = id;
    }
    out.byte(0);
  }

  decode(bytes: Buffer): T {
    return this.read(new Cursor(bytes));
  }

  encode(struct: T): Buffer {
    const out = new ByteWriter(64);
    this.write(out, struct);
    return out.peek();
  }
}

export const EMPTY = new Struct<object>({});

function wireType(kind: Kind): number {
  return typeof kind === 'string' ? WIRE_TYPES[kind] : Array.isArray(kind) ? LIST : STRUCT;
}

function listHeader(cursor: Cursor): { length: number; wire: number } {
  const header = cursor.byte();
  return { length: header >> 4 === 15 ? cursor.varint() : header >> 4, wire: header & 0x0f };
}

function read(cursor: Cursor, kind: Kind, depth: number): unknown {
  if (kind instanceof Struct) return kind.read(cursor, depth);
  if (Array.isArray(kind)) {
    const items = [];
    for (let { length } = listHeader(cursor); length > 0; length--) items.push(read(cursor, kind[0], depth + 1));
    return items;
  }
  if (kind === 'encoded') {
    const start = cursor.at;
    skip(cursor, STRUCT, depth);
    return cursor.buffer.subarray(start, cursor.at);
  }
  if (kind === 'byte') return cursor.byte();
  if (kind === 'binary') return cursor.take(cursor.varint());
  if (kind === 'string') return cursor.take(cursor.varint()).toString();
  const value = cursor.zigzag();
  if ((kind === 'size' || kind === 'offset') && !(value >= 0 && Number.isSafeInteger(value)))
    throw damaged(`A size or offset is ${value}.`);
  return value;
}

function skip(cursor: Cursor, wire: number, depth: number): void {
  if (depth > MAX_DEPTH) throw damaged('The metadata is nested too deeply.');
  if (wire >= TRUE && wire <= BYTE) cursor.skip(1);
  else if (wire >= I16 && wire <= I64) cursor.varint();
  else if (wire === DOUBLE) cursor.skip(8);
  else if (wire === BINARY) cursor.skip(cursor.varint());
  else if (wire === STRUCT) EMPTY.read(cursor, depth);
  else if (wire === LIST || wire === SET) {
    for (const list = listHeader(cursor); list.length > 0; list.length--) skip(cursor, list.wire, depth + 1);
  } else if (wire === MAP) {
    const length = cursor.varint();
    const wires = length > 0 ? cursor.byte() : 0;
    for (let i = 0; i < 2 * length; i++) skip(cursor, i % 2 ? wires & 0x0f : wires >> 4, depth + 1);
  } else throw damaged('The metadata is not valid Thrift.');
}

function write(out: ByteWriter, kind: Kind, value: unknown): void {
  if (kind instanceof Struct) kind.write(out, value);
  else if (Array.isArray(kind)) {
    const items = value as unknown[];
    out.byte((Math.min(items.length, 15) << 4) | wireType(kind[0]));
    if (items.length >= 15) writeVarint(out, items.length);
    for (const item of items) write(out, kind[0], item);
  } else if (typeof value !== 'number') {
    const bytes = typeof value === 'string' ? Buffer.from(value) : (value as Buffer);
    if (kind !== 'encoded') writeVarint(out, bytes.length);
    out.bytes(bytes);
  } else if (kind === 'byte') out.byte(value);
  else writeVarint(out, value < 0 ? -2 * value - 1 : 2 * value);
}
