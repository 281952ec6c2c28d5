import { invalidOption } from '../../base/options.js';
import { PairWriter, settleLayout } from '../../containers/sequence/pair-writer.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import { JavaStreamWriter, type StreamOptions } from '../../schema/java/stream-writer.js';
import { inferType, shapeOf } from '../../schema/java/types.js';
import { IO } from '../../schema/writables/writable.js';
import type { ObjectWriteOptions } from './options.js';

type Settled = ObjectWriteOptions & StreamOptions;

/** Spark puts ten records in a stream, but reads any number. Each stream describes its classes anew. */
const STREAM_BYTES = 32 * 1024;

export class ObjectOutputFormat extends FileOutputFormat<unknown, ObjectWriteOptions> {
  protected extension(): string {
    return '';
  }

  protected override async settle(
    job: WriteJob<ObjectWriteOptions>,
    sample: () => Promise<unknown[]>,
  ): Promise<Settled> {
    const options = settleLayout(job.options, job);
    const { scalaVersion = '2.13', doubles = false } = options;
    if (!['2.12', '2.13'].includes(scalaVersion)) throw invalidOption('scalaVersion', "'2.12' or '2.13'", scalaVersion);
    // Spark never reads a checkpoint, so its types are not worth a sampling job.
    const trees = (job.classes ? [] : await sample()).filter((record) => shapeOf(record) === 'tree');
    return { ...options, scalaVersion, doubles, type: inferType(trees, doubles) };
  }

  protected async createWriter(
    part: OutputPart,
    job: WriteJob<ObjectWriteOptions>,
  ): Promise<RecordWriter<unknown, void>> {
    const layout = { ...job.options, keyClass: `${IO}NullWritable`, valueClass: `${IO}BytesWritable` };
    const writer = await PairWriter.open(await part.create(), layout, job);
    const stream = new JavaStreamWriter(job.options as Settled, job.classes);
    return {
      write(batch) {
        for (const record of batch) {
          stream.add(record);
          if (stream.size >= STREAM_BYTES) writer.append(null, stream.finish());
        }
        return writer.drain();
      },
      close() {
        if (stream.count > 0) writer.append(null, stream.finish());
        return writer.close();
      },
    };
  }
}
