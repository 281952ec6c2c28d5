// Thrift's binary protocol, for values that a schema describes.
import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { malformed } from '../protobuf.js';

/** A map has strings for keys, and is an object. An `i64` is a bigint. */
export type Kind = 'bool' | 'i16' | 'i32' | 'i64' | 'string' | { list: Kind } | { map: Kind } | { struct: Fields };

/** A list or a map that a struct lacks is read as an empty one. */
export type Fields = Record<string, [id: number, kind: Kind, presence?: 'required']>;

export type Struct = Record<string | symbol, unknown>;

/** Where a struct keeps the bytes of fields that its schema lacks, so that a changed copy is sent back whole. */
const UNKNOWN = Symbol('unknown fields');

const CODES = { bool: 2, i16: 6, i32: 8, i64: 10, string: 11, struct: 12, map: 13, set: 14, list: 15 };
const WIDTHS: Record<number, number> = { 2: 1, 3: 1, 4: 8, 6: 2, 8: 4, 10: 8, 16: 16 };
const STOP = 0;
const VERSION = 0x8001;
const MAX_DEPTH = 64;
const MAX_MESSAGE_SIZE = 256 * 1024 * 1024;

export const MESSAGE = { call: 1, reply: 2, exception: 3 };

export interface Header {
  type: number;
  method: string;
  sequence: number;
}

const codeOf = (kind: Kind) => CODES[(typeof kind === 'string' ? kind : Object.keys(kind)[0]) as keyof typeof CODES];

export function encodeMessage({ type, method, sequence }: Header, fields: Fields, body: object): Buffer {
  const out = new ByteWriter();
  function integer(width: number, value: number): void {
    const at = out.claim(width);
    out.buffer.writeIntBE(value, at, width);
  }

  function write(kind: Kind, value: unknown): void {
    if (kind === 'bool') out.byte(value ? 1 : 0);
    else if (kind === 'i16' || kind === 'i32') integer(WIDTHS[CODES[kind]], value as number);
    else if (kind === 'i64') {
      const at = out.claim(8);
      out.view.setBigInt64(at, value as bigint);
    } else if (kind === 'string') {
      integer(4, Buffer.byteLength(value as string));
      out.bytes(Buffer.from(value as string));
    } else if ('list' in kind) {
      out.byte(codeOf(kind.list));
      integer(4, (value as unknown[]).length);
      for (const item of value as unknown[]) write(kind.list, item);
    } else if ('map' in kind) {
      const entries = Object.entries(value as object);
      out.bytes(Uint8Array.of(CODES.string, codeOf(kind.map)));
      integer(4, entries.length);
      for (const [key, item] of entries) {
        write('string', key);
        write(kind.map, item);
      }
    } else writeStruct(kind.struct, value as Struct);
  }

  function writeStruct(declared: Fields, struct: Struct): void {
    for (const [name, [id, kind]] of Object.entries(declared)) {
      if (struct[name] === undefined) continue;
      out.byte(codeOf(kind));
      integer(2, id);
      write(kind, struct[name]);
    }
    for (const field of (struct[UNKNOWN] ?? []) as Buffer[]) out.bytes(field);
    out.byte(STOP);
  }

  integer(4, (VERSION << 16) | type);
  write('string', method);
  integer(4, sequence);
  writeStruct(fields, body as Struct);
  return out.peek();
}

/** A message does not say how long it is, so its reader pauses wherever it needs more bytes. */
type Reading<T> = Generator<void, T, Buffer>;

/** Reads one message. `fieldsOf` gives the schema of its body. */
export async function readMessage(
  receive: () => Promise<Buffer>,
  fieldsOf: (header: Header) => Fields,
): Promise<Header & { body: Struct }> {
  const reading = new Reader().message(fieldsOf);
  let step = reading.next();
  while (!step.done) step = reading.next(await receive());
  return step.value;
}

class Reader {
  readonly #received = new ByteWriter();
  #at = 0;

  *message(fieldsOf: (header: Header) => Fields): Reading<Header & { body: Struct }> {
    const start = yield* this.#integer(4);
    if (start >>> 16 !== VERSION) throw malformed("it is not in Thrift's binary protocol. Check the port");
    const header = { type: start & 0xff, method: yield* this.#string(), sequence: yield* this.#integer(4) };
    const body = yield* this.#struct(fieldsOf(header), 0);
    if (this.#at < this.#received.length) throw malformed('more bytes follow its end');
    return { ...header, body };
  }

  /** Passes over `count` bytes, and gives where they start. */
  *#take(count: number): Reading<number> {
    if (this.#at + count > MAX_MESSAGE_SIZE) throw malformed(`it is longer than ${MAX_MESSAGE_SIZE} bytes`);
    while (this.#at + count > this.#received.length) this.#received.bytes(yield);
    this.#at += count;
    return this.#at - count;
  }

  *#integer(width: number): Reading<number> {
    const at = yield* this.#take(width);
    return this.#received.buffer.readIntBE(at, width);
  }

  *#count(): Reading<number> {
    const count = yield* this.#integer(4);
    if (count < 0 || count > MAX_MESSAGE_SIZE) throw malformed(`it has a length of ${count}`);
    return count;
  }

  *#string(): Reading<string> {
    const at = yield* this.#take(yield* this.#count());
    return this.#received.buffer.toString('utf8', at, this.#at);
  }

  *#value(kind: Kind, depth: number): Reading<unknown> {
    if (kind === 'string') return yield* this.#string();
    if (kind === 'bool') return (yield* this.#integer(1)) !== 0;
    if (kind === 'i16' || kind === 'i32') return yield* this.#integer(WIDTHS[CODES[kind]]);
    if (kind === 'i64') {
      const at = yield* this.#take(8);
      return this.#received.view.getBigInt64(at);
    }
    if ('struct' in kind) return yield* this.#struct(kind.struct, depth + 1);
    const parts: Kind[] = 'list' in kind ? [kind.list] : ['string', kind.map];
    let fits = true;
    for (const part of parts) if ((yield* this.#integer(1)) !== codeOf(part)) fits = false;
    const count = yield* this.#count();
    if (count > 0 && !fits) throw malformed('a list or a map in it holds another type than it should');
    const items: unknown[] = [];
    while (items.length < count) {
      const first = yield* this.#value(parts[0], depth);
      items.push('list' in kind ? first : [first, yield* this.#value(parts[1], depth)]);
    }
    return 'list' in kind ? items : Object.fromEntries(items as [string, unknown][]);
  }

  *#struct(fields: Fields, depth: number): Reading<Struct> {
    const declared = Object.entries(fields);
    const struct: Struct = {};
    const unknown: Buffer[] = [];
    for (let start = this.#at; ; start = this.#at) {
      const code = yield* this.#integer(1);
      if (code === STOP) break;
      const id = yield* this.#integer(2);
      const field = declared.find(([, [known]]) => known === id);
      if (!field) {
        yield* this.#skip(code, depth + 1);
        unknown.push(Buffer.from(this.#received.buffer.subarray(start, this.#at)));
      } else if (code === codeOf(field[1][1])) struct[field[0]] = yield* this.#value(field[1][1], depth);
      else throw malformed(`its field ${field[0]} has the wrong type`);
    }
    for (const [name, [, kind, presence]] of declared) {
      if (struct[name] !== undefined) continue;
      if (presence) throw malformed(`it lacks the field ${name}`);
      if (typeof kind === 'object' && !('struct' in kind)) struct[name] = 'list' in kind ? [] : {};
    }
    if (unknown.length > 0) struct[UNKNOWN] = unknown;
    return struct;
  }

  *#skip(code: number, depth: number): Reading<void> {
    if (depth > MAX_DEPTH) throw malformed('it is nested too deeply');
    if (WIDTHS[code]) yield* this.#take(WIDTHS[code]);
    else if (code === CODES.string) yield* this.#take(yield* this.#count());
    else if (code === CODES.struct) yield* this.#struct({}, depth);
    else if (code === CODES.map || code === CODES.set || code === CODES.list) {
      const codes = [yield* this.#integer(1)];
      if (code === CODES.map) codes.push(yield* this.#integer(1));
      for (let left = yield* this.#count(); left > 0; left--) {
        for (const each of codes) yield* this.#skip(each, depth + 1);
      }
    } else throw malformed(`it has a value of the unknown type ${code}`);
  }
}
