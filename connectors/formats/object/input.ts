import { limitsOf } from '../../base/conf/limits.js';
import { corrupt, HowdahError } from '../../base/errors.js';
import { hasObjectFileClasses, SequenceFile } from '../../containers/sequence/sequence-file.js';
import type { ReadJob, SourceDescription } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import { JavaStreamReader, type Surroundings } from '../../schema/java/stream-reader.js';
import type { DataInput } from '../../schema/writables/data-input.js';
import type { InputFile } from '../../stores/input-file.js';
import type { ObjectReadOptions } from './options.js';
import { unpickle } from './pickle.js';

type Job = ReadJob<ObjectReadOptions>;

/** Spark's object file: a SequenceFile in which each value is an array of records, in Java serialization. */
export class ObjectInputFormat extends FileInputFormat<unknown, ObjectReadOptions> {
  protected async *readFile(file: InputFile, job: Job): AsyncGenerator<unknown[]> {
    const sequence = await SequenceFile.open(file, job);
    if (!hasObjectFileClasses(sequence)) {
      const { keyClass, valueClass } = sequence.header;
      const message = `This is not an object file: it holds ${keyClass} and ${valueClass}. Read it with sequenceFile.`;
      throw new HowdahError('TYPE_MISMATCH', message);
    }
    const surroundings = { limits: limitsOf(job.conf), classes: job.classes, warn: job.warn.bind(job) };
    const groups = { read: (input: DataInput) => readGroup(input, surroundings, job.options.pickled) };
    for await (const pairs of sequence.ownPairs(groups)) {
      const records = ([] as unknown[]).concat(...pairs.map(([, group]) => group));
      if (records.length > 0) yield records;
    }
  }

  async describe(job: Job): Promise<SourceDescription> {
    const file = await this.firstFile(job);
    if (!file) return {};
    const { codec, details } = (await SequenceFile.open(file, job)).describe();
    return { codec, details };
  }
}

function readGroup(input: DataInput, surroundings: Surroundings, pickled?: boolean): unknown[] {
  if (input.readInt() !== input.remaining) throw corrupt('A value has the wrong length.');
  const group = asRecords(new JavaStreamReader(input, surroundings).read());
  if (!pickled) return group;
  return group.flatMap((batch) => {
    if (Buffer.isBuffer(batch)) return asRecords(unpickle(batch, surroundings.limits));
    throw new HowdahError('TYPE_MISMATCH', 'This object file does not hold pickles. Leave out the option pickled.');
  });
}

function asRecords(group: unknown): unknown[] {
  if (Buffer.isBuffer(group)) return [...new Int8Array(group)]; // From an RDD[Byte].
  if (Array.isArray(group)) return group;
  throw corrupt('A value of an object file is not an array of records.');
}
