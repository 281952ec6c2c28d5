import { messageOf } from '../../base/errors.js';
import type { OutputFormat, RecordWriter, WriteJob } from '../format.js';

/** Writes every batch and closes the writer; aborts it if either side fails. */
export async function drainInto<T, Receipt>(
  writer: RecordWriter<T, Receipt>,
  batches: AsyncIterable<T[]>,
): Promise<Receipt> {
  try {
    for await (const batch of batches) await writer.write(batch);
    return await writer.close();
  } catch (error) {
    await writer.abort?.();
    throw error;
  }
}

/** The failure that led here is the one to report, so a failure of the abort is only a warning. */
export async function abortSave<T>(output: OutputFormat<T>, job: WriteJob, state: unknown): Promise<void> {
  try {
    await output.abort?.({ ...job, signal: undefined }, state);
  } catch (failure) {
    job.warn(`Could not clean up after the failed save: ${messageOf(failure)}`);
  }
}
