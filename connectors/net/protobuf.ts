// Protocol Buffers for the few messages of Hadoop's servers and of ORC. protobufjs takes 38 ms to import, which
// every command and every worker thread would pay, and its reflection gives no static types.

import { ByteWriter } from '../base/bytes/byte-writer.js';
import { writeVarint } from '../base/bytes/varint.js';
import { corrupt, type HowdahError } from '../base/errors.js';

interface Scalars {
  bool: boolean;
  /** Also enums. */
  uint32: number;
  int32: number;
  sint32: number;
  sfixed32: number;
  /** A `uint64` that counts bytes or milliseconds, so is exact as a number. */
  size: number;
  uint64: bigint;
  int64: bigint;
  sint64: bigint;
  sfixed64: bigint;
  double: number;
  string: string;
  /** Decoded without a copy. */
  bytes: Buffer;
}

export interface Message<Input, Output = Input> {
  encode(value: Input): Buffer;
  /** With its length in front, as a varint. */
  encodeDelimited(value: Input): Buffer;
  /** Skips unknown fields. CORRUPT_DATA when the bytes are malformed or a required field is missing. */
  decode(bytes: Buffer): Output;
  /** Decodes the length-prefixed message at `at`, and says where it ends. */
  decodeDelimited(bytes: Buffer, at?: number): [value: Output, end: number];
}

type Type = keyof Scalars | Message<never, unknown>;
/** A `packed` list is written as one field. Either kind is read in both forms. */
type List = 'repeated' | 'packed';
/** A field with no label is required. */
type Field = readonly [number: number, type: Type, label?: 'optional' | List];
type Fields = Record<string, Field>;

export type InputOf<T> = T extends keyof Scalars ? Scalars[T] : T extends Message<infer I, unknown> ? I : never;
export type OutputOf<T> = T extends keyof Scalars ? Scalars[T] : T extends Message<never, infer O> ? O : never;

type Labelled<F extends Fields, Label> = { [K in keyof F]: F[K][2] extends Label ? K : never }[keyof F];
type Encodable<F extends Fields> = { [K in Labelled<F, undefined>]: InputOf<F[K][1]> } & {
  [K in Labelled<F, 'optional'>]?: InputOf<F[K][1]>;
} & { [K in Labelled<F, List>]?: readonly InputOf<F[K][1]>[] };
type Decoded<F extends Fields> = { [K in Labelled<F, undefined>]: OutputOf<F[K][1]> } & {
  [K in Labelled<F, 'optional'>]?: OutputOf<F[K][1]>;
} & { [K in Labelled<F, List>]: OutputOf<F[K][1]>[] };

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;

/** Declares a message: `message({ path: [1, 'string'], blocks: [2, Block, 'repeated'] })`. */
export function message<const F extends Fields>(fields: F): Message<Encodable<F>, Decoded<F>> {
  const list = Object.entries(fields).map(([name, [number, type, label]]) => {
    return { name, number, type, label, isList: label === 'repeated' || label === 'packed', wire: wireTypeOf(type) };
  });
  const byNumber = new Map(list.map((field) => [field.number, field]));

  function encode(value: Record<string, unknown>): Buffer {
    const out = new ByteWriter(64);
    for (const { name, number, type, label, wire } of list) {
      if (value[name] === undefined) continue;
      if (label === 'packed') writePacked(out, number, type, value[name] as unknown[]);
      else {
        for (const item of label === 'repeated' ? (value[name] as unknown[]) : [value[name]]) {
          writeVarint(out, number * 8 + wire);
          writeValue(out, type, item);
        }
      }
    }
    return out.peek();
  }

  function decode(bytes: Buffer): Decoded<F> {
    const value: Record<string, unknown> = {};
    for (const { name, isList } of list) if (isList) value[name] = [];
    for (const input = new Cursor(bytes); input.more; ) {
      const tag = input.size();
      const wire = tag % 8;
      const field = byNumber.get((tag - wire) / 8);
      if (!field) input.skip(wire);
      else if (field.isList && wire === DELIMITED && field.wire !== DELIMITED) {
        const packed = new Cursor(input.delimited());
        while (packed.more) (value[field.name] as unknown[]).push(packed.value(field.type));
      } else if (wire !== field.wire) throw malformed(`its field ${field.name} has the wrong type`);
      else if (field.isList) (value[field.name] as unknown[]).push(input.value(field.type));
      else value[field.name] = input.value(field.type);
    }
    for (const { name, label } of list) if (!label && value[name] === undefined) throw malformed(`it has no ${name}`);
    return value as Decoded<F>;
  }

  return {
    encode,
    decode,
    encodeDelimited(value) {
      const out = new ByteWriter(64);
      writeValue(out, 'bytes', encode(value));
      return out.peek();
    },
    decodeDelimited(bytes, at = 0) {
      const input = new Cursor(bytes, at);
      return [decode(input.delimited()), input.at];
    },
  };
}

function wireTypeOf(type: Type): number {
  if (typeof type === 'object' || type === 'string' || type === 'bytes') return DELIMITED;
  return type === 'sfixed32' ? FIXED32 : type === 'sfixed64' || type === 'double' ? FIXED64 : VARINT;
}

function writePacked(out: ByteWriter, number: number, type: Type, items: unknown[]): void {
  if (items.length === 0) return;
  const packed = new ByteWriter(64);
  for (const item of items) writeValue(packed, type, item);
  writeVarint(out, number * 8 + DELIMITED);
  writeValue(out, 'bytes', packed.peek());
}

function writeValue(out: ByteWriter, type: Type, value: unknown): void {
  if (wireTypeOf(type) === DELIMITED) {
    const plain = type === 'string' ? Buffer.from(value as string) : (value as Buffer);
    const bytes = typeof type === 'object' ? type.encode(value as never) : plain;
    writeVarint(out, bytes.length);
    out.bytes(bytes);
  } else if (type === 'sfixed32') {
    const at = out.claim(4);
    out.view.setInt32(at, value as number, true);
  } else if (type === 'sfixed64') {
    const at = out.claim(8);
    out.view.setBigInt64(at, value as bigint, true);
  } else if (type === 'double') {
    const at = out.claim(8);
    out.view.setFloat64(at, value as number, true);
  } else {
    const integer = BigInt(value as number);
    const isZigzag = type === 'sint32' || type === 'sint64';
    writeVarint(out, BigInt.asUintN(64, isZigzag ? (integer << 1n) ^ (integer >> 63n) : integer));
  }
}

class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  get more(): boolean {
    return this.at < this.bytes.length;
  }

  value(type: Type): unknown {
    switch (type) {
      case 'bool':
        return this.size() !== 0;
      case 'size':
        return this.size();
      case 'uint32':
        return this.#int32() >>> 0;
      case 'int32':
        return this.#int32();
      case 'sint32': {
        const zigzag = this.#int32();
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
      case 'uint64':
        return this.#uint64();
      case 'int64':
        return BigInt.asIntN(64, this.#uint64());
      case 'sint64': {
        const zigzag = this.#uint64();
        return (zigzag >> 1n) ^ -(zigzag & 1n);
      }
      case 'sfixed32':
        return this.bytes.readInt32LE(this.#advance(4));
      case 'sfixed64':
        return this.bytes.readBigInt64LE(this.#advance(8));
      case 'double':
        return this.bytes.readDoubleLE(this.#advance(8));
      case 'string':
        return this.delimited().toString();
      case 'bytes':
        return this.delimited();
      default:
        return type.decode(this.delimited());
    }
  }

  skip(wire: number): void {
    if (wire === VARINT) this.#int32();
    else if (wire === DELIMITED) this.#advance(this.size());
    else if (wire === FIXED32 || wire === FIXED64) this.#advance(wire === FIXED32 ? 4 : 8);
    else throw malformed(`it has a field of the unknown kind ${wire}`);
  }

  delimited(): Buffer {
    return this.bytes.subarray(this.#advance(this.size()), this.at);
  }

  size(): number {
    for (let value = 0, scale = 1; value <= Number.MAX_SAFE_INTEGER && scale < 2 ** 70; scale *= 128) {
      const byte = this.bytes[this.#advance(1)];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80 && value <= Number.MAX_SAFE_INTEGER) return value;
    }
    throw malformed('a size in it is too large');
  }

  /** The low 32 bits of a varint. */
  #int32(): number {
    for (let value = 0, shift = 0; shift < 70; shift += 7) {
      const byte = this.bytes[this.#advance(1)];
      if (shift < 32) value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw malformed('a number in it is too long');
  }

  #uint64(): bigint {
    for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.bytes[this.#advance(1)];
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
    throw malformed('a number in it is too long');
  }

  /** Moves on by `count` bytes, and returns where they start. */
  #advance(count: number): number {
    if (count > this.bytes.length - this.at) throw malformed('it is cut short');
    this.at += count;
    return this.at - count;
  }
}

export function malformed(reason: string): HowdahError {
  return corrupt(`The server's reply is malformed: ${reason}.`);
}
