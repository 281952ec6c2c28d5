import { HowdahError } from '../../base/errors.js';
import { isPair } from '../../base/lists.js';
import { invalidOption } from '../../base/options.js';
import { preview } from '../../base/text/preview.js';
import type { Pair } from '../../containers/sequence/pair-reader.js';
import { type Layout, misfit, PairWriter, settleLayout } from '../../containers/sequence/pair-writer.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import { classOf, inferWritable } from '../../schema/writables/infer.js';
import { javaName } from '../../schema/writables/registry.js';
import type { SequenceWriteOptions } from './options.js';

export class SequenceOutputFormat extends FileOutputFormat<Pair, SequenceWriteOptions> {
  /** As in Hadoop, the header names the codec and the part's name does not. */
  protected extension(): string {
    return '';
  }

  protected override async settle(job: WriteJob<SequenceWriteOptions>, sample: () => Promise<Pair[]>): Promise<Layout> {
    const options = settleLayout(job.options, job);
    const pairs = options.keyClass && options.valueClass ? [] : (await sample()).map(asPair);
    return {
      ...options,
      keyClass: settleClass('keyClass', options.keyClass, pairs),
      valueClass: settleClass('valueClass', options.valueClass, pairs),
    };
  }

  protected async createWriter(
    part: OutputPart,
    job: WriteJob<SequenceWriteOptions>,
  ): Promise<RecordWriter<Pair, void>> {
    const writer = await PairWriter.open(await part.create(), job.options as Layout, job);
    return {
      write(batch) {
        writer.appendAll(...unzip(batch));
        return writer.drain();
      },
      close: () => writer.close(),
    };
  }
}

function unzip(batch: Pair[]): [keys: unknown[], values: unknown[]] {
  const keys = new Array(batch.length);
  const values = new Array(batch.length);
  for (let i = 0; i < batch.length; i++) {
    keys[i] = asPair(batch[i])[0];
    values[i] = batch[i][1];
  }
  return [keys, values];
}

function settleClass(option: 'keyClass' | 'valueClass', given: unknown, pairs: Pair[]): string {
  if (typeof given === 'string' && given) return javaName(given);
  if (given !== undefined) throw invalidOption(option, "the name of a Writable class, such as 'Text'", given);
  const side = option === 'keyClass' ? 0 : 1;
  for (const pair of pairs) {
    try {
      classOf(pair[side]);
    } catch (error) {
      throw misfit(pair, option, 'a SequenceFile', error);
    }
  }
  return inferWritable(pairs.map((pair) => pair[side]));
}

export function asPair(record: unknown): Pair {
  if (isPair(record)) return record as Pair;
  const advice = 'Map each record to one, such as [null, record], or use saveAsObjectFile.';
  throw new HowdahError('TYPE_MISMATCH', `The record ${preview(record)} is not a [key, value] pair. ${advice}`);
}
