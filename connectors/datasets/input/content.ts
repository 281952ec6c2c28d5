import { constants } from 'node:buffer';
import { limitExceeded, limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { InputFile } from '../../stores/input-file.js';

/** A file's bytes, in one allocation. */
export async function contentOf(file: InputFile, job: IoContext): Promise<Buffer> {
  const limits = limitsOf(job.conf);
  // A store knows a file's size, but an archive can claim any.
  if ('entryName' in file && file.size > limits.record) {
    throw limitExceeded(limits, 'record', `The entry ${file.uri}, of ${file.size} bytes,`);
  }
  if (file.size > constants.MAX_LENGTH) {
    const problem = `${file.uri} (${file.size} bytes) does not fit in one Buffer.`;
    throw new HowdahError('LIMIT_EXCEEDED', `${problem} Read it in pieces with binaryRecords.`, { uri: file.uri });
  }
  const content = Buffer.allocUnsafeSlow(file.size);
  let length = 0;
  for await (const chunk of file.read()) length += chunk.copy(content, length);
  return content.subarray(0, length);
}
