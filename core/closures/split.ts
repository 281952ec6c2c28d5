// Cutting a line into fields is the commonest step of a job, and V8 leaves compiled code for every `split`. In the
// functions that a worker compiles, `line.split(',')` becomes a call of `quickSplit`. No built-in is changed.

/** As long as the word `split`, so that the columns in a stack trace stay right. */
export const SPLIT = '$plit';

/** V8's own `split` catches up on long text. */
const MAX_TEXT_LENGTH = 2048;
const ends = new Int32Array(MAX_TEXT_LENGTH + 1);

/** Gives what `text.split(separator)` gives, whatever the two are. */
export function quickSplit(text: string, separator: string): string[] {
  if (typeof text !== 'string' || typeof separator !== 'string' || separator === '' || text.length > MAX_TEXT_LENGTH)
    return text.split(separator);
  let count = 0;
  for (let end = text.indexOf(separator); end >= 0; end = text.indexOf(separator, end + separator.length)) {
    ends[count++] = end;
  }
  ends[count++] = text.length;
  const fields = new Array<string>(count);
  for (let i = 0, start = 0; i < count; start = ends[i++] + separator.length) fields[i] = text.slice(start, ends[i]);
  return fields;
}

const STRING = String.raw`'(?:[^'\\\n]|\\[^])*'|"(?:[^"\\\n]|\\[^])*"`;
const NAME = String.raw`[A-Za-z_$][\w$]*`;
/** Where an expression starts: after an opening bracket, an operator or one of a few keywords. */
const START = String.raw`(?<=(?:[(\[{,;:=>?]|\.\.\.|[\s;{}](?:return|of|yield)\s)\s*)(?!super\b)`;
/** Such as `line`, `row.tags`, `pair[1]` or `line.trim()`. */
const RECEIVER = String.raw`${NAME}(?:\.${NAME}|\[\w+\]|\(\))*`;
/** Past a slash or a backquote only a parser can tell code from text, and loading one takes longer than a small job. */
const TOKENS = String.raw`${STRING}|//.*|[/\x60][^]*|${START}(${RECEIVER})\.split\((${STRING}|${NAME})\)`;

/** Rewrites the calls that are plainly such, and leaves any other to V8. */
export function withQuickSplit(text: string): string {
  if (!text.includes('.split(') || text.includes(SPLIT)) return text;
  return text.replace(new RegExp(TOKENS, 'g'), (token, receiver, separator) =>
    receiver ? `${SPLIT}(${receiver},${separator})` : token,
  );
}
