import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import type { Pair } from '../../containers/sequence/pair-reader.js';
import { type Layout, PairWriter } from '../../containers/sequence/pair-writer.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import { IO } from '../../schema/writables/writable.js';
import { keyOrder } from './key-order.js';
import type { SequenceWriteOptions } from './options.js';
import { asPair, SequenceOutputFormat } from './output.js';

/** Each part is a folder: `data` has the sorted pairs, and `index` has every so many keys with their offsets. */
export class MapOutputFormat extends SequenceOutputFormat {
  protected override readonly writesFolders = true;

  protected override async settle(job: WriteJob<SequenceWriteOptions>, sample: () => Promise<Pair[]>): Promise<Layout> {
    const layout = await super.settle(job, sample);
    keyOrder(layout.keyClass);
    return layout;
  }

  protected override async createWriter(
    part: OutputPart,
    job: WriteJob<SequenceWriteOptions>,
  ): Promise<RecordWriter<Pair, void>> {
    const layout = job.options as Layout;
    const { keyClass } = layout;
    const compare = keyOrder(keyClass);
    const interval = job.conf.setting('io.map.index.interval');
    const data = await PairWriter.open(await part.create('data'), layout, job);
    const indexLayout: Layout = {
      keyClass,
      valueClass: `${IO}LongWritable`,
      compressionType: 'block',
      codec: 'deflate',
    };
    const index = await PairWriter.open(await part.create('index'), indexLayout, job);
    let previous: unknown;
    let indexedPosition = -1;
    let sinceIndexed = Infinity;
    return {
      async write(batch) {
        for (const [key, value] of batch.map(asPair)) {
          const { position } = data;
          data.append(key, value);
          if (indexedPosition >= 0 && compare(previous, key) > 0) throw outOfOrder(previous, key);
          // In a file of blocks, the position moves only with each block.
          if (sinceIndexed >= interval && position > indexedPosition) {
            index.append(key, position);
            indexedPosition = position;
            sinceIndexed = 0;
          }
          sinceIndexed++;
          previous = key;
        }
        await data.drain();
        await index.drain();
      },
      async close() {
        await data.close();
        await index.close();
      },
    };
  }
}

function outOfOrder(previous: unknown, key: unknown): HowdahError {
  // Strings can be in JavaScript's order and yet not in that of their bytes.
  const byBytes = typeof key === 'string' && (previous as string) < key;
  const advice = `Call ${byBytes ? 'sortBy(([key]) => Buffer.from(key))' : 'sortByKey()'} before saving.`;
  const found = `${preview(key)} comes after ${preview(previous)}`;
  return new HowdahError('INVALID_ARGUMENT', `The keys of a MapFile must be sorted, but ${found}. ${advice}`);
}
