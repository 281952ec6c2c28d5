/** V8's own `split` catches up on long text. */
const MAX_TEXT_LENGTH = 2048;

const ends = new Int32Array(MAX_TEXT_LENGTH + 1);
const nativeSplit = String.prototype.split;

const quicker = {
  /**
   * Cutting a line into fields is the commonest step of a job, and V8 leaves compiled code for every such call. This
   * gives the same result about twice as fast, and hands all other uses to V8.
   */
  split(this: string, separator: string, limit?: number): string[] {
    const isPlain = typeof this === 'string' && typeof separator === 'string' && limit === undefined;
    if (!isPlain || separator.length === 0 || this.length > MAX_TEXT_LENGTH)
      return nativeSplit.call(this, separator as never, limit);
    let count = 0;
    for (let end = this.indexOf(separator); end >= 0; end = this.indexOf(separator, end + separator.length)) {
      ends[count++] = end;
    }
    ends[count++] = this.length;
    const fields = new Array<string>(count);
    for (let i = 0, start = 0; i < count; start = ends[i++] + separator.length) fields[i] = this.slice(start, ends[i]);
    return fields;
  },
};

/** For a worker, whose realm is ours. The driver's belongs to the user's program, and is left alone. */
export function installQuickSplit(): void {
  Object.defineProperty(String.prototype, 'split', { value: quicker.split });
}
