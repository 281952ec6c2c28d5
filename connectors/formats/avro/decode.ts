import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import {
  BatchBuilder,
  type ColumnBuilder,
  type ListBuilder,
  type MapBuilder,
  type StructBuilder,
  type UnionBuilder,
} from '../../schema/columns/builders.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { defaultOf } from '../../schema/defaults.js';
import type { Longs } from '../../schema/present.js';
import { branchName, type Field, type RecordType, recordMaker, type Type, type UnionType } from '../../schema/types.js';
import { Tap } from './avsc-internals.js';
import { damaged } from './binary.js';
import { bestBranch, matches, matchFields, mismatch } from './resolution.js';
import { type Decode, readIndex, scalarAppender, scalarDecoder, scalarSkipper } from './scalars.js';

const BATCH_BYTES = 64 * 1024;
const BATCH_RECORDS = 4096;
/** What an object that was stored in no bytes counts for, against the limit of a record. */
const EMPTY_VALUE_BYTES = 256;

/**
 * Decodes blocks written with one schema into the records or the columns of another. One walk does both: where it is
 * given a builder, each value goes into that and none is returned. avsc reads the primitives, but the walk over the
 * schema is ours: avsc's own turns a file's schema into code, drops `__proto__` fields and keys, replaces bytes that
 * are not UTF-8, and trusts every count.
 */
export class Decoder {
  readonly #limits: Limits;
  readonly #longs?: Longs;
  readonly #records = new Map<RecordType, Map<RecordType | undefined, Decode>>();
  readonly #decode: Decode;
  readonly #writer: Type;
  readonly #reader: Type;
  #columns?: { builder: BatchBuilder; fill: Decode };
  #depth = 0;
  #emptyValuesLeft = 0;

  /** Fails with TYPE_MISMATCH when no value of `writer` could be read as `reader`. */
  constructor(writer: Type, reader: Type, limits: Limits, longs?: Longs) {
    this.#limits = limits;
    this.#longs = longs;
    this.#writer = writer;
    this.#reader = reader;
    this.#decode = this.#compile(writer, reader, 'The record');
  }

  records(block: Buffer, count: number): Iterable<unknown[]> {
    return this.#batches(block, count, (tap, most, end) => {
      const batch: unknown[] = [];
      while (batch.length < most && tap.pos < end) batch.push(this.#counted(tap, this.#decode));
      return batch;
    });
  }

  columns(block: Buffer, count: number): Iterable<ColumnBatch> {
    if (!this.#columns) {
      const builder = new BatchBuilder(this.#reader as RecordType);
      const fill = this.#compile(this.#writer, this.#reader, 'The record', builder as unknown as StructBuilder);
      this.#columns = { builder, fill };
    }
    const { builder, fill } = this.#columns;
    return this.#batches(block, count, (tap, most, end) => {
      while (builder.length < most && tap.pos < end) this.#counted(tap, fill);
      return builder.finish();
    });
  }

  *#batches<Batch extends { length: number }>(
    block: Buffer,
    count: number,
    next: (tap: Tap, most: number, end: number) => Batch,
  ): Generator<Batch> {
    const tap = new Tap(block);
    this.#emptyValuesLeft = block.length + this.#limits.record / EMPTY_VALUE_BYTES;
    for (let left = count; left > 0; ) {
      const batch = next(tap, Math.min(left, BATCH_RECORDS), tap.pos + BATCH_BYTES);
      left -= batch.length;
      if (left === 0 && tap.pos < block.length) break;
      yield batch;
    }
    if (tap.pos < block.length) throw damaged('A block holds more than its records.');
  }

  /** Everything that repeats or nests goes through here, so that work stays in proportion to the bytes. */
  #counted(tap: Tap, decode: Decode): unknown {
    const start = tap.pos;
    const value = decode(tap);
    if (tap.pos > tap.buf.length) throw damaged('A value runs past the end of its block.');
    if (tap.pos === start && --this.#emptyValuesLeft < 0) {
      throw limitExceeded(this.#limits, 'record', 'The memory for the empty values of one block');
    }
    return value;
  }

  /** Without a reader's type, the value is passed over. `path` is for messages. */
  #compile(writer: Type, reader: Type | undefined, path: string, into?: ColumnBuilder): Decode {
    if (writer.kind === 'union') return this.#union(writer, reader, path, into);
    if (reader?.kind === 'union') return this.#intoUnion(writer, reader, path, into);
    if (reader && !matches(writer, reader)) throw mismatch(writer, reader, path);
    switch (writer.kind) {
      case 'record':
        return into
          ? this.#struct(writer, reader as RecordType, into as StructBuilder)
          : this.#record(writer, reader as RecordType | undefined);
      case 'array': {
        const list = into as ListBuilder | undefined;
        return this.#list(
          this.#compile(writer.items, (reader as typeof writer | undefined)?.items, path, list?.items),
          list,
        );
      }
      case 'map': {
        const map = reader as typeof writer | undefined;
        const entriesInto = into as MapBuilder | undefined;
        const key = this.#compile(writer.keys, map?.keys, path, entriesInto?.keys);
        const value = this.#compile(writer.values, map?.values, path, entriesInto?.values);
        const entries = this.#list((tap) => [key(tap), value(tap)], entriesInto);
        return into ? entries : (tap) => new Map(entries(tap) as [unknown, unknown][]);
      }
      default:
        if (!reader) return scalarSkipper(writer, this.#limits);
        if (into) return scalarAppender(writer, reader as typeof writer, this.#limits, into);
        return scalarDecoder(writer, reader as typeof writer, this.#limits, this.#longs);
    }
  }

  /** A branch that the reader's schema lacks is an error only when a value takes it. */
  #union(writer: UnionType, reader: Type | undefined, path: string, into?: ColumnBuilder): Decode {
    const resolves = (branch: Type) => !reader || bestBranch(branch, reader) !== undefined;
    if (!writer.branches.some(resolves)) throw mismatch(writer, reader as Type, path);
    const branches = writer.branches.map((branch): Decode => {
      if (resolves(branch)) return this.#compile(branch, reader, path, into);
      return () => {
        throw mismatch(branch, reader as Type, path);
      };
    });
    return (tap) => branches[readIndex(tap, branches.length, 'union branch')](tap);
  }

  #intoUnion(writer: Type, reader: UnionType, path: string, into?: ColumnBuilder): Decode {
    const branch = bestBranch(writer, reader);
    if (!branch) throw mismatch(writer, reader, path);
    if (into && branch.kind !== 'null' && reader.members.length > 1) {
      const [union, tag] = [into as UnionBuilder, reader.members.indexOf(branch)];
      const member = this.#compile(writer, branch, path, union.members[tag]);
      return (tap) => {
        member(tap);
        union.end(tag);
      };
    }
    const decode = this.#compile(writer, branch, path, into);
    const name = branchName(branch);
    return reader.wrapped && branch.kind !== 'null' ? (tap) => ({ [name]: decode(tap) }) : decode;
  }

  #list(item: Decode, into?: { end(): void }): Decode<unknown[] | undefined> {
    return (tap) => {
      const items: unknown[] | undefined = into ? undefined : [];
      let length = 0;
      for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
        // A negative count is followed by the size of those items in bytes.
        if (count < 0) tap.readLong();
        if (!Number.isSafeInteger(count)) throw damaged('A list has an impossible length.');
        length += Math.abs(count);
        if (length * 8 > this.#limits.record) {
          throw limitExceeded(this.#limits, 'record', `The memory for a list of ${length} items`);
        }
        for (let left = Math.abs(count); left > 0; left--) {
          const value = this.#counted(tap, item);
          items?.push(value);
        }
      }
      into?.end();
      return items;
    };
  }

  #record(writer: RecordType, reader: RecordType | undefined): Decode {
    const known = this.#records.get(writer) ?? new Map<RecordType | undefined, Decode>();
    this.#records.set(writer, known);
    const compiled = known.get(reader);
    if (compiled) return compiled;

    const fields = reader?.fields ?? [];
    const targets = matchFields(writer.fields, fields);
    const names = targets.map((target) => target?.name);
    const makeRecord = recordMaker(fields.map((field) => field.name));
    const decoders: Decode[] = [];
    const fill: Decode = (tap) => {
      const record = makeRecord();
      for (let index = 0; index < decoders.length; index++) {
        const name = names[index];
        const value = decoders[index](tap);
        if (name !== undefined) record[name] = value;
      }
      return record;
    };
    const decode = this.#nested(fill);
    known.set(reader, decode);

    for (const [index, field] of writer.fields.entries()) {
      decoders.push(this.#compile(field.type, targets[index]?.type, `The field '${field.name}'`));
    }
    const matched = new Set(targets);
    for (const field of fields.filter((field) => !matched.has(field))) {
      if (defaultOf(field) === undefined) {
        const message = `The file lacks the field '${field.name}', and the schema option gives it no valid default.`;
        throw new HowdahError('TYPE_MISMATCH', message);
      }
      names.push(field.name);
      decoders.push(() => defaultOf(field, this.#longs));
    }
    return decode;
  }

  /** The constructor has checked the same fields. They are compiled on first use, as a record may contain itself. */
  #struct(writer: RecordType, reader: RecordType, into: StructBuilder): Decode {
    const compileFields = (): Decode[] => {
      const targets = matchFields(writer.fields, reader.fields);
      const builderOf = (field?: Field) => field && into.fields[reader.fields.indexOf(field)];
      const defaults = reader.fields
        .filter((field) => !targets.includes(field))
        .map((field) => {
          const [builder, value] = [
            builderOf(field),
            new Conformer(field.type, 'typed', this.#limits).conform(defaultOf(field)),
          ];
          return () => builder?.add(value);
        });
      return [
        ...writer.fields.map(({ name, type }, at) =>
          this.#compile(type, targets[at]?.type, `The field '${name}'`, builderOf(targets[at])),
        ),
        ...defaults,
      ];
    };
    let fields: Decode[] | undefined;
    return this.#nested((tap) => {
      fields ??= compileFields();
      for (let index = 0; index < fields.length; index++) fields[index](tap);
      into.end();
    });
  }

  #nested(fill: Decode): Decode {
    return (tap) => {
      if (++this.#depth > this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a record');
      const record = this.#depth > 1 ? this.#counted(tap, fill) : fill(tap);
      this.#depth--;
      return record;
    };
  }
}
