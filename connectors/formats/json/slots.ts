// Where the values of a batch of JSON records lie, in a tree with the shape of their type. scanner.wat fills it.
import { isUtf8 } from 'node:buffer';
import type { Arena } from '../../containers/text/arena.js';
import type { Run } from '../../containers/text/runs.js';
import { formOfType, partsOf, type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import code from './scanner.wat';

/** A string: its slot has its content, with no quotes or escapes. */
export const STRING = 0;
/** Any other scalar, or a value that is read whole: its slot has its JSON. */
export const TOKEN = 1;
export const RECORD = 2;
/** The slot of a list or a map has the range of its items. */
export const LIST = 3;
export const MAP = 4;

/** The start of a value whose key is missing. That of a null is -2. */
export const ABSENT = -1;

const NODE_WORDS = 16;
const ITEM_COUNT = 11;
/** The LFs after the text, which end whatever the scanner is in. */
const PADDING = 48;
/** The scanner calls itself for each level. */
const MAX_DEPTH = 500;

/** The values of one field, or the items of one list. */
export class Slots {
  readonly declared: Type;
  readonly kind: number;
  /** The fields of a record, the items of a list, or the keys and the values of a map. */
  readonly children: Slots[];
  /** Addresses in the arena, which last as long as the work that scanned. */
  starts: Int32Array = new Int32Array(0);
  ends: Int32Array = new Int32Array(0);
  /** For a list or a map: how many items it has, and how many to make room for in each byte of text. */
  itemCount = 0;
  density = 1 / 256;

  /** `above` are the types that it is inside. One that holds itself, or is nested too deep, is read whole. */
  constructor(declared: Type, maxDepth: number, above: Type[] = []) {
    const type = withoutNull(declared);
    this.declared = declared;
    this.kind = above.includes(type) || above.length > maxDepth ? TOKEN : kindOf(type);
    const inside = [...above, type];
    this.children = this.kind < RECORD ? [] : partsOf(type).map((part) => new Slots(part, maxDepth, inside));
  }
}

function kindOf(type: Type): number {
  if (type.kind === 'record') return RECORD;
  if (type.kind === 'array') return LIST;
  if (type.kind === 'map') return type.keys.kind === 'string' && !type.keys.logical ? MAP : TOKEN;
  return formOfType(type) === 'string' && (type as ScalarType).logical?.name !== 'decimal' ? STRING : TOKEN;
}

/**
 * The keys that an object may have: only `known` ones, or `any`, of which the others are passed over. With `uniform`
 * it has exactly its type's, in order, and a line that differs is left out: its slot has `~start` and `end`.
 */
const KEY_RULES = ['known', 'any', 'uniform'] as const;

/** Finds the values of JSON lines that are all objects of one type. */
export class Scanner {
  /** A list with an item for each line. */
  readonly lines: Slots;
  readonly #maxDepth: number;
  readonly #keyRule: number;
  /** Parents come before their children, and those follow each other. */
  readonly #nodes: Slots[];
  /** The nodes as the scanner wants them, with offsets into this array and into `#constants` for their addresses. */
  readonly #layout: Int32Array;
  readonly #constants: Buffer;

  constructor(type: RecordType, maxDepth: number, keys: (typeof KEY_RULES)[number]) {
    this.#maxDepth = Math.min(maxDepth, MAX_DEPTH);
    this.#keyRule = KEY_RULES.indexOf(keys);
    this.lines = new Slots({ kind: 'array', items: type, attributes: {} }, this.#maxDepth);
    this.#nodes = [this.lines];
    for (const node of this.#nodes) for (const child of node.children) this.#nodes.push(child);
    const layout = new Int32Array(NODE_WORDS * this.#nodes.length);
    const constants: Uint8Array[] = [];
    let size = 0;
    const add = (bytes: Uint8Array) => {
      constants.push(bytes);
      size += bytes.length;
      return [size - bytes.length, bytes.length];
    };
    let next = 1;
    for (const [index, { kind, declared, children }] of this.#nodes.entries()) {
      layout.set([kind, 0, 0, 4 * NODE_WORDS * next, 4 * NODE_WORDS * (next + children.length)], NODE_WORDS * index);
      if (kind === RECORD) {
        const names = (withoutNull(declared) as RecordType).fields.map(({ name }) => name);
        const table = hashTable(names.map(bytesOf));
        layout.set([add(new Uint8Array(table.buffer))[0], table.length - 1], NODE_WORDS * index + 5);
        for (const [at, name] of names.entries()) {
          layout.set(
            [...add(bytesOf(name)), ...add(Buffer.from(`${JSON.stringify(name)}:`))],
            NODE_WORDS * (next + at) + 7,
          );
        }
      }
      next += children.length;
    }
    this.#layout = layout;
    this.#constants = Buffer.concat(constants);
  }

  /** Fills the slots from whole lines. False if they have anything unusual in them, or may be longer than `limit`. */
  scan(arena: Arena, runs: Run[], limit: number): boolean {
    const pieces = runs.flatMap(({ bytes }) => (bytes && bytes.length <= limit ? [bytes] : []));
    if (pieces.length < runs.length) return false;
    const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const text = arena.take(length + PADDING);
    const end = pieces.reduce((at, piece) => at + piece.copy(arena.bytes, at), text);
    if (!isUtf8(arena.view(text, length))) return false;
    arena.bytes.fill('\n', end, end + PADDING);
    const spare = arena.take(length);
    for (const { top } = arena; ; arena.top = top) {
      const words = this.#lay(arena, length);
      const first = words.byteOffset;
      const result = arena.kernels<'scan'>(code).scan(first, text, end, spare, this.#maxDepth, this.#keyRule);
      if (result > 1) this.#nodes[(result - first) / (4 * NODE_WORDS)].density *= 2;
      else {
        for (const [index, node] of this.#nodes.entries()) node.itemCount = words[NODE_WORDS * index + ITEM_COUNT];
        // Every field has a slot for each line, so long lines of many fields should not get the room of short ones.
        if (result === 1 && length > 0) this.lines.density = (1.5 * (this.lines.itemCount + 1)) / length;
        return result === 1;
      }
    }
  }

  /** Puts the nodes in the arena, each with empty slots. */
  #lay(arena: Arena, textLength: number): Int32Array {
    const constants = arena.put(this.#constants);
    const words = arena.words(this.#layout.length);
    words.set(this.#layout);
    this.#nodes.forEach((node, index) => {
      const at = NODE_WORDS * index;
      const room = node.kind === RECORD ? node.starts.length : Math.ceil(node.density * textLength) + 64;
      for (const child of node.children)
        [child.starts, child.ends] = [arena.words(room).fill(ABSENT), arena.words(room)];
      words[at + 1] = node.starts.byteOffset;
      words[at + 2] = node.ends.byteOffset;
      for (const word of [3, 4]) words[at + word] += words.byteOffset;
      for (const word of [5, 7, 9]) words[at + word] += constants;
      words[at + ITEM_COUNT + 1] = room;
    });
    return words;
  }
}

/** No key in UTF-8 can match a name with half a character in it. */
const bytesOf = (name: string) => (name.isWellFormed() ? Buffer.from(name) : Buffer.of(0xff));

/** Open addressing by FNV-1a: the index of a name, or -1. */
function hashTable(names: Buffer[]): Int32Array {
  const table = new Int32Array(4 << (32 - Math.clz32(names.length))).fill(-1);
  names.forEach((name, index) => {
    let at = name.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 8;
    while (table[at & (table.length - 1)] >= 0) at++;
    table[at & (table.length - 1)] = index;
  });
  return table;
}
