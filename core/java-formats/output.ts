import { HowdahError } from '../../connectors/base/index.js';
import { codecClassOf, DataOutput, inferWritable, javaName, resolveWritable } from '../../connectors/hadoop-wire.js';
import type { RecordWriter, SaveSource, TaskAttempt, Writable, WriteJob } from '../../connectors/index.js';
import { asPair, type Pair } from '../records/pair.js';
import type { JavaFormatOptions } from './index.js';
import { type JavaFormat, qualified, Request, settle } from './request.js';

export interface JavaSave {
  format: JavaFormat;
  /** `folder` is where tasks write. It is the target, unless it will replace the target. */
  plan: { saveId: string; keyClass: string; valueClass: string; folder?: string; target?: string };
}

type Job = WriteJob<JavaFormatOptions>;

function withCodec(job: Job): Job {
  const { codec } = job.options;
  if (codec === undefined) return job;

  const key = 'mapreduce.output.fileoutputformat.compress';
  return {
    ...job,
    conf: job.conf.with({ [key]: true, [`${key}.codec`]: codecClassOf(codec) }),
  };
}

export async function setUp(className: string, job: Job, source: SaveSource<Pair>): Promise<JavaSave | 'skip'> {
  const { mode = 'error', keyClass, valueClass } = job.options;
  const unsupported = ['singleFile', 'partitionBy'].find((option) => Reflect.get(job.options, option));
  if (unsupported || !['error', 'overwrite', 'ignore'].includes(mode)) {
    throw new HowdahError(
      'UNSUPPORTED',
      `A Java OutputFormat cannot save with ${unsupported ?? `the mode '${mode}'`}.`,
    );
  }
  const format = await settle(className, job);
  const sample = keyClass && valueClass ? [] : (await source.sample()).map(asPair);
  const plan = {
    saveId: job.jobId.replace(/\W/g, ''),
    keyClass: javaName(keyClass ?? inferWritable(sample.map(([key]) => key))),
    valueClass: javaName(valueClass ?? inferWritable(sample.map(([, value]) => value))),
    folder: job.path ? qualified(job.path, job) : undefined,
  };
  type Answer = { isSkipped?: boolean; folder?: string; target?: string };
  const { isSkipped, folder, target } = await Request.ask<Answer>(format, withCodec(job), {
    type: 'setUp',
    mode,
    ...plan,
  });
  return isSkipped ? 'skip' : { format, plan: { ...plan, folder, target } };
}

/** The receipt is the attempt's number, which is all that the driver needs to commit it. */
export async function open(
  job: Job,
  task: TaskAttempt,
  { format, plan }: JavaSave,
): Promise<RecordWriter<Pair, number>> {
  const [keys, values] = [resolveWritable(plan.keyClass, job), resolveWritable(plan.valueClass, job)];
  const request = await Request.open(
    format,
    { ...withCodec(job), signal: undefined },
    { type: 'write', ...plan, ...task },
  );
  // The only answer comes at the end, or as soon as something fails.
  const outcome = request.read();
  let hasFailed = false;
  outcome.catch(() => {
    hasFailed = true;
  });
  const output = new DataOutput();
  function add(writable: Writable, value: unknown, option: string): void {
    const at = output.claim(4);
    try {
      writable.write(value, output);
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      throw new HowdahError(error.code, `${error.message} Set the option ${option} to a class that holds it.`);
    }
    output.view.setUint32(at, output.length - at - 4);
  }
  return {
    async write(batch) {
      if (hasFailed) await outcome;
      for (const record of batch) {
        const [key, value] = asPair(record);
        add(keys, key, 'keyClass');
        add(values, value, 'valueClass');
      }
      await request.write({ type: 'records' }, [output.take()]);
    },
    async close() {
      request.write({ type: 'close' });
      await outcome.finally(request.close);
      return task.attempt;
    },
    async abort() {
      // The driver removes the save's folder next, so the writer must be out of it by then.
      request.write({ type: 'close' });
      await outcome.catch(() => {}).finally(request.close);
    },
  };
}

export async function finish(
  step: { type: 'commit' | 'abort'; attempts?: number[] },
  job: Job,
  { format, plan }: JavaSave,
): Promise<void> {
  await Request.ask(format, withCodec(job), { ...step, ...plan });
}
