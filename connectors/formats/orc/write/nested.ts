import type { Column, ListColumn, MapColumn, StructColumn, UnionColumn } from '../../../schema/columns/column.js';
import { take } from '../../../schema/columns/select.js';
import { partsOf, type ScalarType, type TimeUnit, type Type, withoutNull } from '../../../schema/types.js';
import { Encoding, Kind, StreamKind } from '../messages.js';
import type { Node } from '../tree.js';
import { ColumnWriter, offsetsAt, type StripeState } from './column-writer.js';
import { IntegerEncoder } from './integers.js';
import { BooleanWriter, DecimalWriter, FloatWriter, IntegerWriter } from './numbers.js';
import { StringWriter } from './strings.js';
import { TimestampWriter } from './timestamps.js';

/** The writer of a column, and then those of all that are beneath it, in the order of their ids. */
export function writersOf(node: Node, declared: Type, stripe: StripeState): ColumnWriter[] {
  const type = withoutNull(declared);
  const beneath = partsOf(type).map((part, index) => writersOf(node.children[index], part, stripe));
  const children = beneath.map(([child]) => child);
  return [writerOf(node, type, stripe, children), ...beneath.flat()];
}

function writerOf(node: Node, type: Type, stripe: StripeState, children: ColumnWriter[]): ColumnWriter {
  switch (node.kind) {
    case Kind.STRUCT:
      return new StructWriter(node, stripe, children);
    case Kind.LIST:
    case Kind.MAP:
      return new ListWriter(node, stripe, children);
    case Kind.BOOLEAN:
      return new BooleanWriter(node, stripe);
    case Kind.FLOAT:
    case Kind.DOUBLE:
      return new FloatWriter(node, stripe);
    case Kind.DECIMAL:
      return new DecimalWriter(node, stripe);
    case Kind.TIMESTAMP:
      return new TimestampWriter(node, stripe, ((type as ScalarType).logical as { unit: TimeUnit }).unit);
    case Kind.STRING:
    case Kind.BINARY:
      return new StringWriter(node, stripe);
    default:
      return new IntegerWriter(node, stripe);
  }
}

/** Children have no entries where their parent is null. */
abstract class ParentWriter extends ColumnWriter {
  constructor(
    node: Node,
    stripe: StripeState,
    protected readonly children: ColumnWriter[],
  ) {
    super(node, stripe);
  }
}

/** Records, and unions as a field for each member. */
class StructWriter extends ParentWriter {
  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const parent = column as StructColumn | UnionColumn;
    for (const [index, field] of (parent.layout === 'union' ? parent.members : parent.fields).entries()) {
      this.children[index].write(rows ? take(field, rows) : field);
    }
  }
}

/** Lists, and maps, which have two children. */
class ListWriter extends ParentWriter {
  readonly #lengths = new IntegerEncoder(StreamKind.LENGTH, this.stripe.compression, false);
  protected override streams = [this.#lengths];
  protected override encoding = { kind: Encoding.DIRECT_V2 };

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const ranges = column as ListColumn | MapColumn;
    this.#lengths.addLengths(rows ? offsetsAt(ranges.offsets, rows) : ranges.offsets);
    const parts = ranges.layout === 'list' ? [ranges.items] : [ranges.keys, ranges.values];
    for (const [index, part] of parts.entries()) this.children[index].write(part);
  }
}
