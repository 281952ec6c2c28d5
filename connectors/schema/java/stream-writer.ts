import type { ClassTable } from '../../base/serialization/classes.js';
import { encodeValue } from '../../base/serialization/encode.js';
import { DataOutput } from '../writables/data-output.js';
import { encodeModifiedUtf8, modifiedUtf8Length } from '../writables/modified-utf8.js';
import { arrayOf, BOXES, BYTES, type Descriptor, MAP, MAP_FACTORY, PAIR, WRAPPER } from './descriptors.js';
import { ClassFlag, FIRST_HANDLE, STREAM_START, Token, WRAPPER_KEY } from './protocol.js';
import { ANY, fits, inferType, isPrimitive, type JvmType, kindOf, shapeOf } from './types.js';

export interface StreamOptions {
  /** The type that most records have. */
  type: JvmType;
  scalaVersion: '2.12' | '2.13';
  doubles: boolean;
}

/** Writes records as streams of Java serialization, each of which is one `Object[]`. */
export class JavaStreamWriter {
  /** Records in the current stream. */
  count = 0;
  readonly #out = new DataOutput();
  #countAt = 0;
  #nextHandle = 0;
  /** The handles of what a stream says only once: classes by name, and constants. */
  readonly #said = new Map<unknown, number>();
  /** The handles of the current record's parts, if it has any twice. */
  #parts?: Map<unknown, number>;

  constructor(
    private readonly options: StreamOptions,
    private readonly classes?: ClassTable,
  ) {}

  get size(): number {
    return this.#out.length;
  }

  add(record: unknown): void {
    if (this.count++ === 0) this.#start();
    const { type, doubles } = this.options;
    const shape = shapeOf(record, this.classes !== undefined);
    this.#parts = shape === 'shared' ? new Map() : undefined;
    if (shape === 'foreign') this.#wrapped(record);
    // A shared part has one Java type for all its places, so no place may ask for a narrower one.
    else if (shape === 'shared') this.#value(record, ANY);
    else this.#value(record, fits(record, type) ? type : inferType([record], doubles));
  }

  /** Ends the stream. Its bytes are valid until the next `add`. */
  finish(): Buffer {
    this.#out.view.setInt32(this.#countAt, this.count);
    this.count = 0;
    return this.#out.peek();
  }

  #start(): void {
    this.#out.length = 0;
    this.#nextHandle = FIRST_HANDLE;
    this.#said.clear();
    this.#out.bytes(STREAM_START);
    this.#open(Token.Array, arrayOf(ANY));
    this.#countAt = this.#out.claim(4);
  }

  /** Writes a reference, if there is a handle to refer to. */
  #refer(handle: number | undefined): boolean {
    if (handle === undefined) return false;
    this.#out.byte(Token.Reference);
    this.#out.writeInt(handle);
    return true;
  }

  #open(token: Token, descriptor: Descriptor): number {
    this.#out.byte(token);
    this.#descriptor(descriptor);
    return this.#nextHandle++;
  }

  #descriptor({ name, serialVersionUID, flags = ClassFlag.Serializable, fields = {}, parent }: Descriptor): void {
    if (this.#refer(this.#said.get(name))) return;
    const out = this.#out;
    this.#said.set(name, this.#nextHandle++);
    out.byte(Token.ClassDescriptor);
    out.writeUTF(name);
    out.writeLong(serialVersionUID);
    out.byte(flags);
    out.writeShort(Object.keys(fields).length);
    for (const [field, type] of Object.entries(fields)) {
      out.byte(type.charCodeAt(0));
      out.writeUTF(field);
      if (type.length > 1) this.#constant(type);
    }
    out.byte(Token.EndBlockData);
    if (parent) this.#descriptor(parent);
    else out.byte(Token.Null);
  }

  #constant(text: string): void {
    if (this.#refer(this.#said.get(text))) return;
    this.#said.set(text, this.#nextHandle);
    this.#string(text);
  }

  #string(text: string): void {
    const out = this.#out;
    const size = modifiedUtf8Length(text);
    this.#nextHandle++;
    out.byte(size > 0xffff ? Token.LongString : Token.String);
    if (size > 0xffff) out.writeLong(size);
    else out.writeShort((size << 16) >> 16);
    const at = out.claim(size);
    encodeModifiedUtf8(text, out.buffer, at);
  }

  #wrapped(record: unknown): void {
    const out = this.#out;
    this.#open(Token.Object, WRAPPER);
    this.#constant(WRAPPER_KEY);
    this.#open(Token.Array, BYTES);
    const at = out.claim(4);
    encodeValue(record, out, this.classes);
    out.view.setInt32(at, out.length - at - 4);
  }

  #value(value: unknown, type: JvmType): void {
    if (value === null) {
      this.#out.byte(Token.Null);
      return;
    }
    if (this.#refer(this.#parts?.get(value))) return;
    const isDouble = this.options.doubles && typeof value === 'number';
    const kind = type.kind !== 'any' ? type.kind : isDouble ? 'double' : kindOf(value);
    const { first, second } = 'first' in type ? type : { first: ANY, second: ANY };
    if (kind === 'string') this.#string(value as string);
    else if (kind === 'bytes') this.#bytes(value as Buffer);
    else if (kind === 'array') this.#array(value as unknown[], 'item' in type ? type.item : ANY);
    else if (kind === 'pair') this.#pair(value as unknown[], first, second);
    else if (kind === 'map') this.#map(value as Map<unknown, unknown>, first, second);
    else {
      this.#open(Token.Object, BOXES[kind as keyof typeof BOXES]);
      this.#primitive(value, kind);
    }
  }

  #primitive(value: unknown, kind: JvmType['kind']): void {
    if (kind === 'int') this.#out.writeInt(value as number);
    else if (kind === 'double') this.#out.writeDouble(value as number);
    else if (kind === 'long') this.#out.writeLong(value as bigint);
    else this.#out.writeBoolean(value as boolean);
  }

  #openPart(part: object, token: Token, descriptor: Descriptor): void {
    const handle = this.#open(token, descriptor);
    this.#parts?.set(part, handle);
  }

  #bytes(bytes: Buffer): void {
    this.#openPart(bytes, Token.Array, BYTES);
    this.#out.writeInt(bytes.length);
    this.#out.bytes(bytes);
  }

  #array(items: unknown[], type: JvmType): void {
    this.#openPart(items, Token.Array, arrayOf(type));
    this.#out.writeInt(items.length);
    if (isPrimitive(type)) for (const item of items) this.#primitive(item, type.kind);
    else for (const item of items) this.#value(item, type);
  }

  #pair(pair: unknown[], first: JvmType, second: JvmType): void {
    this.#openPart(pair, Token.Object, PAIR[this.options.scalaVersion]);
    this.#value(pair[0], first);
    this.#value(pair[1], second);
  }

  #map(map: Map<unknown, unknown>, keyType: JvmType, valueType: JvmType): void {
    const out = this.#out;
    const { scalaVersion } = this.options;
    this.#openPart(map, Token.Object, MAP[scalaVersion]);
    if (scalaVersion === '2.13' && !this.#refer(this.#said.get(MAP_FACTORY))) {
      const [factory, module, moduleClass] = MAP_FACTORY;
      this.#said.set(MAP_FACTORY, this.#open(Token.Object, factory));
      this.#open(Token.Object, module);
      this.#open(Token.Class, moduleClass);
    }
    out.byte(Token.BlockData);
    out.byte(4);
    out.writeInt(map.size);
    for (const entry of map) {
      if (scalaVersion === '2.13') this.#open(Token.Object, PAIR[scalaVersion]);
      this.#value(entry[0], keyType);
      this.#value(entry[1], valueType);
    }
    out.byte(Token.EndBlockData);
  }
}
