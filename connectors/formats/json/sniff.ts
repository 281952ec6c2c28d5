import type { Limits } from '../../base/conf/limits.js';
import { parseJson } from '../../base/json/parse.js';
import { DocumentScanner } from './document.js';

/** An array that runs on one line for this long is taken to be the whole file. */
const MAX_ARRAY_RECORD_LENGTH = 4 << 20;

/** Whether a file is one array or pretty-printed, rather than JSON Lines. It reads two lines at most. */
export async function isMultiLine(text: AsyncIterable<string>, uri: string, limits: Limits): Promise<boolean> {
  const { first, second } = await firstLines(text, limits);
  if (first === '[' || first === '{') return true;
  if (!/^[[{]/.test(first)) return false;
  if (first[0] === '{' && second === '' && hasSeveral(first, uri, limits)) return true;
  if (first.length >= MAX_ARRAY_RECORD_LENGTH) return first[0] === '[';
  if (second === '') return first[0] === '[' && !isLoneRecord(first, uri);
  // A damaged first line is followed by a sound one; the opening of a document is not.
  return !isValue(first, limits) && !(second[0] === first[0] && isValue(second, limits)) && isOpen(first, second);
}

/** Whether objects follow each other with nothing between them, as Kinesis Firehose writes them. */
function hasSeveral(line: string, uri: string, limits: Limits): boolean {
  try {
    return (
      /\}\s*\{/.test(line) &&
      new DocumentScanner(uri, limits, false).push(line.slice(0, MAX_ARRAY_RECORD_LENGTH)).length > 1
    );
  } catch {
    return false;
  }
}

/** A file of one line that is an array: Howdah writes such a part for a partition of one pair. */
function isLoneRecord(line: string, uri: string): boolean {
  return /\.(jsonl|ndjson)(\.\w+)?$/i.test(uri) && (/\/part-\d[^/]*$/.test(uri) || !/^\[\s*\{/.test(line));
}

/** Whether the lines break at a place where a document could. */
function isOpen(first: string, second: string): boolean {
  return /[[{,:]$/.test(first) || /^[\]},]/.test(second);
}

function isValue(line: string, limits: Limits): boolean {
  try {
    parseJson(line, limits);
    return true;
  } catch {
    return false;
  }
}

async function firstLines(pieces: AsyncIterable<string>, limits: Limits): Promise<{ first: string; second: string }> {
  let text = '';
  let lineBreaks = 0;
  for await (const piece of pieces) {
    const added = text === '' ? piece.trimStart() : piece;
    text += added;
    // A pipe may be slow to give more, and a whole object on the first line settles it.
    if (text === added && isValue(/^(\{.*)[\r\n]/.exec(text)?.[1] ?? '', limits)) break;
    const ends = /[\r\n]\s*\S/g;
    while (lineBreaks < 2 && ends.test(added)) lineBreaks++;
    if (lineBreaks === 2 || text.length > 2 * MAX_ARRAY_RECORD_LENGTH) break;
  }
  const [first, second = ''] = text.split(/[\r\n]\s*/, 2);
  return { first: first.trimEnd(), second: second.trimEnd() };
}
