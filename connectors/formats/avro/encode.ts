import { asBuffer } from '../../base/bytes/chunks.js';
import { bytesOfInteger } from '../../schema/decimal.js';
import type { RecordType, ScalarType, Stored, Type, UnionType } from '../../schema/types.js';
import { type Encode, writeLong } from './binary.js';

/** Writes values of the type, which a Conformer has checked. */
export function encoderOf(root: Type): Encode<Stored> {
  const records = new Map<RecordType, Encode<Stored>>();

  function compile(type: Type): Encode<Stored> {
    switch (type.kind) {
      case 'record':
        return records.get(type) ?? record(type);
      case 'array':
        return list(compile(type.items));
      case 'map':
        return list(tuple([compile(type.keys), compile(type.values)]));
      case 'union':
        return union(type);
      default:
        return scalar(type) as Encode<Stored>;
    }
  }

  function record(type: RecordType): Encode<Stored> {
    const fields: Encode<Stored>[] = [];
    const encode = tuple(fields);
    records.set(type, encode);
    for (const field of type.fields) fields.push(compile(field.type));
    return encode;
  }

  function union({ branches, members }: UnionType): Encode<Stored> {
    const nullIndex = branches.findIndex((branch) => branch.kind === 'null');
    const indexes = members.map((member) => branches.indexOf(member));
    const encoders = members.map(compile);
    return (tap, value) => {
      if (value === null) return tap.writeLong(nullIndex);
      const slot = members.length === 1 ? 0 : (value as Stored[]).findIndex((item) => item !== null);
      tap.writeLong(indexes[slot]);
      encoders[slot](tap, members.length === 1 ? value : (value as Stored[])[slot]);
    };
  }

  return compile(root);
}

function tuple(parts: Encode<Stored>[]): Encode<Stored> {
  return (tap, value) => {
    for (let index = 0; index < parts.length; index++) parts[index](tap, (value as Stored[])[index]);
  };
}

function list(encode: Encode<Stored>): Encode<Stored> {
  return (tap, value) => {
    const items = value as Stored[];
    if (items.length > 0) tap.writeLong(items.length);
    for (const item of items) encode(tap, item);
    tap.writeLong(0);
  };
}

function scalar(type: ScalarType): Encode<never> {
  switch (type.kind) {
    case 'null':
      return () => {};
    case 'boolean':
      return (tap, value) => tap.writeBoolean(value);
    case 'int':
    case 'long':
      return writeLong;
    case 'float':
      return (tap, value) => tap.writeFloat(value);
    case 'double':
      return (tap, value) => tap.writeDouble(value);
    case 'string':
      return (tap, value) => tap.writeString(value);
    case 'bytes':
      return (tap, value) => tap.writeBytes(bufferOf(value));
    case 'fixed':
      return (tap, value) => tap.writeFixed(bufferOf(value, type.size));
    case 'enum': {
      const indexes = new Map(type.symbols?.map((symbol, index) => [symbol, index]));
      return (tap, value) => tap.writeLong(indexes.get(value) as number);
    }
  }
}

function bufferOf(value: Uint8Array | bigint, size?: number): Buffer {
  if (typeof value === 'bigint') return bytesOfInteger(value, size);
  return Buffer.isBuffer(value) ? value : asBuffer(value);
}
