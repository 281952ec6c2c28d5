// Arrow's arrays as columns. Most share the batch's memory; the rest is checking what the file claims.
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { bitAt, countBits } from '../../schema/columns/bitmap.js';
import { builderOf } from '../../schema/columns/builders.js';
import { type Column, type FlatColumn, isNull, nullColumn } from '../../schema/columns/column.js';
import { slice, take } from '../../schema/columns/select.js';
import { storedAt } from '../../schema/columns/stored.js';
import {
  type ArrayType,
  isNullable,
  type MapType,
  type RecordType,
  type ScalarType,
  type Stored,
  type Type,
  type UnionType,
  withoutNull,
} from '../../schema/types.js';
import { type ArrayData, bytesOf, integersOf } from './body.js';
import { decodeScalars } from './decode-scalars.js';
import { type ArrowType, damaged, TypeId } from './metadata.js';

type Validity = Uint8Array | undefined;

export class ArrayDecoder {
  /** The values of the dictionary with this id, as a column of `type`. */
  constructor(
    readonly dictionaryOf: (id: number, type: Type) => Column,
    readonly limits: Limits,
  ) {}

  /** `outer` is the validity of the struct that holds the array, whose nulls become the column's too. */
  column(array: ArrayData, declared: Type, outer?: Validity): Column {
    const column = this.#decode(array, withoutNull(declared), outer);
    const present =
      column.layout === 'null' ? 0 : column.validity ? countBits(column.validity, column.length) : column.length;
    if (!isNullable(declared) && present < (outer ? countBits(outer, column.length) : column.length)) {
      throw damaged('A field that its schema says is never null has a null.');
    }
    return column;
  }

  #decode(array: ArrayData, type: Type, outer: Validity): Column {
    const { length, children } = array;
    const { typeId } = array.type;
    if (type.kind === 'null' || length === 0) return nullColumn(length);
    if (typeId === TypeId.RunEndEncoded) return this.#runs(array, type, outer);
    if (typeId === TypeId.Union) return this.#union(array, type, outer);
    const validity = validityOf(array, outer);
    if (typeId === TypeId.Dictionary) return this.#lookedUp(array, type, validity);
    if (typeId === TypeId.Struct) {
      const names = array.type.children?.map(({ name }) => name ?? '') as string[];
      if (children.some((child) => child.length < length)) throw damaged('A struct is longer than its fields.');
      const fieldOf = (name: string) => ({ ...children[names.indexOf(name)], length });
      return {
        layout: 'struct',
        length,
        validity,
        fields: (type as RecordType).fields.map((field) => this.column(fieldOf(field.name), field.type, validity)),
      };
    }
    if (children.length === 0) return decodeScalars(array, type as ScalarType, validity, this.limits);

    const { offsets, pick } = this.#ranges(array, validity);
    if (typeId !== TypeId.Map)
      return {
        layout: 'list',
        length,
        validity,
        offsets,
        items: this.#items(children[0], (type as ArrayType).items, pick),
      };
    const [keys, values] = children[0].children;
    if (Math.min(keys.length, values.length) < children[0].length) throw damaged('A map has fewer keys than entries.');
    return {
      layout: 'map',
      length,
      validity,
      offsets,
      keys: this.#items(keys, (type as MapType).keys, pick),
      values: this.#items(values, (type as MapType).values, pick),
    };
  }

  /** Items that no list holds may be null whatever their type. */
  #items(array: ArrayData, type: Type, pick: (items: Column) => Column): Column {
    const items = pick(this.#decode(array, withoutNull(type), undefined));
    const hasNull =
      items.layout === 'null'
        ? items.length > 0
        : items.validity && countBits(items.validity, items.length) < items.length;
    if (hasNull && !isNullable(type)) throw damaged('A list whose items are never null has a null.');
    return items;
  }

  /** The offsets of any kind of list, from 0 and empty for a null, and how to pick the items that go with them. */
  #ranges({ type, length, buffers, children }: ArrayData, validity: Validity) {
    const { typeId, stride = 0 } = type;
    const bits = typeId === TypeId.LargeList || typeId === TypeId.LargeListView ? 64 : 32;
    const isView = typeId === TypeId.ListView || typeId === TypeId.LargeListView;
    const starts =
      typeId === TypeId.FixedSizeList
        ? Float64Array.from({ length: length + 1 }, (_, i) => i * stride)
        : integersOf(buffers[1], isView ? length : length + 1, bits);
    const sizes = isView ? integersOf(buffers[2], length, bits) : undefined;
    const offsets = new Int32Array(length + 1);
    let isRun = true;
    for (let i = 0; i < length; i++) {
      const size = validity && bitAt(validity, i) === 0 ? 0 : sizes ? sizes[i] : starts[i + 1] - starts[i];
      if (size < 0 || (size > 0 && (starts[i] < 0 || starts[i] + size > children[0].length)))
        throw damaged('A list is outside its items.');
      if ((offsets[i] + size) * 8 > this.limits.block)
        throw limitExceeded(this.limits, 'block', 'The memory for the lists of an Arrow batch');
      isRun &&= size === 0 || starts[i] === offsets[i];
      offsets[i + 1] = offsets[i] + size;
    }
    if (isRun) return { offsets, pick: (items: Column) => slice(items, 0, offsets[length]) };
    const rows = new Int32Array(offsets[length]);
    for (let i = 0; i < length; i++)
      for (let at = offsets[i]; at < offsets[i + 1]; at++) rows[at] = starts[i] + at - offsets[i];
    return { offsets, pick: (items: Column) => take(items, rows) };
  }

  #lookedUp({ type: arrow, length, buffers }: ArrayData, type: Type, validity: Validity): Column {
    const { bitWidth = 32, signed } = arrow.indices as ArrowType;
    const indices = integersOf(buffers[1], length, bitWidth, signed);
    if (validity && countBits(validity, length) === 0) return nullColumn(length);
    const dictionary = this.dictionaryOf(arrow.id as number, type);
    for (let i = 0; i < length; i++) {
      if (indices[i] >>> 0 >= dictionary.length && (!validity || bitAt(validity, i)))
        throw damaged('An index is outside its dictionary.');
    }
    const isFlat =
      !dictionary.validity && ('data' in dictionary || ArrayBuffer.isView((dictionary as { values?: unknown }).values));
    if (isFlat) return { layout: 'dictionary', length, validity, indices, dictionary: dictionary as FlatColumn };
    return this.#gather(type, length, validity, (row) => storedAt(type, dictionary, indices[row]));
  }

  #runs({ length, children: [ends, values] }: ArrayData, type: Type, outer: Validity): Column {
    if (ends.type.typeId !== TypeId.Int) throw damaged('The ends of runs are not integers.');
    const limits = integersOf(ends.buffers[1], ends.length, ends.type.bitWidth as number);
    const column = this.#decode(values, type, undefined);
    let run = 0;
    return this.#gather(type, length, outer, (row) => {
      while (limits[run] <= row) run++;
      if (run >= Math.min(limits.length, column.length)) throw damaged('An array is longer than its runs.');
      return storedAt(type, column, run);
    });
  }

  #union({ type: arrow, length, buffers, children }: ArrayData, type: Type, outer: Validity): Column {
    const members = type.kind === 'union' ? (type as UnionType).members : [type];
    const kept = children.filter((child) => child.type.typeId !== TypeId.Null);
    if (kept.length !== members.length) throw damaged('A union has a member that holds no values.');
    const columns = kept.map((child, tag) => this.#decode(child, members[tag], undefined));
    const ids = bytesOf(buffers[0], length);
    const offsets = arrow.mode ? integersOf(buffers[1], length, 32) : undefined;
    const { typeIds = [] } = arrow;
    return this.#gather(type, length, outer, (row) => {
      const child = children[typeIds.length > 0 ? typeIds.indexOf(ids[row]) : ids[row]];
      const at = offsets ? offsets[row] : row;
      if (!child || at >>> 0 >= child.length) throw damaged('A value of a union is in none of its members.');
      const tag = kept.indexOf(child);
      if (tag < 0 || isNull(columns[tag], at)) return null;
      const value = storedAt(members[tag], columns[tag], at);
      return members.length === 1 ? value : members.map((_, slot) => (slot === tag ? value : null));
    });
  }

  /** A column made value by value, for the layouts that are rare. */
  #gather(type: Type, length: number, validity: Validity, valueAt: (row: number) => Stored): Column {
    const builder = builderOf(type);
    for (let row = 0; row < length; row++) {
      builder.add(validity && bitAt(validity, row) === 0 ? null : valueAt(row));
      if (builder.byteLength > this.limits.block)
        throw limitExceeded(this.limits, 'block', 'The memory for the repeated values of an Arrow batch');
    }
    return builder.finish();
  }
}

function validityOf({ length, nullCount, buffers }: ArrayData, outer: Validity): Validity {
  if (nullCount === 0 || (nullCount < 0 && buffers[0].length === 0)) return outer;
  const own = bytesOf(buffers[0], Math.ceil(length / 8));
  return outer ? Uint8Array.from(own, (bits, at) => bits & outer[at]) : own;
}
