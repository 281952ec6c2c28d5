import type { InputFile } from '../../stores/input-file.js';
import type { InputFormat, ReadJob, Split } from '../format.js';
import { addFields } from '../partition-folders.js';
import { FileSource } from './file-source.js';

/**
 * The base of formats that read files. It lists them, cuts splits, skips bad data and gives each failure its file.
 *
 * @example
 * class Sizes extends FileInputFormat<number> {
 *   protected override isSplittable() {
 *     return false;
 *   }
 *   protected async *readFile(file: InputFile) {
 *     yield [file.size];
 *   }
 * }
 * await sc.hadoopFile('logs', new Sizes()).collect();
 */
export abstract class FileInputFormat<T, Options = object>
  extends FileSource<Options>
  implements InputFormat<T, Options>
{
  /** Yields the records that this task owns. */
  protected abstract readFile(file: InputFile, job: ReadJob<Options>): AsyncIterable<T[]>;

  read(split: Split, job: ReadJob<Options>): AsyncIterableIterator<T[]> {
    const { columns } = job.options as { columns?: unknown };
    return this.eachFile(split, job, (file, range) => {
      const fields = range.fields?.filter(([name]) => !Array.isArray(columns) || columns.includes(name));
      return {
        items: this.readFile(file, job),
        visit: fields?.length ? (batch) => addFields(batch, fields) : undefined,
      };
    });
  }
}
