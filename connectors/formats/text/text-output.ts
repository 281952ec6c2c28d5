import { codecExtension } from '../../codecs/files.js';
import { base64 } from '../../support/base64.js';
import { FileOutputFormat, type OutputPart } from '../files/file-output-format.js';
import type { RecordWriter, WriteJob, WriteOptions } from '../format.js';
import { stringifyJson } from '../json/stringify.js';
import { encodingNamed } from './encodings.js';
import type { TextWriteOptions } from './options.js';
import { encodeDelimiter } from './terminators.js';
import { lineWriter } from './text-sink.js';

/** A string as it is, a Date in ISO form, bytes in base64, and anything else as JSON. */
export function textOf(record: unknown): string {
  if (typeof record === 'string') return record;
  if (record instanceof Uint8Array) return base64(record);
  const json = stringifyJson(record);
  return json.startsWith('"') ? JSON.parse(json) : json;
}

export class TextOutputFormat<Options extends TextWriteOptions> extends FileOutputFormat<unknown, Options> {
  protected linesOf(batch: unknown[], _job: WriteJob<Options>): string[] {
    return batch.every((record) => typeof record === 'string') ? batch : batch.map(textOf);
  }

  protected extension({ codec }: Options & WriteOptions): string {
    return codecExtension(codec);
  }

  protected override async settle({ options }: WriteJob<Options>): Promise<Options & WriteOptions> {
    encodeDelimiter(await encodingNamed(options.encoding), options.delimiter ?? '\n');
    return options;
  }

  protected async createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<unknown, void>> {
    return lineWriter(await part.create(), job.options, (batch) => this.linesOf(batch, job), job.options.delimiter);
  }
}
