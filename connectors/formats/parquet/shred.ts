// The definition and repetition levels of each leaf, from nested columns.
import { bitAt, positionsOf } from '../../schema/columns/bitmap.js';
import { type Column, nullColumn } from '../../schema/columns/column.js';
import { take } from '../../schema/columns/select.js';
import type { Leaf, Node } from './layout.js';
import type { Entries } from './pages.js';
import { misfit } from './plain.js';

/** The entries of a leaf, as far down as one of the nodes above it. */
interface Trail {
  length: number;
  /** Each entry's slot in the node's column, or -1 where a null or an empty list has ended it. Absent: 0, 1, 2… */
  slots?: Int32Array;
  /** The levels of the entries that have ended. */
  definitions?: Uint8Array;
  repetitions?: Uint8Array;
}

/** Calls `emit` for each leaf of a batch, in order. */
export function shred(
  root: Node,
  length: number,
  columns: Column[],
  emit: (leaf: Leaf, entries: Entries) => void,
): void {
  function visit(node: Node, column: Column, above: Trail): void {
    if (node.kind === 'leaf' && node.optional && !above.slots && (column.validity || column.layout === 'null')) {
      emit(node.leaves[0], flatEntriesOf(column, node));
      return;
    }
    const trail = column.validity || column.layout === 'null' ? withoutNulls(above, column, node) : above;
    if (column.layout === 'null') {
      const definitions = trail.definitions ?? new Uint8Array(0);
      for (const leaf of node.leaves)
        emit(leaf, { length: trail.length, definitions, repetitions: trail.repetitions, values: nullColumn(0) });
    } else if (column.layout === 'struct' || column.layout === 'union') {
      const parts = column.layout === 'struct' ? column.fields : column.members;
      for (const [at, child] of node.children.entries()) visit(child, parts[at], trail);
    } else if (column.layout === 'list') {
      visit(node.children[0], column.items, intoItems(trail, column.offsets, node));
    } else if (column.layout === 'map') {
      const pairs: Column = { layout: 'struct', length: column.keys.length, fields: [column.keys, column.values] };
      visit(node.children[0], pairs, intoItems(trail, column.offsets, node));
    } else emit(node.leaves[0], entriesOf(trail, column, node));
  }
  for (const [at, child] of root.children.entries()) visit(child, columns[at], { length });
}

function withoutNulls(trail: Trail, { validity }: Column, node: Node): Trail {
  const { length, slots: before } = trail;
  const slots = new Int32Array(length);
  const definitions = trail.definitions?.slice() ?? new Uint8Array(length);
  let nulls = 0;
  for (let i = 0; i < length; i++) {
    let slot = before ? before[i] : i;
    if (slot >= 0 && (!validity || bitAt(validity, slot) === 0)) {
      slot = -1;
      definitions[i] = node.definition - 1;
      nulls++;
    }
    slots[i] = slot;
  }
  if (nulls > 0 && !node.optional) throw misfit(node.leaves[0], 'a null, which its type does not allow');
  return nulls > 0 ? { length, slots, definitions, repetitions: trail.repetitions } : trail;
}

function intoItems(trail: Trail, offsets: Int32Array, node: Node): Trail {
  const most = trail.length + offsets[offsets.length - 1];
  const slots = new Int32Array(most);
  const definitions = new Uint8Array(most);
  const repetitions = new Uint8Array(most).fill(node.repetition);
  let length = 0;
  for (let i = 0; i < trail.length; i++) {
    const slot = trail.slots ? trail.slots[i] : i;
    repetitions[length] = trail.repetitions ? trail.repetitions[i] : 0;
    if (slot >= 0 && offsets[slot] < offsets[slot + 1]) {
      for (let item = offsets[slot]; item < offsets[slot + 1]; item++) slots[length++] = item;
    } else {
      definitions[length] = slot >= 0 ? node.definition : (trail.definitions as Uint8Array)[i];
      slots[length++] = -1;
    }
  }
  return { length, slots, definitions: definitions.subarray(0, length), repetitions: repetitions.subarray(0, length) };
}

function entriesOf({ length, slots, definitions: ended, repetitions }: Trail, column: Column, node: Node): Entries {
  const all = withoutValidity(column);
  if (!slots) return { length, definitions: undefined, repetitions, values: all };
  const definitions = (ended as Uint8Array).slice();
  const rows = new Int32Array(length);
  const count = gatherValues(slots, rows, definitions, node.definition);
  const values = count === column.length ? all : takeRising(all, rows.subarray(0, count));
  return { length, definitions: count < length ? definitions : undefined, repetitions, values };
}

/** The usual column with nulls, which is in no list and has no null above it, takes time only for its values. */
function flatEntriesOf(column: Column, { definition }: Node): Entries {
  const { length, validity } = column;
  const rows = validity ? positionsOf(validity, length) : new Int32Array(0);
  const all = withoutValidity(column);
  if (rows.length === length) return { length, definitions: undefined, repetitions: undefined, values: all };
  const definitions = new Uint8Array(length).fill(definition - 1);
  setLevels(definitions, rows, definition);
  return { length, definitions, repetitions: undefined, values: takeRising(all, rows) };
}

function withoutValidity(column: Column): Column {
  return column.validity ? { ...column, validity: undefined } : column;
}

/** Null strings are empty, so those that are left still follow each other, and need no copy. */
function takeRising(column: Column, rows: Int32Array): Column {
  const offsets = column.layout === 'binary' && rows.length > 0 && adjoiningOffsets(column.offsets, rows);
  if (!offsets) return take(column, rows);
  return { layout: 'binary', length: rows.length, validity: undefined, offsets, data: column.data };
}

// The loops have functions of their own, which are small and so are quick to compile.

function gatherValues(slots: Int32Array, rows: Int32Array, definitions: Uint8Array, definition: number): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (slots[i] < 0) continue;
    rows[count++] = slots[i];
    definitions[i] = definition;
  }
  return count;
}

function setLevels(levels: Uint8Array, rows: Int32Array, level: number): void {
  for (let i = 0; i < rows.length; i++) levels[rows[i]] = level;
}

function adjoiningOffsets(all: Int32Array, rows: Int32Array): Int32Array | undefined {
  const offsets = new Int32Array(rows.length + 1);
  offsets[0] = all[rows[0]];
  for (let i = 0; i < rows.length; i++) {
    if (all[rows[i]] !== offsets[i]) return undefined;
    offsets[i + 1] = all[rows[i] + 1];
  }
  return offsets;
}
