import {
  type MapType,
  type RecordType,
  type ScalarType,
  type Stored,
  type Type,
  type UnionType,
  withoutNull,
} from '../types.js';
import { type Column, type ColumnBatch, type FlatColumn, layoutOf, nullColumn, sizeOf } from './column.js';
import {
  BinaryBuilder,
  BooleanBuilder,
  ColumnBuilder,
  FIRST_CAPACITY,
  FixedBuilder,
  grown,
  Int64Builder,
  NullBuilder,
  NumberBuilder,
  WideBuilder,
} from './flat-builders.js';

export function builderOf(declared: Type): ColumnBuilder {
  const type = withoutNull(declared);
  if (type.kind === 'record') return new StructBuilder(type);
  if (type.kind === 'array') return new ListBuilder(type.items);
  if (type.kind === 'map') return new MapBuilder(type);
  if (type.kind === 'union') return new UnionBuilder(type);
  const layout = layoutOf(type);
  if (layout === 'int32' || layout === 'float32' || layout === 'float64') return new NumberBuilder(layout);
  if (layout === 'int64') return new Int64Builder();
  if (layout === 'binary') return new BinaryBuilder();
  if (layout === 'boolean') return new BooleanBuilder();
  if (layout === 'null') return new NullBuilder();
  return layout === 'wide' ? new WideBuilder(sizeOf(type)) : new FixedBuilder(sizeOf(type));
}

export function columnOf(type: Type, values: Stored[]): Column {
  const builder = builderOf(type);
  for (const value of values) builder.add(value);
  return builder.finish();
}

/** One value in every slot, such as that of a partition folder. A scalar is stored once, as a dictionary. */
export function constantColumn(type: Type, value: Stored, length: number): Column {
  if (value === null) return nullColumn(length);
  if (Array.isArray(value)) return columnOf(type, new Array(length).fill(value));
  const dictionary = columnOf(type as ScalarType, [value]) as FlatColumn;
  return { layout: 'dictionary', length, indices: new Int32Array(length), dictionary };
}

const totalBytes = (builders: ColumnBuilder[]) => builders.reduce((sum, builder) => sum + builder.byteLength, 0);

abstract class RangesBuilder extends ColumnBuilder {
  protected offsets = new Int32Array(FIRST_CAPACITY);
  protected abstract get itemCount(): number;

  /** Ends a value, whose items have been added. */
  end(): void {
    if (++this.length === this.offsets.length) this.offsets = grown(this.offsets, 0);
    this.offsets[this.length] = this.itemCount;
  }

  protected addBlank(): void {
    this.end();
  }
}

class ListBuilder extends RangesBuilder {
  readonly items: ColumnBuilder;

  constructor(items: Type) {
    super();
    this.items = builderOf(items);
  }

  protected get itemCount(): number {
    return this.items.length;
  }

  get byteLength(): number {
    return this.length * 4 + this.items.byteLength;
  }

  addValue(value: Stored): void {
    for (const item of value as Stored[]) this.items.add(item);
    this.end();
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    return { layout: 'list', length, validity, offsets: this.offsets.slice(0, length + 1), items: this.items.finish() };
  }
}

class MapBuilder extends RangesBuilder {
  readonly keys: ColumnBuilder;
  readonly values: ColumnBuilder;

  constructor(type: MapType) {
    super();
    this.keys = builderOf(type.keys);
    this.values = builderOf(type.values);
  }

  protected get itemCount(): number {
    return this.keys.length;
  }

  get byteLength(): number {
    return this.length * 4 + this.keys.byteLength + this.values.byteLength;
  }

  addValue(pairs: Stored): void {
    for (const pair of pairs as Stored[][]) {
      this.keys.add(pair[0]);
      this.values.add(pair[1]);
    }
    this.end();
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const offsets = this.offsets.slice(0, length + 1);
    return { layout: 'map', length, validity, offsets, keys: this.keys.finish(), values: this.values.finish() };
  }
}

class StructBuilder extends ColumnBuilder {
  #fields?: ColumnBuilder[];

  constructor(readonly type: RecordType) {
    super();
  }

  /** They are made on first use, since a record may contain itself. */
  get fields(): ColumnBuilder[] {
    if (!this.#fields) {
      this.#fields = this.type.fields.map((field) => builderOf(field.type));
      for (const field of this.#fields) while (field.length < this.length) field.addNull();
    }
    return this.#fields;
  }

  get byteLength(): number {
    return totalBytes(this.#fields ?? []);
  }

  addValue(value: Stored): void {
    const { fields } = this;
    for (let index = 0; index < fields.length; index++) fields[index].add((value as Stored[])[index]);
    this.length++;
  }

  /** Ends a record, each of whose fields has been added to. */
  end(): void {
    this.length++;
  }

  protected addBlank(): void {
    if (this.#fields) for (const field of this.#fields) field.addNull();
    this.length++;
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const fields = this.#fields?.map((field) => field.finish()) ?? this.type.fields.map(() => nullColumn(length));
    return { layout: 'struct', length, validity, fields };
  }
}

class UnionBuilder extends ColumnBuilder {
  readonly members: ColumnBuilder[];
  #tags = new Uint8Array(FIRST_CAPACITY);

  constructor(type: UnionType) {
    super();
    this.members = type.members.map(builderOf);
  }

  get byteLength(): number {
    return this.length + totalBytes(this.members);
  }

  addValue(slots: Stored): void {
    const tag = (slots as Stored[]).findIndex((slot) => slot !== null);
    this.members[tag].addValue((slots as Stored[])[tag]);
    this.end(tag);
  }

  /** Ends a value that has been added to the member `tag`. */
  end(tag: number): void {
    if (this.length === this.#tags.length) this.#tags = grown(this.#tags, 0);
    this.#tags[this.length++] = tag;
    for (const member of this.members) if (member.length < this.length) member.addNull();
  }

  protected addBlank(): void {
    this.end(0);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const members = this.members.map((member) => member.finish());
    return { layout: 'union', length, validity, tags: this.#tags.slice(0, length), members };
  }
}

/** Makes batches from whole rows (`add`), or field by field (`fields`, then `end`). */
export class BatchBuilder {
  readonly #rows: StructBuilder;
  readonly fields: ColumnBuilder[];

  constructor(readonly type: RecordType) {
    this.#rows = new StructBuilder(type);
    this.fields = this.#rows.fields;
  }

  get length(): number {
    return this.#rows.length;
  }

  get byteLength(): number {
    return this.#rows.byteLength;
  }

  add(row: Stored): void {
    this.#rows.addValue(row);
  }

  end(): void {
    this.#rows.end();
  }

  /** The builder starts again from empty. */
  finish(): ColumnBatch {
    const batch = { type: this.type, length: this.length, columns: this.fields.map((field) => field.finish()) };
    this.#rows.length = 0;
    return batch;
  }
}
