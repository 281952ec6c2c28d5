import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, HowdahError } from '../../base/errors.js';
import type { ClassTable } from '../../base/serialization/classes.js';
import { decodeValue } from '../../base/serialization/decode.js';
import { setOwn } from '../../base/text/properties.js';
import type { DataInput } from '../writables/data-input.js';
import { decodeModifiedUtf8 } from '../writables/modified-utf8.js';
import { readPrimitiveArray } from '../writables/primitives.js';
import type { Adapter } from './adapter.js';
import { JavaClass, type JavaField, javaField, PRIMITIVES } from './classes.js';
import { ClassFlag, FIRST_HANDLE, STREAM_START, Token, WRAPPER_CLASS, WRAPPER_KEY } from './protocol.js';

/** Generous for one item of an array, as a share of the limit on a record. */
const ITEM_BYTES = 64;

export interface Surroundings {
  limits: Limits;
  classes?: ClassTable;
  warn(message: string): void;
}

/** Holds the handle of an object that is still being read. */
class Unfinished {
  /** Given to the references from inside a collection, and filled at its end. */
  shell?: unknown[] | Map<unknown, unknown>;
  constructor(readonly kind?: Adapter['kind']) {}
}

/** Reads one stream of Java serialization as data: no class is loaded, and nothing in it is run. */
export class JavaStreamReader {
  readonly #handles: unknown[] = [];
  /** Scala has one object for all empty lists, but records must not share an array that a program may add to. */
  readonly #empties = new Set<unknown>();
  #spareItems: number;

  constructor(
    private readonly input: DataInput,
    private readonly job: Surroundings,
  ) {
    this.#spareItems = input.remaining + job.limits.record / ITEM_BYTES;
  }

  read(): unknown {
    if (this.input.remaining < STREAM_START.length || !STREAM_START.equals(this.input.borrow(STREAM_START.length))) {
      throw corrupt('A value is not Java serialization. Read this file with sequenceFile.');
    }
    return this.#value();
  }

  #token(): Token {
    return this.input.readByte();
  }

  #remember<T>(value: T): T {
    this.#handles.push(value);
    return value;
  }

  #handle(): unknown {
    const index = this.input.readInt() - FIRST_HANDLE;
    if (!(index in this.#handles)) throw damaged('it refers to an object that it does not hold');
    return this.#handles[index];
  }

  /** With `isLock`, the value is thrown away, so it may be an unfinished object. */
  #value(token = this.#token(), isLock = false): unknown {
    switch (token) {
      case Token.Null:
        return null;
      case Token.Reference:
        return this.#referent(this.#handle(), isLock);
      case Token.String:
        return this.#remember(this.input.readUTF());
      case Token.LongString:
        return this.#remember(decodeModifiedUtf8(this.input.borrow(Number(this.input.borrow(8).readBigInt64BE()))));
      case Token.Class:
        return this.#remember(this.#class().name);
      case Token.Enum:
        return this.input.nested(() => this.#enum());
      case Token.Array:
        return this.input.nested(() => this.#array(this.#class()));
      case Token.Object:
        return this.input.nested(() => this.#object(this.#class()));
      case Token.ClassDescriptor:
        return this.#descriptor(token)?.name;
    }
    throw damaged(`it has the unknown token ${token}`);
  }

  #referent(held: unknown, isLock: boolean): unknown {
    if (typeof held !== 'object') return held;
    if (held instanceof JavaClass) return held.name;
    if (this.#empties.has(held)) return Array.isArray(held) ? [] : new Map();
    if (!(held instanceof Unfinished)) return held;
    if (isLock) return null;
    if (!held.kind)
      throw new HowdahError('UNSUPPORTED', 'A Java object contains itself in a way that has no equal here.');
    held.shell ??= held.kind === 'list' ? [] : new Map();
    return held.shell;
  }

  #class(): JavaClass {
    const found = this.#descriptor(this.#token());
    if (!found) throw damaged('an object has no class');
    return found;
  }

  #descriptor(token: Token): JavaClass | null {
    if (token === Token.Null) return null;
    if (token === Token.ClassDescriptor || token === Token.ProxyClassDescriptor) {
      return this.input.nested(() => this.#newDescriptor(token === Token.ProxyClassDescriptor));
    }
    const held = token === Token.Reference && this.#handle();
    if (held instanceof JavaClass) return held;
    throw damaged('a class is missing');
  }

  #newDescriptor(isProxy: boolean): JavaClass {
    const { input } = this;
    const { limits } = this.job;
    const handle = this.#handles.push(new Unfinished()) - 1;
    let name = 'Proxy';
    let flags = ClassFlag.Serializable;
    const fields: JavaField[] = [];
    if (isProxy) for (let left = input.readCount(); left > 0; left--) input.readUTF();
    else {
      name = input.readUTF();
      input.borrow(8); // The serialVersionUID.
      flags = input.readByte();
      for (let left = input.readShort(); left > 0; left--) {
        const field = javaField(String.fromCharCode(input.readByte()), input.readUTF());
        if (!field.primitive) this.#value(); // Its declared type.
        fields.push(field);
      }
    }
    this.#annotation([], []);
    const made = new JavaClass(name, flags, fields, this.#descriptor(this.#token()));
    if (made.lineage.length > limits.depth) throw limitExceeded(limits, 'depth', 'The ancestry of a Java class');
    this.#handles[handle] = made;
    return made;
  }

  /** What a class's own `writeObject` added. */
  #annotation(items: unknown[], blocks: Buffer[]): void {
    const { input } = this;
    for (let token = this.#token(); token !== Token.EndBlockData; token = this.#token()) {
      if (token === Token.BlockData) blocks.push(input.borrow(input.readByte() & 0xff));
      else if (token === Token.LongBlockData) blocks.push(input.borrow(input.readInt()));
      else items.push(this.#value(token));
    }
  }

  #enum(): unknown {
    this.#class();
    const handle = this.#handles.push(new Unfinished()) - 1;
    this.#handles[handle] = this.#value();
    return this.#handles[handle];
  }

  #array({ name }: JavaClass): unknown {
    const primitive = PRIMITIVES.get(name[1]);
    if (primitive) return this.#remember(readPrimitiveArray(this.input, primitive));
    const items = this.#remember<unknown[]>([]);
    for (let left = this.input.readCount(); left > 0; left--) items.push(this.#value());
    return items;
  }

  #object(type: JavaClass): unknown {
    const { adapter, name } = type;
    const fields: Record<string, unknown> = {};
    const unfinished = adapter && new Unfinished(adapter.kind);
    const handle = this.#handles.push(unfinished ?? fields) - 1;
    const items: unknown[] = [];
    const blocks: Buffer[] = [];
    if (type.flags & ClassFlag.Externalizable) {
      if (!(type.flags & ClassFlag.BlockData)) throw damaged(`nothing marks the end of a ${name}`);
      this.#annotation(items, blocks);
    } else {
      for (const level of type.lineage) {
        if (!adapter?.omitsFields) this.#fields(level, fields, adapter);
        if (level.flags & ClassFlag.WriteMethod) this.#annotation(items, blocks);
      }
    }
    let value: unknown = fields;
    if (adapter) {
      if (adapter.scalars?.some((field) => typeof fields[field] === 'object'))
        throw damaged(`a ${name} has odd fields`);
      const bytes = (least: number) => {
        const data = Buffer.concat(blocks);
        if (data.length < least) throw damaged(`a ${name} is cut short`);
        return data;
      };
      value = this.#finish(
        adapter.convert({ className: name, fields, items, bytes, expand: this.#expand }),
        unfinished,
      );
    } else if (name === WRAPPER_CLASS && fields.key === WRAPPER_KEY && Buffer.isBuffer(fields.value)) {
      // Only a checkpoint has classes, and it must give back whatever this program put in.
      const { classes, limits } = this.job;
      value = decodeValue(fields.value, classes ? { classes } : { limits });
    } else if (items.length + blocks.length > 0) {
      this.job.warn(`The Java class ${name} serializes data in its own way. That data is in the field '@data'.`);
      fields['@data'] = { bytes: Buffer.concat(blocks), objects: items };
    }
    this.#handles[handle] = value;
    return value;
  }

  #fields(level: JavaClass, fields: Record<string, unknown>, adapter?: Adapter): void {
    const { input } = this;
    for (const { name, primitive, synthetic } of level.fields) {
      let value: unknown;
      if (!primitive) value = this.#value(this.#token(), adapter ? name === 'mutex' : synthetic);
      else if (primitive.code === 'J' && (adapter?.exactLongs || synthetic)) value = input.borrow(8).readBigInt64BE();
      else value = primitive.read(input);
      if (synthetic && !adapter) continue;
      // A subclass may declare a name again. In Scala the older field is then a copy, or null.
      if (!adapter && Object.hasOwn(fields, name) && fields[name] !== null && !Object.is(fields[name], value)) {
        fields[`${level.name}.super.${name}`] = fields[name];
      }
      if (name === '__proto__') setOwn(fields, name, value);
      else fields[name] = value;
    }
  }

  #finish(value: unknown, unfinished?: Unfinished): unknown {
    const shell = unfinished?.shell;
    if (value === undefined) throw damaged('an object lacks a field');
    if (Array.isArray(shell)) for (const item of value as unknown[]) shell.push(item);
    else if (shell) for (const [key, item] of value as Map<unknown, unknown>) shell.set(key, item);
    else if (Array.isArray(value) ? value.length === 0 : value instanceof Map && value.size === 0) {
      this.#empties.add(value);
    }
    return shell ?? value;
  }

  readonly #expand = (count: number): void => {
    if (!(count >= 0)) throw damaged('a collection has no size');
    this.#spareItems -= count;
    if (this.#spareItems < 0)
      throw limitExceeded(this.job.limits, 'record', `The size of a collection of ${count} items`);
  };
}

function damaged(reason: string): HowdahError {
  return corrupt(`A stream of Java objects is damaged: ${reason}.`);
}
