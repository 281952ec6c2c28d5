import { constants } from 'node:buffer';
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { codecOfFile } from '../../codecs/files.js';
import { readText } from '../../containers/text/lines.js';
import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { ReadJob } from '../../datasets/format.js';
import { contentOf } from '../../datasets/input/content.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';

/** The base of formats that have one record, `[uri, content]`, for each file. */
abstract class WholeInputFormat<Content, Options> extends FileInputFormat<[string, Content], Options> {
  protected override readonly combinesFiles = true;
  protected override readonly readsEmptyFiles = true;

  protected override isSplittable(): boolean {
    return false;
  }
}

export class WholeTextInputFormat extends WholeInputFormat<string, WholeTextReadOptions> {
  protected async *readFile(file: InputFile, job: ReadJob<WholeTextReadOptions>): AsyncGenerator<[string, string][]> {
    const most = Math.min(limitsOf(job.conf).record, constants.MAX_STRING_LENGTH);
    if (file.size > most && !(await codecOfFile(file, job))) return file.badRecord(tooLong(file, most));
    const pieces: string[] = [];
    let length = 0;
    try {
      for await (const piece of readText(file, job)) {
        length += piece.length;
        if (length > most) return file.badRecord(tooLong(file, most));
        pieces.push(piece);
      }
    } catch (error) {
      if (error instanceof HowdahError && error.code === 'BAD_RECORD') return file.badRecord(error);
      throw error;
    }
    yield [[file.uri, pieces.join('')]];
  }
}

function tooLong({ uri, size }: InputFile, most: number): HowdahError {
  const raise = most < constants.MAX_STRING_LENGTH ? ', or raise howdah.limit.record' : '';
  const advice = `Read it by line with textFile or as bytes with binaryFiles${raise}.`;
  const problem = `${uri} (${size} bytes) holds more text than the ${most} that one string may.`;
  return new HowdahError('LIMIT_EXCEEDED', `${problem} ${advice}`, { uri });
}

/** The bytes as they are stored: as in Spark, a compressed file stays compressed. */
export class BinaryInputFormat extends WholeInputFormat<Buffer, object> {
  protected async *readFile(file: InputFile, job: ReadJob): AsyncGenerator<[string, Buffer][]> {
    yield [[file.uri, await contentOf(file, job)]];
  }
}
