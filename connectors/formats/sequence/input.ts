import type { Pair } from '../../containers/sequence/pair-reader.js';
import { holdsJavaObjects, SequenceFile } from '../../containers/sequence/sequence-file.js';
import type { ReadJob, SourceDescription } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';
import { dataOfMapFile } from './map-folder.js';
import type { SequenceReadOptions } from './options.js';

/** Reads SequenceFiles and MapFiles. */
export class SequenceInputFormat extends FileInputFormat<Pair, SequenceReadOptions> {
  protected override fileOfFolder(names: string[]): string | undefined {
    return dataOfMapFile(names);
  }

  protected async *readFile(file: InputFile, job: ReadJob<SequenceReadOptions>): AsyncGenerator<Pair[]> {
    yield* (await SequenceFile.open(file, job)).ownPairs();
  }

  async describe(job: ReadJob<SequenceReadOptions>): Promise<SourceDescription> {
    const file = await this.firstFile(job);
    if (!file) return {};
    const sequence = await SequenceFile.open(file, job);
    const { details, ...description } = sequence.describe();
    return {
      ...description,
      details: (await holdsJavaObjects(sequence)) ? { ...details, javaObjects: true } : details,
    };
  }
}
