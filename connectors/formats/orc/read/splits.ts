// Which rows a range of bytes stands for.
import type { ByteRange } from '../../../datasets/input/splits.js';
import { Writer } from '../messages.js';
import type { StripeInfo, Tail } from './tail.js';

/** Every task that shares a stripe reads its footer, its indexes and its dictionaries. */
const MIN_SHARE = 4 << 20;

const lengthOf = ({ indexLength, dataLength, footerLength }: StripeInfo) => indexLength + dataLength + footerLength;

/** The rows in a row group. A stripe is one group if it has no index, or one of a writer that we have not tested. */
export function strideOf({ footer, writer }: Tail, { indexLength, rows }: StripeInfo): number {
  return (indexLength > 0 && writer <= Writer.CPP && footer.rowIndexStride) || Math.max(rows, 1);
}

/** The rows of a stripe that the task owns: it has the same share of the row groups as it has of the bytes. */
export function ownedRows(tail: Tail, stripe: StripeInfo): [from: number, to: number] {
  const stride = strideOf(tail, stripe);
  const groups = Math.ceil(stripe.rows / stride);
  function rowAt(offset: number): number {
    const share = Math.min(Math.max(0, offset - stripe.offset) / (lengthOf(stripe) || 1), 1);
    return Math.min(Math.ceil(groups * share) * stride, stripe.rows);
  }
  return [rowAt(tail.file.start), rowAt(tail.file.end)];
}

/** Ranges of about `splitSize` bytes. Small stripes share one, and a large stripe is shared out by its row groups. */
export function rangesOf(tail: Tail, stripes: StripeInfo[], splitSize: number): ByteRange[] {
  const ranges: ByteRange[] = [];
  for (const stripe of stripes) {
    const { offset, rows } = stripe;
    const length = lengthOf(stripe);
    const groups = Math.ceil(rows / strideOf(tail, stripe));
    const parts = Math.max(1, Math.min(groups, Math.round(length / splitSize), Math.floor(length / MIN_SHARE)));
    const last = ranges.at(-1);
    const cut = (part: number) => offset + Math.floor((length * part) / parts);
    if (last && parts === 1 && offset + length / 2 - last.start < splitSize) last.end = offset + length;
    else for (let part = 0; part < parts; part++) ranges.push({ start: cut(part), end: cut(part + 1) });
  }
  return ranges;
}
