// Where the values of a batch of JSON records lie, in a tree with the shape of their type.
import { viewOf } from '../../base/bytes/chunks.js';
import { formOfType, type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';

/** A string: its slot has its content, with no quotes or escapes. */
export const STRING = 0;
/** Any other scalar, or a value that is read whole: its slot has its JSON. */
export const TOKEN = 1;
export const RECORD = 2;
/** The slot of a list or a map has the range of its items. */
export const LIST = 3;
export const MAP = 4;

/** The start of a value whose key is missing, and of one that is null. */
export const ABSENT = -1;
export const NULL = -2;

/** The values of one field, or the items of one list. One class for every kind keeps the scanner's calls direct. */
export class Slots {
  readonly declared: Type;
  readonly kind: number;
  /** The fields of a record, the items of a list, or the keys and the values of a map. */
  readonly children: Slots[] = [];
  readonly keys: Keys | undefined;
  starts = new Int32Array(0);
  ends = new Int32Array(0);
  /** For a list or a map: how many items there are so far. */
  itemCount = 0;

  /** `above` are the types that it is inside. One that holds itself, or is nested too deep, is read whole. */
  constructor(declared: Type, maxDepth: number, above: Type[] = []) {
    const type = withoutNull(declared);
    this.declared = declared;
    this.kind = above.includes(type) || above.length >= maxDepth ? TOKEN : kindOf(type);
    const inner = (child: Type) => this.children.push(new Slots(child, maxDepth, [...above, type]));
    if (this.kind === RECORD) for (const field of (type as RecordType).fields) inner(field.type);
    if (this.kind === LIST && type.kind === 'array') inner(type.items);
    if (this.kind === MAP && type.kind === 'map') [type.keys, type.values].forEach(inner);
    this.keys = this.kind === RECORD ? new Keys((type as RecordType).fields.map(({ name }) => name)) : undefined;
  }

  /** Makes room for more than `count` values. */
  grow(count: number): void {
    const [starts, ends] = [new Int32Array(2 * count + 64).fill(ABSENT), new Int32Array(2 * count + 64)];
    starts.set(this.starts);
    ends.set(this.ends);
    [this.starts, this.ends] = [starts, ends];
    if (this.kind === RECORD) for (const child of this.children) child.grow(count);
  }

  clear(): void {
    this.starts.fill(ABSENT);
    this.itemCount = 0;
    for (const child of this.children) child.clear();
  }
}

function kindOf(type: Type): number {
  if (type.kind === 'record') return RECORD;
  if (type.kind === 'array') return LIST;
  if (type.kind === 'map') return type.keys.kind === 'string' ? MAP : TOKEN;
  return formOfType(type) === 'string' && (type as ScalarType).logical?.name !== 'decimal' ? STRING : TOKEN;
}

/** Finds a record's field by the bytes of its key. */
export class Keys {
  readonly #names: DataView;
  readonly #offsets: Int32Array;
  /** Open addressing: a field's index, or -1. */
  readonly #table: Int32Array;

  constructor(names: string[]) {
    // No key in UTF-8 can match a name with half a character in it.
    const encoded = names.map((name) => (name.isWellFormed() ? Buffer.from(name) : Buffer.of(0xff)));
    this.#names = viewOf(Buffer.concat([...encoded, Buffer.alloc(4)]));
    this.#offsets = new Int32Array(names.length + 1);
    this.#table = new Int32Array(4 << (32 - Math.clz32(names.length))).fill(-1);
    const mask = this.#table.length - 1;
    encoded.forEach((name, index) => {
      this.#offsets[index + 1] = this.#offsets[index] + name.length;
      let at = hashOf(this.#names, this.#offsets[index], this.#offsets[index + 1]) & mask;
      while (this.#table[at] >= 0) at = (at + 1) & mask;
      this.#table[at] = index;
    });
  }

  /** The field's index, or -1. Keys mostly come in one order, so `likely` is tried first. Four bytes must follow. */
  find(text: DataView, start: number, end: number, likely: number): number {
    if (likely < this.#offsets.length - 1 && this.#is(likely, text, start, end)) return likely;
    const table = this.#table;
    for (let at = hashOf(text, start, end); ; at++) {
      const index = table[at & (table.length - 1)];
      if (index < 0 || this.#is(index, text, start, end)) return index;
    }
  }

  #is(index: number, text: DataView, start: number, end: number): boolean {
    let name = this.#offsets[index];
    if (this.#offsets[index + 1] - name !== end - start) return false;
    let at = start;
    for (; at + 4 <= end; at += 4, name += 4)
      if (text.getInt32(at, true) !== this.#names.getInt32(name, true)) return false;
    return ((text.getInt32(at, true) ^ this.#names.getInt32(name, true)) & ~(-1 << (8 * (end - at)))) === 0;
  }
}

function hashOf(text: DataView, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul((hash >>> 15) ^ hash ^ text.getInt32(at, true), 0x2c1b3c6d);
  const last = text.getInt32(at, true) & ~(-1 << (8 * (end - at)));
  return Math.imul((hash >>> 15) ^ hash ^ last, 0x2c1b3c6d) >>> 12;
}
