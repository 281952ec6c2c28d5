// Nested columns from the definition and repetition levels of their leaves.
import { bitAt, emptyBitmap } from '../../schema/columns/bitmap.js';
import { type Column, isNull } from '../../schema/columns/column.js';
import { spread } from '../../schema/columns/spread.js';
import { type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import { damaged } from './bytes.js';
import { bitsAtLeast } from './kernels.js';
import type { Leaf, Node } from './layout.js';
import type { Entries } from './pages.js';

export interface Assembler {
  /** The leaves that the type has fields for. */
  leaves: { leaf: Leaf; type: ScalarType }[];
  /** Takes some records' entries for each of `leaves`. `outOfStep` is the error for one whose levels do not fit. */
  assemble(entries: Entries[], outOfStep: (leaf: number) => Error): Column[];
}

type Assemble = (entries: Entries[], outOfStep: (leaf: number) => Error) => Column;

/** The levels of the innermost list around a node. An entry is one of the node's slots if it starts an item there. */
interface Enclosing {
  definition: number;
  repetition: number;
}

/** A node's slots, as one leaf beneath it tells them. */
interface Shape {
  length: number;
  validity?: Uint8Array;
  offsets?: Int32Array;
}

export function assemblerOf(root: RecordType, layout: Node): Assembler {
  const leaves: Assembler['leaves'] = [];

  function fieldsOf({ fields }: RecordType, node: Node, enclosing: Enclosing): Assemble[] {
    const children = new Map(node.children.map((child) => [child.name, child]));
    return fields.map((field) => compile(field.type, children.get(field.name) as Node, enclosing));
  }

  function partsOf(type: Type, node: Node, enclosing: Enclosing): Assemble[] {
    const [item] = node.children;
    const list = { definition: node.definition + 1, repetition: node.repetition };
    if (type.kind === 'record') return fieldsOf(type, node, enclosing);
    if (type.kind === 'union') return type.members.map((member, at) => compile(member, node.children[at], enclosing));
    if (type.kind === 'array') return [compile(type.items, item, list)];
    if (type.kind === 'map') return [type.keys, type.values].map((part, at) => compile(part, item.children[at], list));
    leaves.push({ leaf: node.leaves[0], type });
    return [];
  }

  function compile(declared: Type, node: Node, enclosing: Enclosing): Assemble {
    const type = withoutNull(declared);
    const first = leaves.length;
    const parts = partsOf(type, node, enclosing);
    const end = leaves.length;
    return (entries, outOfStep) => {
      const shape = shapeOf(entries[first], node, enclosing);
      if (!shape) throw outOfStep(first);
      if (node.kind === 'leaf') return spread(entries[first].values, shape.length, shape.validity);
      for (let other = first + 1; other < end; other++) {
        if (!isSame(shape, shapeOf(entries[other], node, enclosing))) throw outOfStep(other);
      }
      const { length, validity, offsets = new Int32Array() } = shape;
      const columns = parts.map((part) => part(entries, outOfStep));
      if (type.kind === 'record') return { layout: 'struct', length, validity, fields: columns };
      if (type.kind === 'array') return { layout: 'list', length, validity, offsets, items: columns[0] };
      if (type.kind === 'map')
        return { layout: 'map', length, validity, offsets, keys: columns[0], values: columns[1] };
      return { layout: 'union', length, validity, tags: tagsOf(columns, shape, node), members: columns };
    };
  }

  const fields = fieldsOf(root, layout, { definition: 0, repetition: 0 });
  return { leaves, assemble: (entries, outOfStep) => fields.map((field) => field(entries, outOfStep)) };
}

/** Undefined if an entry goes on with a list that is null or empty. */
function shapeOf(entries: Entries, node: Node, enclosing: Enclosing): Shape | undefined {
  const isList = node.kind === 'list' || node.kind === 'map';
  const startsSlots = node.kind === 'leaf' || !entries.repetitions;
  const hasNoGaps = enclosing.definition === 0 || !entries.definitions;
  if (isList || !startsSlots || !hasNoGaps) return shapeInLists(entries, node, enclosing, isList);
  const { definitions } = entries;
  const own = node.definition > 0 ? entries.validity : undefined;
  const validity = definitions ? bitsAtLeast(definitions, node.definition) : own;
  return { length: entries.length, validity, offsets: undefined };
}

function shapeInLists(entries: Entries, node: Node, enclosing: Enclosing, isList: boolean): Shape | undefined {
  const definitions = entries.definitions ?? new Uint8Array(entries.length).fill(0xff);
  const repetitions = entries.repetitions ?? new Uint8Array(entries.length);
  const validity = emptyBitmap(entries.length);
  const offsets = isList ? new Int32Array(entries.length + 1) : undefined;
  const { definition, repetition } = node;
  const { definition: leastDefinition, repetition: mostRepetition } = enclosing;
  let length = 0;
  let present = 0;
  let items = 0;
  for (let i = 0; i < definitions.length; i++) {
    const level = definitions[i];
    if (repetitions[i] <= mostRepetition) {
      if (level < leastDefinition) continue;
      const isPresent = (definition - 1 - level) >>> 31;
      validity[length >> 3] |= isPresent << (length & 7);
      present += isPresent;
      length++;
      items += (definition - level) >>> 31;
    } else if (offsets && repetitions[i] === repetition) {
      if (level <= definition || definitions[i - 1] <= definition) return undefined;
      items++;
    }
    if (offsets) offsets[length] = items;
  }
  return {
    length,
    validity: present < length ? validity.subarray(0, (length + 7) >> 3) : undefined,
    offsets: offsets?.subarray(0, length + 1),
  };
}

function isSame(a: Shape, b: Shape | undefined): boolean {
  const bytes = (array?: Uint8Array | Int32Array) =>
    array ? new Uint8Array(array.buffer, array.byteOffset, array.byteLength) : new Uint8Array();
  const agree = (name: 'validity' | 'offsets') =>
    a[name] === b?.[name] || Buffer.compare(bytes(a[name]), bytes(b?.[name])) === 0;
  return a.length === b?.length && agree('validity') && agree('offsets');
}

function tagsOf(members: Column[], { length, validity }: Shape, node: Node): Uint8Array {
  const tags = new Uint8Array(length);
  for (let i = 0; i < length; i++) {
    if (validity && bitAt(validity, i) === 0) continue;
    let values = 0;
    for (let tag = 0; tag < members.length; tag++) {
      if (isNull(members[tag], i)) continue;
      tags[i] = tag;
      values++;
    }
    if (values !== 1) throw damaged(`The union '${node.name}' has ${values === 0 ? 'no value' : 'several values'}.`);
  }
  return tags;
}
