import { limitsOf } from '../../connectors/base/index.js';
import { DataInput, JavaStreamReader, resolveWritable, splitAtCommas } from '../../connectors/hadoop-wire.js';
import type { ReadJob, Split, Writable } from '../../connectors/index.js';
import type { JavaFormatOptions } from './index.js';
import { type JavaFormat, qualified, Request, settle } from './request.js';

export interface JavaSplit extends Split {
  format: JavaFormat;
  paths: string[];
  splitClass: string;
  bytes: Uint8Array;
}

type Job = ReadJob<JavaFormatOptions>;

/** RecordBatches.java gives this for the class of anything that is not a Writable. */
const SERIALIZABLE = 'java.io.Serializable';
const FIELD_HEADER = 6;

/** The options of every reader, as the settings that Hadoop's file formats take them from. */
function withReadSettings(job: Job): Job {
  const { splitSize, recursive } = job.options;
  const prefix = 'mapreduce.input.fileinputformat';
  const conf = {
    ...(splitSize ? { [`${prefix}.split.maxsize`]: splitSize, [`${prefix}.split.minsize`]: splitSize } : {}),
    ...(recursive ? { [`${prefix}.input.dir.recursive`]: true } : {}),
  };
  return { ...job, conf: job.conf.with(conf) };
}

export async function getSplits(className: string, job: Job): Promise<JavaSplit[]> {
  const format = await settle(className, job);

  const listed = [job.path].flat().flatMap(splitAtCommas);
  const paths = listed.filter(Boolean).map((path) => qualified(path, job));
  const { minPartitions = 1, splitSize } = job.options;
  const question = { type: 'splits', paths, minPartitions, splitSize };
  type Answer = { splits: (Split & { className: string })[] };
  const { splits, blobs } = await Request.ask<Answer>(format, withReadSettings(job), question);
  return splits.map(({ className: splitClass, ...split }, i) => ({
    ...split,
    format,
    paths,
    splitClass,
    bytes: blobs[i],
  }));
}

export async function* read(split: JavaSplit, job: Job): AsyncGenerator<[unknown, unknown][]> {
  const { format, paths, splitClass, bytes } = split;
  const limits = limitsOf(job.conf);
  const input = new DataInput(limits, job.options);
  const serialized = { read: () => new JavaStreamReader(input, { limits, warn: job.warn }).read() };
  const readers: Pick<Writable, 'read'>[] = [];
  const request = await Request.open(format, withReadSettings(job), { type: 'read', paths, splitClass }, [bytes]);
  try {
    for (;;) {
      const { type, classes, blobs } = await request.read<{ type: string; classes: string[] }>();
      if (type === 'end') break;
      for (const name of classes.slice(readers.length))
        readers.push(name === SERIALIZABLE ? serialized : resolveWritable(name, job));
      const [batch] = blobs;
      const pairs: [unknown, unknown][] = [];
      let at = 0;
      const next = (): unknown => {
        const reader = readers[batch.readUInt16BE(at)];
        const start = at + FIELD_HEADER;
        at = start + batch.readUInt32BE(at + 2);
        return input.readExactly(reader, start, at);
      };
      for (input.reset(batch); at < batch.length; ) pairs.push([next(), next()]);
      yield pairs;
    }
    job.metrics.bytesRead += split.length ?? 0;
  } finally {
    request.close();
  }
}
