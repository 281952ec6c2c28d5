import { mapConcurrently } from '../../../base/async/concurrency.js';
import { bitmapOf } from '../../../schema/columns/bitmap.js';
import { type Column, isNull } from '../../../schema/columns/column.js';
import { spreadOffsets } from '../../../schema/columns/spread.js';
import { orNull } from '../../../schema/merge.js';
import { partsOf, type Type, withoutNull } from '../../../schema/types.js';
import { damaged, Kind, StreamKind } from '../messages.js';
import type { Node } from '../tree.js';
import { type Budget, ColumnReader, offsetsOf, type Slots, totalOf, validityOf } from './column-reader.js';
import type { IntegerDecoder } from './integers.js';
import { ByteReader, DecimalReader, FloatReader, IntegerReader } from './numbers.js';
import type { ByteDecoder } from './runs.js';
import { DictionaryReader, DirectReader } from './strings.js';
import type { Streams } from './stripe.js';
import { TimestampReader } from './timestamps.js';

const CONCURRENT_READS = 8;

/** The children of a node that a type asks for. It may be only some of a record's fields, in any order. */
export function childrenOf(node: Node, declared: Type): [Node, Type][] {
  const type = withoutNull(declared);
  if (type.kind === 'union') return type.members.map((member, index) => [node.children[index], orNull(member)]);
  if (type.kind !== 'record') return partsOf(type).map((part, index) => [node.children[index], part]);
  const byName = new Map(node.names.map((name, index) => [name, node.children[index]]));
  return type.fields.map((field) => [byName.get(field.name) as Node, field.type]);
}

/** The reader of a column and of all that is wanted beneath it. */
export function readerOf(node: Node, type: Type, streams: Streams, asInstants: boolean): ColumnReader {
  const children = childrenOf(node, type).map(([child, part]) => readerOf(child, part, streams, asInstants));
  if (node.kind === Kind.STRUCT) return new StructReader(node, type, streams, children);
  const { hasDictionary } = streams.stripe.encodingOf(node);
  const isText = [Kind.STRING, Kind.VARCHAR, Kind.CHAR, Kind.BINARY].includes(node.kind);
  if (hasDictionary && !isText) throw damaged(`the column '${node.path}' cannot have a dictionary`);
  switch (node.kind) {
    case Kind.LIST:
    case Kind.MAP:
      return new ListReader(node, type, streams, children);
    case Kind.UNION:
      return new UnionReader(node, type, streams, children);
    case Kind.BOOLEAN:
    case Kind.BYTE:
      return new ByteReader(node, type, streams);
    case Kind.SHORT:
    case Kind.INT:
    case Kind.LONG:
    case Kind.DATE:
      return new IntegerReader(node, type, streams);
    case Kind.FLOAT:
    case Kind.DOUBLE:
      return new FloatReader(node, type, streams);
    case Kind.DECIMAL: {
      const isShort = streams.stripe.tail.version === '1.9999' && node.precision <= 18;
      return new (isShort ? IntegerReader : DecimalReader)(node, type, streams);
    }
    case Kind.TIMESTAMP:
    case Kind.TIMESTAMP_INSTANT:
      return new TimestampReader(node, type, streams, asInstants);
    default:
      return new (hasDictionary ? DictionaryReader : DirectReader)(node, type, streams);
  }
}

class StructReader extends ColumnReader {
  constructor(
    node: Node,
    type: Type,
    streams: Streams,
    protected readonly fields: ColumnReader[],
  ) {
    super(node, type, streams);
  }

  protected loadValues(count: number, budget: Budget): Promise<unknown> {
    return mapConcurrently(this.fields, CONCURRENT_READS, (field) => field.load(count, budget));
  }

  protected readValues(slots: Slots): Column {
    return this.join(
      this.fields.map((field) => field.read(slots)),
      slots,
    );
  }

  /** A record of the fields, or a union of them, which is null where they all are. */
  protected join(fields: Column[], slots: Slots): Column {
    const { length } = slots;
    if (this.type.kind === 'record') return { layout: 'struct', length, validity: validityOf(slots), fields };
    const [tags, flags] = [new Uint8Array(length), new Uint8Array(length)];
    for (const [tag, member] of fields.entries()) {
      for (let i = 0; i < length; i++) {
        if (isNull(member, i)) continue;
        if (flags[i]) throw this.damaged('has several values in one union');
        [tags[i], flags[i]] = [tag, 1];
      }
    }
    return { layout: 'union', length, validity: bitmapOf(flags), tags, members: fields };
  }
}

/** Lists, and maps, which have two children. */
class ListReader extends ColumnReader {
  readonly #lengths: IntegerDecoder;

  constructor(
    node: Node,
    type: Type,
    streams: Streams,
    private readonly children: ColumnReader[],
  ) {
    super(node, type, streams);
    this.#lengths = streams.integers(node, StreamKind.LENGTH, false);
  }

  protected async loadValues(count: number, budget: Budget): Promise<void> {
    const total = totalOf(await this.#lengths.peek(count));
    for (const child of this.children) await child.load(total, budget);
  }

  protected readValues(slots: Slots): Column {
    const { length, count } = slots;
    const validity = validityOf(slots);
    const offsets = spreadOffsets(offsetsOf(this.#lengths.take(count)), length, validity);
    const [items, values] = this.children.map((child) =>
      child.read({ length: offsets[length], count: offsets[length] }),
    );
    if (!values) return { layout: 'list', length, validity, offsets, items };
    return { layout: 'map', length, validity, offsets, keys: items, values };
  }
}

/** Each member has entries only for the rows with its tag. */
class UnionReader extends StructReader {
  readonly #tags: ByteDecoder;
  /** The tag of each of `fields`. */
  readonly #wanted: number[];

  constructor(node: Node, type: Type, streams: Streams, members: ColumnReader[]) {
    super(node, type, streams, members);
    this.#tags = streams.bytes(node);
    this.#wanted = childrenOf(node, type).map(([child]) => node.children.indexOf(child));
  }

  protected override async loadValues(count: number, budget: Budget): Promise<void> {
    const counts = this.#tally(await this.#tags.peek(count));
    for (const [index, member] of this.fields.entries()) await member.load(counts[this.#wanted[index]], budget);
  }

  protected override readValues(slots: Slots): Column {
    const { length, flags = new Uint8Array(length).fill(1) } = slots;
    const stored = this.#tags.take(slots.count);
    const counts = this.#tally(stored);
    let next = 0;
    const tags = flags.map((flag) => flag && stored[next++]);
    const members = this.#wanted.map((tag, index) => {
      const own = flags.map((flag, i) => (tags[i] === tag ? flag : 0));
      return this.fields[index].read({ length, count: counts[tag], flags: own });
    });
    return this.join(members, slots);
  }

  #tally(tags: Uint8Array): number[] {
    const counts = this.node.children.map(() => 0);
    for (const tag of tags) {
      if (tag >= counts.length) throw this.damaged('has no such member');
      counts[tag]++;
    }
    return counts;
  }
}
