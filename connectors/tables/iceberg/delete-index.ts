// In the driver: which delete files apply to a data file.
import { append } from '../../base/lists.js';
import { keyOfValues } from '../lake/partitions.js';
import { type ContentFile, type Contents, type Entry, EQUALITY_DELETES, POSITION_DELETES } from './manifests.js';
import { activeFields } from './partition-spec.js';

/** The ids of the columns of a position delete file. */
export const [FILE_PATH_ID, POSITION_ID] = [2147483546, 2147483545];

export const isVector = ({ file_format }: ContentFile) => file_format.toLowerCase() === 'puffin';

/** The one data file that a delete file is for, if it is known to have only one. */
export function onlyTargetOf(file: ContentFile): string | undefined {
  if (file.content !== POSITION_DELETES) return undefined;
  const [min, max] = [file.lower_bounds?.get(FILE_PATH_ID), file.upper_bounds?.get(FILE_PATH_ID)];
  return file.referenced_data_file ?? (min && max?.equals(min) ? min.toString() : undefined);
}

const partitionKey = (specId: number, { partition }: ContentFile) => `${specId} ${keyOfValues(partition)}`;

export class DeleteIndex {
  readonly #byPath = new Map<string, Entry[]>();
  readonly #byPartition = new Map<string, Entry[]>();
  readonly #global: Entry[] = [];

  constructor(manifests: Contents[]) {
    for (const { specId, spec, entries } of manifests) {
      for (const entry of entries) {
        const file = entry.data_file;
        const target = onlyTargetOf(file);
        if (target !== undefined) append(this.#byPath, target, entry);
        else if (file.content === EQUALITY_DELETES && activeFields(spec).length === 0) this.#global.push(entry);
        else append(this.#byPartition, partitionKey(specId, file), entry);
      }
    }
  }

  deletesOf({ data_file: data, sequence_number: written }: Entry, specId: number): ContentFile[] {
    const inPartition = this.#byPartition.size > 0 && this.#byPartition.get(partitionKey(specId, data));
    const files = [...(this.#byPath.get(data.file_path) ?? []), ...(inPartition || []), ...this.#global]
      .filter(({ data_file: file, sequence_number: deleted }) =>
        // A commit can delete its own rows by position, but not by value.
        file.content === EQUALITY_DELETES ? written < deleted : written <= deleted && mayName(file, data.file_path),
      )
      .map((entry) => entry.data_file);
    // A vector holds all the positions that were deleted before it.
    return files.some(isVector) ? files.filter((file) => isVector(file) || file.content === EQUALITY_DELETES) : files;
  }
}

function mayName({ lower_bounds, upper_bounds }: ContentFile, path: string): boolean {
  const [min, max] = [lower_bounds?.get(FILE_PATH_ID), upper_bounds?.get(FILE_PATH_ID)];
  return !min || !max || (min.compare(Buffer.from(path)) <= 0 && max.compare(Buffer.from(path)) >= 0);
}
