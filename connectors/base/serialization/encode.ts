import type { ByteWriter } from '../bytes/byte-writer.js';
import { writeVarint } from '../bytes/varint.js';
import { HowdahError } from '../errors.js';
import { codeAt } from '../text/characters.js';
import type { ClassTable } from './classes.js';
import { isBuiltIn, isDense, tagOf } from './kinds.js';
import { ERRORS, Tag, VERSION, VIEWS } from './tags.js';

/**
 * Appends `value` to `out`. With `classes`, instances keep their prototypes; without, they become plain. A part that
 * cannot be stored is a NOT_SERIALIZABLE error that says where it is, and `out` is left as it was.
 */
export function encodeValue(value: unknown, out: ByteWriter, classes?: ClassTable): void {
  const start = out.length;
  try {
    out.byte(VERSION);
    new Encoder(out, classes).value(value);
  } catch (error) {
    out.length = start;
    if (error instanceof Refusal) {
      throw new HowdahError('NOT_SERIALIZABLE', `Cannot serialize value${error.path}: ${error.reason}`);
    }
    if (error instanceof RangeError && /call stack/.test(error.message)) {
      throw new HowdahError('NOT_SERIALIZABLE', 'Cannot serialize a value that is nested so deeply. Flatten it.');
    }
    throw error;
  }
}

/** Collects its path while the stack unwinds, so that values which can be stored pay nothing for it. */
class Refusal {
  path = '';
  constructor(readonly reason: string) {}
}

function refuse(kind: string): never {
  throw new Refusal(`it is ${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}. Replace it with plain data.`);
}

class Encoder {
  #objects?: Map<object, number>;
  #keys?: Map<string, number>;

  constructor(
    readonly out: ByteWriter,
    readonly classes?: ClassTable,
  ) {}

  value(value: unknown): void {
    if (typeof value === 'string') this.#string(value);
    else if (typeof value === 'number') this.#number(value);
    else if (value === null) this.out.byte(Tag.Null);
    else if (typeof value === 'object') this.#object(value);
    else if (typeof value === 'boolean') this.out.byte(value ? Tag.True : Tag.False);
    else if (typeof value === 'bigint') this.#bigint(value);
    else if (value === undefined) this.out.byte(Tag.Undefined);
    else refuse(typeof value);
  }

  #child(value: unknown, step: string | number, within = ''): void {
    try {
      this.value(value);
    } catch (error) {
      if (error instanceof Refusal) {
        const isName = typeof step === 'string' && /^[a-z_$][\w$]*$/i.test(step);
        error.path = `${within}${isName ? `.${step}` : `[${JSON.stringify(step)}]`}${error.path}`;
      }
      throw error;
    }
  }

  #counted(tag: Tag, count: number): void {
    this.out.byte(tag);
    writeVarint(this.out, count);
  }

  #bytes(tag: Tag, bytes: Uint8Array): void {
    this.#counted(tag, bytes.length);
    this.out.bytes(bytes);
  }

  #number(value: number): void {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) {
      this.out.byte(Tag.Double);
      const at = this.out.claim(8);
      this.out.view.setFloat64(at, value, true);
    } else if (value < 0) this.#counted(Tag.NegativeInteger, -value);
    else if (value < 128) this.out.byte(Tag.SmallInteger + value);
    else this.#counted(Tag.Integer, value);
  }

  #bigint(value: bigint): void {
    const number = Number(value);
    if (Number.isSafeInteger(number)) {
      this.#counted(number < 0 ? Tag.NegativeBigInt : Tag.BigInt, Math.abs(number));
      return;
    }
    const digits = (number < 0 ? -value : value).toString(16);
    this.#bytes(Tag.HugeBigInt, Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex'));
    this.out.byte(number < 0 ? 1 : 0);
  }

  #string(text: string): void {
    const { out } = this;
    const { length } = text;
    if (length < 64) {
      // A loop beats the call into Node for short strings.
      out.reserve(64);
      const { buffer, length: start } = out;
      let seen = 0;
      for (let index = 0; index < length; index++) {
        const code = codeAt(text, index);
        seen |= code;
        buffer[start + 1 + index] = code;
      }
      if (seen < 128) {
        buffer[start] = Tag.ShortAscii + length;
        out.length += 1 + length;
        return;
      }
    }
    const encoding = text.isWellFormed() ? 'utf8' : 'utf16le';
    const size = Buffer.byteLength(text, encoding);
    this.#counted(encoding === 'utf8' ? Tag.Utf8 : Tag.Utf16, size);
    const at = out.claim(size);
    out.buffer.write(text, at, size, encoding);
  }

  #object(value: object): void {
    this.#objects ??= new Map();
    const known = this.#objects.get(value);
    if (known !== undefined) {
      this.#counted(Tag.Reference, known);
      return;
    }
    this.#objects.set(value, this.#objects.size);
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null) {
      this.out.byte(prototype ? Tag.Object : Tag.BareObject);
      this.#properties(value, Object.keys(value));
      return;
    }
    const tag = tagOf(value) ?? refuse(String(Reflect.get(value, Symbol.toStringTag)));
    if (this.classes && !isBuiltIn(prototype)) this.#instance(value, tag, this.classes, prototype);
    else this.#contents(value, tag);
  }

  #instance(value: object, tag: Tag, classes: ClassTable, prototype: object): void {
    this.out.byte(Tag.Instance);
    this.#className(classes, prototype);
    this.#contents(value, tag);
    const hasFields = tag !== Tag.Object && tag !== Tag.Array && tag !== Tag.Error;
    const elements = ArrayBuffer.isView(value) || tag === Tag.Box ? (Reflect.get(value, 'length') ?? 0) : 0;
    this.#properties(value, hasFields ? Object.keys(value).slice(elements) : []);
  }

  #className(classes: ClassTable, classOrPrototype: object): void {
    try {
      this.#key(classes.nameOf(classOrPrototype));
    } catch (error) {
      throw error instanceof HowdahError && error.code === 'NOT_SERIALIZABLE' ? new Refusal(error.message) : error;
    }
  }

  /** Built-in methods are called directly, since a subclass may have replaced them. */
  #contents(value: object, tag: Tag): void {
    if (tag === Tag.Array) this.#array(value as unknown[]);
    else if (tag === Tag.Buffer) this.#bytes(tag, value as Buffer);
    else if (tag === Tag.ArrayBuffer) this.#bytes(tag, new Uint8Array(value as ArrayBuffer));
    else {
      this.out.byte(tag);
      if (tag === Tag.Object) this.#properties(value, Object.keys(value));
      else if (tag === Tag.Date) this.#number(Date.prototype.getTime.call(value));
      else if (tag === Tag.Map) this.#map([...Map.prototype.entries.call(value)]);
      else if (tag === Tag.Set) this.#items([...Set.prototype.values.call(value)], '.values()');
      else if (tag === Tag.View) this.#view(value as ArrayBufferView);
      else if (tag === Tag.Error) this.#error(value as Error);
      else if (tag === Tag.Box) this.value(value.valueOf());
      else if (tag === Tag.Url) this.#string((value as URL).href);
      else for (const text of [(value as RegExp).source, (value as RegExp).flags]) this.#string(text);
    }
  }

  #key(key: string): void {
    this.#keys ??= new Map();
    const known = this.#keys.get(key);
    if (known !== undefined) this.#number(known);
    else {
      this.#keys.set(key, this.#keys.size);
      this.#string(key);
    }
  }

  #properties(value: object, keys: string[]): void {
    writeVarint(this.out, keys.length);
    for (const key of keys) {
      this.#key(key);
      const field = (value as Record<string, unknown>)[key];
      // Where several classes share one prototype, as in decimal.js and big.js, each instance holds its own.
      const isOwnClass = typeof field === 'function' && key === 'constructor' && value instanceof field;
      if (isOwnClass && this.classes) {
        this.out.byte(Tag.Class);
        this.#className(this.classes, field);
      } else this.#child(field, key);
    }
  }

  #items(items: unknown[], within?: string): void {
    const { length } = items;
    writeVarint(this.out, length);
    for (let index = 0; index < length; index++) this.#child(items[index], index, within);
  }

  #array(array: unknown[]): void {
    if (isDense(array)) {
      this.out.byte(Tag.Array);
      this.#items(array);
    } else {
      this.#counted(Tag.SparseArray, array.length);
      this.#properties(array, Object.keys(array));
    }
  }

  #map(entries: [unknown, unknown][]): void {
    writeVarint(this.out, entries.length);
    for (let index = 0; index < entries.length; index++) {
      this.#child(entries[index][0], index, '.keys()');
      this.#child(entries[index][1], index, '.values()');
    }
  }

  /** A window on a larger buffer stores only what it shows: the rest may be huge, or none of the reader's business. */
  #view(view: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = view;
    const name = Reflect.get(view, Symbol.toStringTag);
    if (!VIEWS.includes(name)) refuse(name);
    this.out.byte(VIEWS.indexOf(name));
    this.value(byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength));
  }

  #error(error: Error): void {
    const kind = ERRORS.findLastIndex((maker) => error instanceof maker || error.name === maker.name);
    this.out.byte(Math.max(kind, 0));
    const visible = Object.keys(error);
    const hidden = ['stack', 'message', 'name', 'cause', 'errors'].filter((key) => {
      if (visible.includes(key)) return false;
      // A subclass may inherit these two, and the reader may not have the subclass.
      const isText = key === 'name' || key === 'message';
      return Object.hasOwn(error, key) || (isText && error[key] !== ERRORS[kind]?.prototype[key]);
    });
    this.#properties(error, hidden);
    this.#properties(error, visible);
  }
}
