import { isUtf8 } from 'node:buffer';
import { type Limits, limitExceeded } from '../conf/limits.js';
import { corrupt, HowdahError, messageOf } from '../errors.js';
import { isIndex, losesOrder, withKeyOrder } from '../key-order.js';
import { setOwn } from '../text/properties.js';
import type { ClassTable } from './classes.js';
import { ERRORS, Tag, VERSION, VIEWS } from './tags.js';

export interface DecodeOptions {
  classes?: ClassTable;
  /** Give these for bytes that come from a file. */
  limits?: Limits;
}

/** The one value that `bytes` holds. It shares no memory with `bytes`. Damage is a CORRUPT_DATA error. */
export function decodeValue(bytes: Buffer, options: DecodeOptions = {}): unknown {
  if (bytes[0] > VERSION) {
    throw new HowdahError('UNSUPPORTED', `A value is stored in version ${bytes[0]} of its form. Upgrade Howdah.`);
  }
  if (bytes[0] !== VERSION) throw damaged('it has no version');
  const decoder = new Decoder(bytes, options);
  const value = decoder.value();
  if (decoder.at < bytes.length) throw damaged('bytes are left over');
  return value;
}

/** For a constructor of JavaScript's own, which checks its arguments better than we could. */
function construct<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw damaged(messageOf(error));
  }
}

function damaged(reason: string): HowdahError {
  return corrupt(`A stored JavaScript value is damaged: ${reason}.`);
}

class Decoder {
  at = 1;
  #depth = 0;
  readonly #objects: unknown[] = [];
  readonly #keys: string[] = [];

  constructor(
    readonly bytes: Buffer,
    readonly options: DecodeOptions,
  ) {}

  value(): unknown {
    const tag = this.#byte();
    if (tag >= Tag.SmallInteger) return tag - Tag.SmallInteger;
    if (tag >= Tag.ShortAscii) return this.bytes.toString('latin1', this.#skip(tag - Tag.ShortAscii), this.at);
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Integer:
        return this.#varint();
      case Tag.NegativeInteger:
        return -this.#varint();
      case Tag.Double:
        return this.bytes.readDoubleLE(this.#skip(8));
      case Tag.BigInt:
        return BigInt(this.#varint());
      case Tag.NegativeBigInt:
        return BigInt(-this.#varint());
      case Tag.HugeBigInt:
        return BigInt(`0x0${this.#slice().toString('hex')}`) * (this.#byte() ? -1n : 1n);
      case Tag.Utf8: {
        const bytes = this.#slice();
        if (!isUtf8(bytes)) throw damaged('a string is not UTF-8');
        return bytes.toString();
      }
      case Tag.Utf16:
        return this.#slice().toString('utf16le');
      case Tag.Reference:
        return this.#objects[this.#varint()] ?? this.#unknown('reference');
    }
    const { limits } = this.options;
    if (limits && this.#depth >= limits.depth) throw limitExceeded(limits, 'depth', 'The nesting of a value');
    this.#depth++;
    const object = this.#object(tag);
    this.#depth--;
    return object;
  }

  #unknown(what: string): never {
    throw damaged(`it has an unknown ${what}`);
  }

  /** Passes over `count` bytes, and returns where they start. */
  #skip(count: number): number {
    if (count > this.bytes.length - this.at) throw damaged('it is cut short');
    this.at += count;
    return this.at - count;
  }

  #byte(): number {
    return this.bytes[this.#skip(1)];
  }

  #varint(): number {
    let value = 0;
    for (let scale = 1; scale <= 2 ** 49; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw damaged('a number is too long');
  }

  #slice(): Buffer {
    return this.bytes.subarray(this.#skip(this.#varint()), this.at);
  }

  #string(): string {
    const text = this.value();
    return typeof text === 'string' ? text : this.#unknown('kind of string');
  }

  #key(): string {
    const key = this.value();
    if (typeof key === 'string') this.#keys.push(key);
    return typeof key === 'string' ? key : ((typeof key === 'number' ? this.#keys[key] : null) ?? this.#unknown('key'));
  }

  #remember<T>(object: T): T {
    this.#objects.push(object);
    return object;
  }

  #object(tag: Tag): object {
    switch (tag) {
      case Tag.Object:
        return this.#plain(this.#remember({}));
      case Tag.BareObject:
        return this.#plain(this.#remember(Object.create(null)));
      case Tag.Array: {
        const array = this.#remember<unknown[]>([]);
        for (let left = this.#varint(); left > 0; left--) array.push(this.value());
        return array;
      }
      case Tag.SparseArray:
        return this.#define(this.#remember(holes(this.#varint())));
      case Tag.Map: {
        const map = this.#remember(new Map());
        for (let left = this.#varint(); left > 0; left--) map.set(this.value(), this.value());
        return map;
      }
      case Tag.Set: {
        const set = this.#remember(new Set());
        for (let left = this.#varint(); left > 0; left--) set.add(this.value());
        return set;
      }
      case Tag.Error: {
        const error = this.#remember(new Error());
        delete error.stack;
        Object.setPrototypeOf(error, (ERRORS[this.#byte()] ?? this.#unknown('kind of error')).prototype);
        return this.#define(this.#define(error, false));
      }
      case Tag.Class:
        return this.options.classes?.classNamed?.(this.#key()) ?? this.#unknown(`tag, ${tag}`);
      case Tag.Instance: {
        const name = this.#key();
        const instance = this.#define(this.#object(this.#byte()));
        const { classes } = this.options;
        return classes ? Object.setPrototypeOf(instance, classes.prototypeOf(name)) : instance;
      }
    }
    // Objects are numbered as they start, but these can be made only after their parts.
    const index = this.#objects.push(undefined) - 1;
    const leaf = this.#leaf(tag);
    this.#objects[index] = leaf;
    return leaf;
  }

  #leaf(tag: Tag): object {
    switch (tag) {
      case Tag.Buffer:
        return Buffer.from(this.#slice());
      case Tag.Date: {
        const time = this.value();
        return typeof time === 'number' ? new Date(time) : this.#unknown('kind of date');
      }
      case Tag.RegExp: {
        const [source, flags] = [this.#string(), this.#string()];
        return construct(() => new RegExp(source, flags));
      }
      case Tag.Box:
        return Object(this.value());
      case Tag.Url: {
        const text = this.#string();
        return construct(() => new URL(text));
      }
      case Tag.ArrayBuffer:
        return new Uint8Array(this.#slice()).buffer;
      case Tag.View: {
        const name = VIEWS[this.#byte()] ?? this.#unknown('kind of typed array');
        const buffer = this.value();
        if (!(buffer instanceof ArrayBuffer)) throw damaged('a typed array has no bytes');
        if (!(name in globalThis)) throw new HowdahError('UNSUPPORTED', `A value holds a ${name}. Use a newer Node.`);
        return construct(() => new (Reflect.get(globalThis, name))(buffer));
      }
    }
    return this.#unknown(`tag, ${tag}`);
  }

  /** Only a conversion's records have keys in an order that a plain object would lose. */
  #plain(object: Record<string, unknown>): object {
    let keys: string[] | undefined;
    for (let left = this.#varint(); left > 0; left--) {
      const key = this.#key();
      if (isIndex(key)) keys ??= Object.keys(object);
      keys?.push(key);
      if (key === '__proto__') setOwn(object, key, this.value());
      else object[key] = this.value();
    }
    return keys && losesOrder(keys) ? withKeyOrder(object, [...new Set(keys)]) : object;
  }

  #define(object: object, enumerable = true): object {
    for (let left = this.#varint(); left > 0; left--) {
      const [key, value] = [this.#key(), this.value()];
      const property = { value, enumerable, writable: true, configurable: true };
      if (!Reflect.defineProperty(object, key, property)) throw damaged(`it cannot have the property '${key}'`);
    }
    return object;
  }
}

/** Unlike `new Array(length)`, this allocates next to nothing for a length that a file merely claims. */
function holes(length: number): unknown[] {
  const array: unknown[] = [];
  if (length >= 2 ** 32) throw damaged('an array is too long');
  if (length > 0) {
    array[length - 1] = undefined;
    delete array[length - 1];
  }
  return array;
}
