import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { limitExceeded, limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { wholeOption } from '../../base/options.js';
import { codecOfName, decompressed } from '../../codecs/files.js';
import type { ReadJob } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import { evenStarts } from '../../datasets/input/splits.js';
import type { InputFile } from '../../stores/input-file.js';
import type { FixedLengthReadOptions } from './options.js';

const BATCH_BYTES = 64 * 1024;
const BATCH_RECORDS = 4096;

type Job = ReadJob<FixedLengthReadOptions>;

/** Records of `recordLength` bytes, with nothing between them. */
export class FixedLengthInputFormat extends FileInputFormat<Buffer, FixedLengthReadOptions> {
  protected override async splitStarts(file: InputFile, splitSize: number, job: Job): Promise<number[]> {
    const length = recordLength(job);
    if (codecOf(file, job) !== 'none') return [0];
    return evenStarts(file.size, Math.max(length, splitSize - (splitSize % length)));
  }

  protected async *readFile(file: InputFile, job: Job): AsyncGenerator<Buffer[]> {
    const length = recordLength(job);
    const codec = codecOf(file, job);
    const chunks =
      codec === 'none' ? file.read(file.start, file.end) : decompressed(file, { ...job, options: { codec } });
    const reader = new ChunkReader(chunks, file.start);
    const batchSize = Math.min(BATCH_RECORDS, Math.ceil(BATCH_BYTES / length));
    try {
      while (await reader.fill(length)) {
        const batch: Buffer[] = [];
        for (; batch.length < batchSize && reader.available >= length; reader.at += length) {
          batch.push(reader.buffer.subarray(reader.at, reader.at + length));
        }
        yield batch;
      }
      if (reader.available === 0) return;
      const problem = `The last record has ${reader.available} bytes, not ${length}.`;
      const place = { uri: file.uri, offset: reader.offset };
      const error = new HowdahError('BAD_RECORD', `${problem} The file is cut, or recordLength is wrong.`, place);
      file.badRecord(error, reader.buffer.subarray(reader.at));
    } finally {
      await reader.close();
    }
  }
}

/** Magic bytes prove nothing here, as a record can start with any. */
function codecOf(file: InputFile, { options }: Job): string {
  return options.codec ?? codecOfName(file.uri)?.name ?? 'none';
}

function recordLength({ options, conf }: Job): number {
  const given = options.recordLength ?? (conf.setting('fixedlengthinputformat.record.length') || undefined);
  const length = wholeOption('The option recordLength', given, 1);
  const limits = limitsOf(conf);
  if (length > limits.record) throw limitExceeded(limits, 'record', `A record of ${length} bytes`);
  return length;
}
