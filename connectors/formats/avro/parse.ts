// The one walk over Avro's encoding. avsc reads the primitives, but the walk is ours: avsc's own turns a file's schema
// into code, drops `__proto__` fields and keys, replaces bytes that are not UTF-8, and trusts every count.

import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { BinaryBuilder, type ColumnBuilder } from '../../schema/columns/flat-builders.js';
import { holdsUtf8 } from '../../schema/columns/utf8.js';
import { Conformer } from '../../schema/conform.js';
import { defaultOf } from '../../schema/defaults.js';
import { notUtf8 } from '../../schema/present.js';
import { type Field, isNullable, type RecordType, type Type, type UnionType } from '../../schema/types.js';
import type { Tap } from './avsc-internals.js';
import { damaged } from './binary.js';
import { type Builder, ValueBuilder } from './builders.js';
import { bestBranch, matches, matchFields, mismatch } from './resolution.js';
import { type Parse, readIndex, scalarParser, scalarSkipper } from './scalars.js';

/** What an object that was stored in no bytes counts for, against the limit of a record. */
const EMPTY_VALUE_BYTES = 256;

/** A part of the reader's type, and where its values go. */
interface Target<T extends Type = Type> {
  type: T;
  into: Builder;
}

interface FieldParser {
  parse: Parse;
  /** The one byte of a null, or -1. Most values of a sparse record are nulls, which need no call. */
  nullByte: number;
  into?: Builder;
}

/** Parses values that were written with one schema into the builder of another. */
export class Parser {
  readonly #limits: Limits;
  readonly #records = new Map<RecordType, Map<Builder[] | undefined, Parse>>();
  readonly #texts = new Set<BinaryBuilder>();
  readonly #parse: Parse;
  #depth = 0;
  #emptyValuesLeft = 0;

  /** With a `ValueBuilder`, it fails with TYPE_MISMATCH at once if no value of `writer` could be read as `reader`. */
  constructor(writer: Type, reader: Type, into: Builder, limits: Limits) {
    this.#limits = limits;
    this.#parse = this.#compile(writer, { type: reader, into }, 'The record');
  }

  startBlock(size: number): void {
    this.#emptyValuesLeft = size + this.#limits.record / EMPTY_VALUE_BYTES;
  }

  /** Adds up to `most` values, as long as they start before `end`. */
  parse(tap: Tap, most: number, end: number): void {
    for (let count = 0; count < most && tap.pos < end; count++) this.#counted(tap, this.#parse);
    for (const text of this.#texts) if (!holdsUtf8(text.peek())) throw notUtf8();
  }

  /** Everything that repeats or nests goes through here, so that work stays in proportion to the bytes. */
  #counted(tap: Tap, parse: Parse): void {
    const start = tap.pos;
    parse(tap);
    if (tap.pos > tap.buf.length) throw damaged('A value runs past the end of its block.');
    if (tap.pos === start && --this.#emptyValuesLeft < 0) {
      throw limitExceeded(this.#limits, 'record', 'The memory for the empty values of one block');
    }
  }

  /** Without a target, the value is passed over. `path` is for messages. */
  #compile(writer: Type, target: Target | undefined, path: string): Parse {
    if (writer.kind === 'union') return this.#union(writer, target, path);
    if (target?.type.kind === 'union') return this.#intoUnion(writer, target as Target<UnionType>, path);
    if (target && !matches(writer, target.type)) throw mismatch(writer, target.type, path);
    const part = (name: 'items' | 'keys' | 'values') => {
      const inner = (type: Type) => (type as unknown as Record<typeof name, Type>)[name];
      return this.#compile(inner(writer), target && { type: inner(target.type), into: target.into[name] }, path);
    };
    if (writer.kind === 'record') return this.#record(writer, target as Target<RecordType> | undefined);
    if (writer.kind === 'array') return this.#list(part('items'), target?.into);
    if (writer.kind === 'map') {
      const [key, value] = [part('keys'), part('values')];
      return this.#list((tap) => {
        key(tap);
        value(tap);
      }, target?.into);
    }
    if (!target) return scalarSkipper(writer, this.#limits);
    if (target.type.kind === 'string' && target.into instanceof BinaryBuilder) this.#texts.add(target.into);
    return scalarParser(writer, target.type as typeof writer, this.#limits, target.into);
  }

  /** A branch that the reader's schema lacks is an error only when a value takes it. */
  #union(writer: UnionType, target: Target | undefined, path: string): Parse {
    const reader = target?.type as Type;
    const resolves = (branch: Type) => !target || bestBranch(branch, reader) !== undefined;
    if (!writer.branches.some(resolves)) throw mismatch(writer, reader, path);
    const branches = writer.branches.map((branch): Parse => {
      if (resolves(branch)) return this.#compile(branch, target, path);
      return () => {
        throw mismatch(branch, reader, path);
      };
    });
    return (tap) => branches[readIndex(tap, branches.length, 'union branch')](tap);
  }

  #intoUnion(writer: Type, { type: reader, into }: Target<UnionType>, path: string): Parse {
    const type = bestBranch(writer, reader);
    if (!type) throw mismatch(writer, reader, path);
    if (type.kind === 'null' || reader.members.length < 2) return this.#compile(writer, { type, into }, path);
    const tag = reader.members.indexOf(type);
    const member = this.#compile(writer, { type, into: into.members[tag] }, path);
    return (tap) => {
      member(tap);
      into.end(tag);
    };
  }

  #list(item: Parse, into?: Builder): Parse {
    return (tap) => {
      let length = 0;
      for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
        // A negative count is followed by the size of those items in bytes.
        if (count < 0) tap.readLong();
        if (!Number.isSafeInteger(count)) throw damaged('A list has an impossible length.');
        length += Math.abs(count);
        if (length * 8 > this.#limits.record) {
          throw limitExceeded(this.#limits, 'record', `The memory for a list of ${length} items`);
        }
        for (let left = Math.abs(count); left > 0; left--) this.#counted(tap, item);
      }
      into?.end(length);
    };
  }

  #record(writer: RecordType, target: Target<RecordType> | undefined): Parse {
    const into = target?.into;
    let fields: FieldParser[] | undefined;
    let fill: Parse = (tap) => {
      fields ??= this.#fields(writer, target);
      for (let index = 0; index < fields.length; index++) {
        const field = fields[index];
        if (tap.buf[tap.pos] !== field.nullByte) field.parse(tap);
        else {
          tap.pos++;
          field.into?.addNull();
        }
      }
    };
    // A record may contain itself. It has columns for each place where it is met, which are made on first use.
    if (!into || into instanceof ValueBuilder) {
      const known = this.#records.get(writer) ?? new Map<Builder[] | undefined, Parse>();
      this.#records.set(writer, known);
      if (known.has(into?.fields)) fill = known.get(into?.fields) as Parse;
      else {
        known.set(into?.fields, fill);
        fields = this.#fields(writer, target);
      }
    }
    return (tap) => {
      if (++this.#depth > this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a record');
      if (this.#depth > 1) this.#counted(tap, fill);
      else fill(tap);
      this.#depth--;
      into?.end(0);
    };
  }

  #fields(writer: RecordType, target: Target<RecordType> | undefined): FieldParser[] {
    const wanted = target?.type.fields ?? [];
    const builders = new Map(wanted.map((field, at) => [field, target?.into.fields[at] as Builder]));
    const matched = matchFields(writer.fields, wanted);
    const parsers = writer.fields.map(({ name, type }, at): FieldParser => {
      const field = matched[at];
      const own = field && { type: field.type, into: builders.get(field) as Builder };
      const takesNull = type.kind === 'union' && (!field || isNullable(field.type));
      const branch = takesNull ? type.branches.slice(0, 64).findIndex(({ kind }) => kind === 'null') : -1;
      return {
        parse: this.#compile(type, own, `The field '${name}'`),
        nullByte: Math.max(-1, 2 * branch),
        into: own?.into,
      };
    });
    for (const field of matched) if (field) builders.delete(field);
    for (const [field, into] of builders) parsers.push({ parse: this.#default(field, into), nullByte: -1, into });
    return parsers;
  }

  #default(field: Field, into: Builder): Parse {
    if (defaultOf(field) === undefined) {
      const message = `The file lacks the field '${field.name}', and the schema option gives it no valid default.`;
      throw new HowdahError('TYPE_MISMATCH', message);
    }
    if (into instanceof ValueBuilder) return () => into.stack.push(defaultOf(field, into.longs));
    const stored = new Conformer(field.type, 'typed', this.#limits).conform(defaultOf(field));
    return () => (into as unknown as ColumnBuilder).add(stored);
  }
}
