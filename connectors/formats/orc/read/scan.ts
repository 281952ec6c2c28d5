import { limitExceeded } from '../../../base/conf/limits.js';
import { HowdahError, located } from '../../../base/errors.js';
import type { ColumnBatch, StructColumn } from '../../../schema/columns/column.js';
import { sliceBatch } from '../../../schema/columns/select.js';
import { orNull } from '../../../schema/merge.js';
import type { RecordType, Type } from '../../../schema/types.js';
import type { Node } from '../tree.js';
import { childrenOf, readerOf } from './nested.js';
import { ownedRows, strideOf } from './splits.js';
import type { Pruner } from './statistics.js';
import { type Span, Streams, Stripe } from './stripe.js';
import type { StripeInfo, Tail } from './tail.js';

const BATCH_ROWS = 8192;
const BATCH_BYTES = 8 << 20;
/** Fewer row groups than this between two that are wanted are read too, as they mostly share a chunk with those. */
const MIN_GAP = 4;

/** Reads the columns of `type` from the stripes of one file. */
export class FileScanner {
  /** Every column that is read. */
  readonly nodes: Node[];
  #batchRows = BATCH_ROWS;

  constructor(
    private readonly tail: Tail,
    private readonly type: RecordType,
    private readonly pruner: Pruner,
    private readonly asInstants: boolean,
  ) {
    this.nodes = wantedNodes(tail.root, type);
    // Without the key, a reader would get the masked copy: nulls or made-up values, with nothing to tell them by.
    const roots = tail.footer.encryption?.variants.map(({ root = 0 }) => root);
    const encrypted = this.nodes.find(({ id }) => roots?.includes(id));
    if (!encrypted) return;
    const subject = encrypted.path ? `The column '${encrypted.path}'` : 'Every column';
    const message = `${subject} is encrypted, and cannot be read. Choose others with the option columns.`;
    throw new HowdahError('UNSUPPORTED', message, { uri: tail.file.uri });
  }

  /** Those of the stripes that can have a match. */
  async matching(stripes: StripeInfo[]): Promise<StripeInfo[]> {
    const { tail, pruner } = this;
    if (pruner.nodes.length === 0 || stripes.length === 0) return stripes;
    try {
      if (!pruner.mayMatch(tail.rows, (id) => tail.footer.statistics[id])) return [];
      if (tail.stripes.length === 1) return stripes;
      const statistics = await tail.stripeStatistics();
      return stripes.filter(({ index, rows }) => pruner.mayMatch(rows, (id) => statistics[index]?.[id]));
    } catch (error) {
      throw located(error, { uri: tail.file.uri, offset: tail.footer.contentLength ?? 0 });
    }
  }

  /** The task's rows of a stripe. `opened` is told of it before any are read. */
  async *read(info: StripeInfo, opened: (stripe: Stripe) => void): AsyncGenerator<ColumnBatch> {
    try {
      const stripe = await Stripe.open(this.tail, info);
      opened(stripe);
      const stride = strideOf(this.tail, info);
      const groups = Math.ceil(info.rows / stride);
      const [first, end] = ownedRows(this.tail, info);
      const spans = await this.#matchingGroups(stripe, stride, first / stride, Math.ceil(end / stride));
      if (spans.length === 0) return;
      const indexes = spans[0].to - spans[0].from < groups ? await stripe.indexes(this.nodes, groups) : undefined;
      if (indexes) {
        for (const { from, to } of spans) {
          yield* this.#readRows(new Streams(stripe, { indexes, from, to }), from * stride, Math.min(to * stride, end));
        }
        return;
      }
      // With no index, the only way to a row is through those before it.
      for await (const batch of this.#readRows(new Streams(stripe), 0, end)) {
        const unwanted = info.firstRow + first - (batch.firstRow as number);
        if (unwanted < batch.length) yield sliceBatch(batch, Math.max(0, unwanted), batch.length);
      }
    } catch (error) {
      throw located(error, { uri: this.tail.file.uri, offset: info.offset });
    }
  }

  /** Those of the row groups from `from` up to `to` that can have a match. */
  async #matchingGroups(stripe: Stripe, stride: number, from: number, to: number): Promise<Omit<Span, 'indexes'>[]> {
    const { pruner } = this;
    const { rows } = stripe.info;
    const tested = rows > stride ? await stripe.indexes(pruner.nodes, Math.ceil(rows / stride)) : undefined;
    if (!tested?.size) return [{ from, to }];
    const spans: Omit<Span, 'indexes'>[] = [];
    for (let group = from; group < to; group++) {
      const count = Math.min(stride, rows - group * stride);
      if (!pruner.mayMatch(count, (id) => tested.get(id)?.[group].statistics)) continue;
      const last = spans.at(-1);
      if (last && group - last.to < MIN_GAP) last.to = group + 1;
      else spans.push({ from: group, to: group + 1 });
    }
    return spans;
  }

  async *#readRows(streams: Streams, from: number, to: number): AsyncGenerator<ColumnBatch> {
    const { type } = this;
    const { root, limits } = this.tail;
    // A row that is null as a whole has a null in every field.
    const reader = readerOf(root, orNull(type), streams, this.asInstants);
    const batchBytes = Math.min(BATCH_BYTES, limits.record);
    for (let row = from; row < to; ) {
      const length = Math.min(this.#batchRows, to - row);
      const budget = { left: length === 1 ? limits.record : batchBytes };
      await reader.load(length, budget);
      if (budget.left < 0) {
        if (length === 1) throw limitExceeded(limits, 'record', 'The size of a row');
        this.#batchRows = Math.ceil(length / 2);
        continue;
      }
      const { fields } = reader.read({ length, count: length }) as StructColumn;
      yield { type, length, columns: fields, firstRow: streams.stripe.info.firstRow + row };
      row += length;
      if (budget.left > batchBytes / 2) this.#batchRows = Math.min(2 * this.#batchRows, BATCH_ROWS);
    }
  }
}

function wantedNodes(node: Node, type: Type): Node[] {
  return [node, ...childrenOf(node, type).flatMap(([child, part]) => wantedNodes(child, part))];
}
