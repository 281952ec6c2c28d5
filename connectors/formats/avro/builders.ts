// What the parser fills. Records are made from columns, unless those would be too many or too short: see decode.ts.
import { decodeString, type Longs, presenter } from '../../schema/present.js';
import { branchName, type RecordType, recordMaker, type Stored, type Type, withoutNull } from '../../schema/types.js';

/** The builder of a column, or a `ValueBuilder`. Each has the parts that its type calls for. */
export interface Builder {
  addNull(): void;
  addValue(value: Stored): void;
  addBytes(source: Buffer, start: number, end: number): void;
  /** Ends a record, a list or a map of so many items, or a union's value in the member of this index. */
  end(countOrTag: number): void;
  fields: Builder[];
  items: Builder;
  keys: Builder;
  values: Builder;
  members: Builder[];
}

/** Makes JavaScript values one at a time. Each waits on a stack for its parent, so a record may contain itself. */
export class ValueBuilder implements Builder {
  readonly stack: unknown[] = [];
  readonly longs?: Longs;
  fields!: ValueBuilder[];
  items!: ValueBuilder;
  keys!: ValueBuilder;
  values!: ValueBuilder;
  members!: ValueBuilder[];
  end!: (countOrTag: number) => void;
  readonly #present?: (stored: Stored) => unknown;
  readonly #isText: boolean;

  /** All the uses of a record's type share the builders of its fields, which `known` has. */
  constructor(declared: Type, longs?: Longs, known = new Map<RecordType, ValueBuilder[]>()) {
    const type = withoutNull(declared);
    const { stack } = this;
    const inner = (part: Type) => new ValueBuilder(part, longs, known);
    const last = ({ stack }: ValueBuilder, count: number) => stack.splice(stack.length - count);
    this.longs = longs;
    this.#isText = type.kind === 'string';
    if (type.kind === 'record') {
      const fields = known.get(type) ?? [];
      if (!known.has(type)) {
        known.set(type, fields);
        for (const field of type.fields) fields.push(inner(field.type));
      }
      const names = type.fields.map(({ name }) => name);
      const makeRecord = recordMaker(names);
      this.fields = fields;
      this.end = () => {
        const record = makeRecord();
        for (let at = 0; at < names.length; at++) {
          const value = fields[at].stack.pop();
          if (value !== null) record[names[at]] = value;
        }
        stack.push(record);
      };
    } else if (type.kind === 'array') {
      this.items = inner(type.items);
      this.end = (count) => stack.push(last(this.items, count));
    } else if (type.kind === 'map') {
      [this.keys, this.values] = [inner(type.keys), inner(type.values)];
      this.end = (count) => {
        const values = last(this.values, count);
        stack.push(new Map(last(this.keys, count).map((key, at) => [key, values[at]])));
      };
    } else if (type.kind === 'union') {
      const names = type.members.map(branchName);
      this.members = type.members.map(inner);
      this.end = (tag) => {
        const value = this.members[tag].stack.pop();
        stack.push(type.wrapped ? { [names[tag]]: value } : value);
      };
    } else this.#present = presenter(type, longs);
  }

  addNull(): void {
    this.stack.push(null);
  }

  addValue(value: Stored): void {
    this.stack.push(this.#present ? this.#present(value) : value);
  }

  addBytes(source: Buffer, start: number, end: number): void {
    this.addValue(this.#isText ? decodeString(source, start, end) : Buffer.from(source.subarray(start, end)));
  }
}
