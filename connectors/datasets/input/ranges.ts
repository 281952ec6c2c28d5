import type { InputFile } from '../../stores/input-file.js';

export interface Range {
  start: number;
  end: number;
}

/** The compressed bytes that a task holds of one row group, shared among the columns that it reads. */
const BUDGET = 32 << 20;
const MIN_WINDOW = 256 << 10;
const MAX_WINDOW = 8 << 20;
/** A local read is cheap, and small buffers are garbage before V8 takes them for long-lived ones. */
const MAX_LOCAL_JOIN = 256 << 10;

/**
 * A stream for each range. Small ranges that touch or overlap are fetched together, and large ones a window at a time. No request
 * stays open between reads, so a table may have more columns than the store has connections.
 */
export function readRanges(file: InputFile, ranges: Range[]): AsyncIterable<Buffer>[] {
  const window = Math.max(MIN_WINDOW, Math.min(MAX_WINDOW, Math.floor(BUDGET / ranges.length)));
  const maxJoin = file.uri.startsWith('file:') ? MAX_LOCAL_JOIN : MAX_WINDOW;
  const requests = new Map<Range, Range & { bytes?: Promise<Buffer> }>();
  let last: Range | undefined;
  for (const range of ranges.filter(({ start, end }) => end - start <= window).sort((a, b) => a.start - b.start)) {
    if (last && range.start <= last.end && range.end - last.start <= maxJoin) last.end = Math.max(last.end, range.end);
    else last = { ...range };
    requests.set(range, last);
  }

  return ranges.map(async function* (range) {
    const request = requests.get(range);
    // So the bytes last only as long as the streams that use them.
    requests.delete(range);
    if (request) {
      request.bytes ??= file.bytes(request.start, request.end);
      yield (await request.bytes).subarray(range.start - request.start, range.end - request.start);
    } else {
      for (let at = range.start; at < range.end; at += window) yield file.bytes(at, Math.min(at + window, range.end));
    }
  });
}
