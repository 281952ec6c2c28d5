import type { KeyOfType } from '../../base/conf/settings/index.js';
import { HowdahError } from '../../base/errors.js';
import { isPair } from '../../base/lists.js';
import { withCodesResolved } from '../../containers/text/escapes.js';
import { mapLines } from '../../containers/text/lines.js';
import { textOf } from '../../containers/text/text-of.js';
import type { ReadJob, WriteJob } from '../../datasets/format.js';
import type { InputFile } from '../../stores/input-file.js';
import { LineInputFormat, withDelimiter } from './input.js';
import type { KeyValueReadOptions, KeyValueWriteOptions } from './options.js';
import { TextOutputFormat } from './output.js';

function separatorOf(
  { options, conf }: ReadJob<KeyValueReadOptions> | WriteJob<KeyValueWriteOptions>,
  key: KeyOfType<'string'>,
): string {
  const separator = options.separator ?? conf.setting(key) ?? '\t';
  if (typeof separator === 'string' && separator !== '') return withCodesResolved(separator);
  throw new HowdahError('INVALID_ARGUMENT', 'The option separator must be one or more characters.');
}

/** Cuts each line at its first separator. As in Hadoop, a line without one is a key with an empty value. */
export class KeyValueInputFormat extends LineInputFormat<[string, string], KeyValueReadOptions> {
  protected readFile(file: InputFile, job: ReadJob<KeyValueReadOptions>): AsyncIterable<[string, string][]> {
    const separator = separatorOf(job, 'mapreduce.input.keyvaluelinerecordreader.key.value.separator');
    function cut(line: string): [string, string] {
      const at = line.indexOf(separator);
      return at < 0 ? [line, ''] : [line.slice(0, at), line.slice(at + separator.length)];
    }
    return mapLines(file, withDelimiter(job), ({ lines }) => lines.map(cut));
  }
}

/** Writes pairs as Hadoop's TextOutputFormat does: a null key or value is left out, and the separator with it. */
export class KeyValueOutputFormat extends TextOutputFormat<KeyValueWriteOptions> {
  protected override linesOf(batch: unknown[], job: WriteJob<KeyValueWriteOptions>): string[] {
    const separator = separatorOf(job, 'mapreduce.output.textoutputformat.separator');
    return batch.map((record) => {
      if (!isPair(record)) {
        throw new HowdahError('TYPE_MISMATCH', `The keyvalue format writes pairs, not ${textOf(record).slice(0, 80)}.`);
      }
      const parts = record.filter((part) => part !== null).map(textOf);
      const line = parts.join(separator);
      if (parts.length === 2 && line.indexOf(separator) < parts[0].length) {
        const key = JSON.stringify(parts[0].slice(0, 80));
        const problem = `The key ${key} holds the separator or ends with its start, so it would read back cut.`;
        throw new HowdahError('BAD_RECORD', `${problem} Set the option separator to something else.`);
      }
      return line;
    });
  }
}
