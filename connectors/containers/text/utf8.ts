import { peeked } from '../../base/bytes/chunks.js';
import { detectEncoding, SAMPLE_SIZE, utf8 } from '../../base/text/encodings.js';
import { shareOf } from '../../codecs/files.js';
import type { InputFile } from '../../stores/input-file.js';
import { readText, type TextJob } from './lines.js';

export const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const NOT_UTF8 = Buffer.of(0xff);

/**
 * The whole file as UTF-8, which may start with a byte-order mark. The caller checks it: a file in UTF-8 passes as it
 * is, and where bad records are skipped, what does not decode in another encoding becomes a byte that UTF-8 lacks.
 * Each chunk is valid only until the next is asked for.
 */
export async function* readUtf8(file: InputFile, job: TextJob & { options: { skipBad?: string } }) {
  const chunks = await peeked((await shareOf({ ...file, start: 0, end: file.size }, job)).chunks, SAMPLE_SIZE);
  try {
    if ((await detectEncoding(chunks.head, job.options.encoding)).encoding === utf8) return yield* chunks;
  } finally {
    await chunks.return();
  }
  yield BYTE_ORDER_MARK;
  for await (const text of readText(file, job, { markInvalid: job.options.skipBad !== undefined })) {
    if (text.isWellFormed()) yield Buffer.from(text);
    else {
      const parts = text.split(/\p{Surrogate}/u).flatMap((part) => [NOT_UTF8, Buffer.from(part)]);
      yield Buffer.concat(parts.slice(1));
    }
  }
}
