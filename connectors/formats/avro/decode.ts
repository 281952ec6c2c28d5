import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { defaultOf } from '../../schema/defaults.js';
import type { Longs } from '../../schema/present.js';
import {
  type Attributes,
  branchName,
  type Field,
  type RecordType,
  recordMaker,
  type Type,
  typeLabel,
  type UnionType,
} from '../../schema/types.js';
import { Tap } from './avsc-internals.js';
import { damaged } from './binary.js';
import { type Decode, isReadableAs, readIndex, scalarDecoder, scalarSkipper } from './scalars.js';

const BATCH_BYTES = 64 * 1024;
const BATCH_RECORDS = 4096;
/** What an object that was stored in no bytes counts for, against the limit of a record. */
const EMPTY_VALUE_BYTES = 256;

/**
 * Decodes blocks written with one schema into the values of another. avsc reads the primitives, but the walk over the
 * schema is ours: avsc's own turns a file's schema into code, drops `__proto__` fields and keys, replaces bytes that
 * are not UTF-8, and trusts every count.
 */
export class Decoder {
  readonly #limits: Limits;
  readonly #longs?: Longs;
  readonly #records = new Map<RecordType, Map<RecordType | undefined, Decode>>();
  readonly #decode: Decode;
  #depth = 0;
  #emptyValuesLeft = 0;

  /** Fails with TYPE_MISMATCH when no value of `writer` could be read as `reader`. */
  constructor(writer: Type, reader: Type, limits: Limits, longs?: Longs) {
    this.#limits = limits;
    this.#longs = longs;
    this.#decode = this.#compile(writer, reader, 'The record');
  }

  *batches(block: Buffer, count: number): Generator<unknown[]> {
    const tap = new Tap(block);
    this.#emptyValuesLeft = block.length + this.#limits.record / EMPTY_VALUE_BYTES;
    for (let left = count; left > 0; ) {
      const batch = this.#batch(tap, Math.min(left, BATCH_RECORDS));
      left -= batch.length;
      if (left === 0 && tap.pos < block.length) break;
      yield batch;
    }
    if (tap.pos < block.length) throw damaged('A block holds more than its records.');
  }

  #batch(tap: Tap, most: number): unknown[] {
    const batch: unknown[] = [];
    const end = tap.pos + BATCH_BYTES;
    while (batch.length < most && tap.pos < end) batch.push(this.#counted(tap, this.#decode));
    return batch;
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
  #compile(writer: Type, reader: Type | undefined, path: string): Decode {
    if (writer.kind === 'union') return this.#union(writer, reader, path);
    if (reader?.kind === 'union') return this.#intoUnion(writer, reader, path);
    if (reader && !matches(writer, reader)) throw mismatch(writer, reader, path);
    switch (writer.kind) {
      case 'record':
        return this.#record(writer, reader as RecordType | undefined);
      case 'array':
        return this.#list(this.#compile(writer.items, (reader as typeof writer | undefined)?.items, path));
      case 'map': {
        const map = reader as typeof writer | undefined;
        const key = this.#compile(writer.keys, map?.keys, path);
        const value = this.#compile(writer.values, map?.values, path);
        const entries = this.#list((tap) => [key(tap), value(tap)]);
        return (tap) => new Map(entries(tap) as [unknown, unknown][]);
      }
      default:
        if (!reader) return scalarSkipper(writer, this.#limits);
        return scalarDecoder(writer, reader as typeof writer, this.#limits, this.#longs);
    }
  }

  /** A branch that the reader's schema lacks is an error only when a value takes it. */
  #union(writer: UnionType, reader: Type | undefined, path: string): Decode {
    const resolves = (branch: Type) => !reader || bestBranch(branch, reader) !== undefined;
    if (!writer.branches.some(resolves)) throw mismatch(writer, reader as Type, path);
    const branches = writer.branches.map((branch): Decode => {
      if (resolves(branch)) return this.#compile(branch, reader, path);
      return () => {
        throw mismatch(branch, reader as Type, path);
      };
    });
    return (tap) => branches[readIndex(tap, branches.length, 'union branch')](tap);
  }

  #intoUnion(writer: Type, reader: UnionType, path: string): Decode {
    const branch = bestBranch(writer, reader);
    if (!branch) throw mismatch(writer, reader, path);
    const decode = this.#compile(writer, branch, path);
    const name = branchName(branch);
    return reader.wrapped && branch.kind !== 'null' ? (tap) => ({ [name]: decode(tap) }) : decode;
  }

  #list(item: Decode): Decode<unknown[]> {
    return (tap) => {
      const items: unknown[] = [];
      for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
        // A negative count is followed by the size of those items in bytes.
        if (count < 0) tap.readLong();
        if (!Number.isSafeInteger(count)) throw damaged('A list has an impossible length.');
        if ((items.length + Math.abs(count)) * 8 > this.#limits.record) {
          throw limitExceeded(
            this.#limits,
            'record',
            `The memory for a list of ${items.length + Math.abs(count)} items`,
          );
        }
        for (let left = Math.abs(count); left > 0; left--) items.push(this.#counted(tap, item));
      }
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
    const decode: Decode = (tap) => {
      if (++this.#depth > this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a record');
      const record = this.#depth > 1 ? this.#counted(tap, fill) : fill(tap);
      this.#depth--;
      return record;
    };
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
}

/** The reader's field for each of the writer's: by name, or else by an alias. */
function matchFields(written: Field[], wanted: Field[]): (Field | undefined)[] {
  const names = new Set<unknown>(written.map((field) => field.name));
  const sourceOf = ({ name, attributes }: Field) => [name, ...aliasesOf(attributes)].find((alias) => names.has(alias));
  const byAlias = new Map(wanted.map((field) => [sourceOf(field), field]));
  const byName = new Map(wanted.map((field) => [field.name, field]));
  return written.map(({ name }) => byName.get(name) ?? byAlias.get(name));
}

function aliasesOf({ aliases }: Attributes): string[] {
  return Array.isArray(aliases) ? aliases.filter((alias) => typeof alias === 'string') : [];
}

/** Like Avro's Java library, this does not insist that named types have the same name. */
function matches(writer: Type, reader: Type): boolean {
  const isScalar = (type: Type) => !['record', 'array', 'map', 'union'].includes(type.kind);
  if (!isScalar(writer) || !isScalar(reader)) return writer.kind === reader.kind;
  return isReadableAs(...([writer, reader] as Parameters<typeof isReadableAs>));
}

/** The branch of the same full name, or else of the same short name or alias, or else one that is a promotion. */
function bestBranch(writer: Type, reader: Type): Type | undefined {
  if (reader.kind !== 'union') return matches(writer, reader) ? reader : undefined;
  const short = (name: string) => name.slice(name.lastIndexOf('.') + 1);
  const name = branchName(writer);
  const candidates = reader.branches.filter((branch) => matches(writer, branch));
  const namesOf = (type: Type) => [branchName(type), ...('attributes' in type ? aliasesOf(type.attributes) : [])];
  return (
    candidates.find((branch) => branchName(branch) === name) ??
    candidates.find((branch) => namesOf(branch).map(short).includes(short(name))) ??
    ('name' in writer && reader.members.length > 1 ? undefined : candidates[0])
  );
}

function mismatch(writer: Type, reader: Type, path: string): HowdahError {
  const message = `${path} is ${typeLabel(writer)} in the file, which cannot be read as the ${typeLabel(reader)} of the schema option.`;
  return new HowdahError('TYPE_MISMATCH', message);
}
