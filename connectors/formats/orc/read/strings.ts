import type { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { limitExceeded } from '../../../base/conf/limits.js';
import { corrupt } from '../../../base/errors.js';
import { type BinaryColumn, type Column, fromBytes } from '../../../schema/columns/column.js';
import { holdsUtf8 } from '../../../schema/columns/utf8.js';
import type { ScalarType, Type } from '../../../schema/types.js';
import { damaged, StreamKind } from '../messages.js';
import type { Node } from '../tree.js';
import { type Budget, offsetsOf, ScalarReader, SLOT_BYTES, totalOf } from './column-reader.js';
import { IntegerDecoder } from './integers.js';
import { takeBytes } from './numbers.js';
import type { Streams, Stripe } from './stripe.js';

/** Strings or bytes, as their lengths in one stream and their content in another. */
class Ranges {
  constructor(
    private readonly data: ChunkReader,
    private readonly lengths: IntegerDecoder,
  ) {}

  async load(count: number, budget: Budget): Promise<void> {
    const total = totalOf(await this.lengths.peek(count));
    budget.left -= total;
    if (budget.left >= 0) await this.data.need(total, 'an ORC stream');
  }

  read(length: number, { kind }: ScalarType, { path }: Node): BinaryColumn {
    const offsets = offsetsOf(this.lengths.take(length));
    const column: BinaryColumn = { layout: 'binary', length, offsets, data: takeBytes(this.data, offsets[length]) };
    if (kind === 'bytes' || kind === 'fixed' || holdsUtf8(column)) return column;
    throw corrupt(`A string in the column '${path}' holds bytes that are not UTF-8.`);
  }
}

export class DirectReader extends ScalarReader<ScalarType> {
  readonly #ranges: Ranges;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    this.#ranges = new Ranges(streams.raw(node), streams.integers(node, StreamKind.LENGTH, false));
  }

  protected loadValues(count: number, budget: Budget): Promise<void> {
    return this.#ranges.load(count, budget);
  }

  protected values(count: number): Column {
    const column = this.#ranges.read(count, this.type, this.node);
    const { size } = this.type;
    if (size === undefined) return column;
    if (column.offsets.some((offset, i) => offset !== i * size)) throw this.damaged('has a value of the wrong size');
    return { ...fromBytes('fixed', column.data, size), length: count };
  }
}

export class DictionaryReader extends ScalarReader<ScalarType> {
  readonly #stripe: Stripe;
  readonly #indices: IntegerDecoder;
  /** Until it has been read. */
  #entries?: Ranges;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    if (this.type.kind === 'fixed') throw damaged(`the column '${node.path}' cannot have a dictionary`);
    this.#stripe = streams.stripe;
    this.#indices = streams.integers(node, StreamKind.DATA, false);
    if (this.#stripe.dictionaries.has(node.id)) return;
    const { isVersion2 } = this.#stripe.encodingOf(node);
    const lengths = new IntegerDecoder(streams.whole(node, StreamKind.LENGTH), isVersion2, false);
    this.#entries = new Ranges(streams.whole(node, StreamKind.DICTIONARY_DATA), lengths);
  }

  get #dictionary(): BinaryColumn {
    return this.#stripe.dictionaries.get(this.node.id) as BinaryColumn;
  }

  protected async loadValues(count: number, budget: Budget): Promise<void> {
    if (this.#entries) await this.#loadDictionary(this.#entries);
    await this.#indices.peek(count);
    // Whoever takes the batch may copy each value.
    const { data, length } = this.#dictionary;
    budget.left -= count * Math.floor(data.length / (length || 1));
  }

  async #loadDictionary(entries: Ranges): Promise<void> {
    const { limits } = this.#stripe.tail;
    const { dictionarySize } = this.#stripe.encodingOf(this.node);
    const room = { left: limits.block - dictionarySize * SLOT_BYTES };
    if (room.left >= 0) await entries.load(dictionarySize, room);
    if (room.left < 0) throw limitExceeded(limits, 'block', `The dictionary of the column '${this.node.path}'`);
    this.#stripe.dictionaries.set(this.node.id, entries.read(dictionarySize, this.type, this.node));
    this.#entries = undefined;
  }

  protected values(length: number): Column {
    const dictionary = this.#dictionary;
    const halves = this.#indices.take(length);
    const indices = new Int32Array(length);
    for (let i = 0; i < length; i++) {
      indices[i] = halves[2 * i];
      if (indices[i] >>> 0 >= dictionary.length || halves[2 * i + 1] !== 0) throw this.damaged('has no such string');
    }
    return { layout: 'dictionary', length, indices, dictionary };
  }
}
