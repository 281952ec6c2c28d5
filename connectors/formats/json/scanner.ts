import { QUOTE } from '../../containers/text/texts.js';
import { ABSENT, type Keys, LIST, NULL, RECORD, type Slots, STRING, TOKEN } from './slots.js';
import { CLOSE_OBJECT, COMMA, CR, LF, OPEN_LIST, OPEN_OBJECT, REFUSED, Tokens } from './tokens.js';

/** `null`, as a little-endian word. */
const NULL_WORD = 0x6c6c756e;

/** Finds where each value of some JSON lines lies. It converts nothing, and refuses whatever is unusual. */
export class Scanner extends Tokens {
  readonly #maxDepth: number;
  readonly #skipsOthers: boolean;

  /** With `skipsOthers`, a key that the type lacks is passed over. */
  constructor(maxDepth: number, skipsOthers: boolean) {
    super();
    this.#maxDepth = maxDepth;
    this.#skipsOthers = skipsOthers;
  }

  /** Fills `root` with an object from each line that is not blank. Returns how many there are, or REFUSED. */
  scan(root: Slots): number {
    const { bytes, length } = this;
    root.clear();
    let count = 0;
    for (let at = this.space(0); at < length; at = this.space(at + 1)) {
      if (bytes[at] === OPEN_OBJECT) {
        if (count === root.starts.length) root.grow(count);
        at = this.#record(root, count++, at, this.#maxDepth);
        if (at === REFUSED) return at;
        at = this.space(at);
      }
      if (bytes[at] !== LF && bytes[at] !== CR) return REFUSED;
    }
    return count;
  }

  #record(slots: Slots, slot: number, from: number, depth: number): number {
    const { bytes, view } = this;
    const { children } = slots;
    const keys = slots.keys as Keys;
    slots.starts[slot] = from;
    let at = this.space(from + 1);
    if (bytes[at] === CLOSE_OBJECT) return at + 1;
    for (let index = -1; ; at = this.space(at + 1)) {
      at = this.key(at);
      if (at === REFUSED) return at;
      index = keys.find(view, this.start, this.end, index + 1);
      if (index >= 0) at = this.#value(children[index], slot, at, depth - 1);
      else at = this.#skipsOthers ? this.value(at, depth - 1) : REFUSED;
      if (at === REFUSED) return at;
      if (bytes[at] === COMMA) continue;
      at = this.space(at);
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_OBJECT ? at + 1 : REFUSED;
    }
  }

  #value(slots: Slots, slot: number, from: number, depth: number): number {
    const { kind, starts } = slots;
    const first = this.bytes[from];
    // A key that is repeated is rare enough to leave to the other parser.
    if (starts[slot] !== ABSENT) return REFUSED;
    if (first === QUOTE && kind === STRING) {
      const end = this.string(from);
      starts[slot] = this.start;
      slots.ends[slot] = this.end;
      return end;
    }
    if (this.view.getInt32(from, true) === NULL_WORD) {
      starts[slot] = NULL;
      return from + 4;
    }
    if (kind === TOKEN) {
      const isWord = first !== QUOTE && first !== OPEN_LIST && first !== OPEN_OBJECT;
      starts[slot] = from;
      slots.ends[slot] = isWord ? this.word(from) : this.value(from, depth);
      return slots.ends[slot];
    }
    if (kind === STRING || first !== (kind === LIST ? OPEN_LIST : OPEN_OBJECT)) return REFUSED;
    return kind === RECORD ? this.#record(slots, slot, from, depth) : this.#items(slots, slot, from, depth);
  }

  /** The items of a list, or the entries of a map. */
  #items(slots: Slots, slot: number, from: number, depth: number): number {
    const { bytes } = this;
    const { children } = slots;
    const items = children[children.length - 1];
    const close = bytes[from] + 2;
    slots.starts[slot] = slots.ends[slot] = slots.itemCount;
    let at = this.space(from + 1);
    if (bytes[at] === close) return at + 1;
    for (; ; at = this.space(at + 1)) {
      const item = slots.itemCount++;
      if (item === items.starts.length) for (const child of children) child.grow(item);
      if (slots.kind !== LIST) {
        at = this.key(at);
        children[0].starts[item] = this.start;
        children[0].ends[item] = this.end;
      }
      if (at !== REFUSED) at = this.#value(items, item, at, depth - 1);
      if (at === REFUSED) return at;
      at = this.space(at);
      slots.ends[slot] = slots.itemCount;
      if (bytes[at] !== COMMA) return bytes[at] === close ? at + 1 : REFUSED;
    }
  }
}
