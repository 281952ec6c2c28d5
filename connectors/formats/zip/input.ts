import { zipEntries } from '../../codecs/zip/entries.js';
import type { ReadJob } from '../../datasets/format.js';
import { contentOf } from '../../datasets/input/content.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';

/** `[name, content]` for every entry of an archive, whatever the archive is called: a JAR or a workbook is one too. */
export class ZipInputFormat extends FileInputFormat<[string, Buffer]> {
  protected override readonly opensArchives = false;

  protected async *readFile(archive: InputFile, job: ReadJob): AsyncGenerator<[string, Buffer][]> {
    for await (const entry of zipEntries(archive, job)) yield [[entry.entryName, await contentOf(entry, job)]];
  }
}
