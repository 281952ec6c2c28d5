import { chain, HowdahError, preview, type Segment } from '../../connectors/base/index.js';
import type { FormReport } from '../../connectors/datasets/index.js';
import { type InputFormat, inputFormats, loadFormat, type Split } from '../../connectors/index.js';
import { type Batches, generated } from '../records/batches.js';
import { decodeBlocks } from '../records/decode-block.js';
import { type Call, ioOf } from '../task/operator.js';
import { FORM_REPORT } from '../task/protocol.js';

export interface ReadArgs {
  format: string | InputFormat;
  path: string | string[];
  options: object;
  /** For a checkpoint: the classes of its records, which travel with the job by being here. */
  classes?: unknown[];
}

export function readSplit({ format, path, options, classes }: ReadArgs, { data, task }: Call): Batches {
  const reportForms = (report: FormReport) => task.report(FORM_REPORT, report);
  function visit(batch: unknown[]): void {
    if (!Array.isArray(batch)) {
      throw new HowdahError('TYPE_MISMATCH', `An InputFormat must yield arrays of records, not ${preview(batch)}.`);
    }
    task.metrics.recordsRead += batch.length;
  }
  async function* open(): AsyncGenerator<Segment<unknown[]>> {
    const job = { ...ioOf(task), reportForms, path, options, classes: classes && task.classes };
    yield { items: (await loadFormat(inputFormats, format)).read(data as Split, job), visit };
  }
  return chain(open());
}

/** Each item that it gives is a whole column batch. */
export async function* readColumns({ format, path, options }: ReadArgs, { data, task }: Call): Batches {
  const { readAsColumns } = await import('../../connectors/datasets/conversion/index.js');
  for await (const batch of readAsColumns(format as string, data as Split, { ...ioOf(task), path, options })) {
    task.metrics.recordsRead += batch.length;
    yield [batch];
  }
}

/** Gives the number of records in a split, for a format that can count them without making them. */
export async function* countSplit({ format, path, options }: ReadArgs, { data, task }: Call): Batches {
  const input = await loadFormat(inputFormats, format);
  const count = (await input.count?.(data as Split, { ...ioOf(task), path, options })) as number;
  task.metrics.recordsRead += count;
  yield [count];
}

/** Records that the driver encoded. */
export function* readBlocks(_: undefined, { data, task }: Call): Batches {
  for (const blocks of data as Uint8Array[]) yield* decodeBlocks(blocks, task.classes);
}

/** A part of records that travelled with the job's closures. */
export function readItems({ items }: { items: unknown[] }, { data }: Call): Batches {
  const [from, to] = data as [number, number];
  return generated(to - from, (i) => items[from + i]);
}

export function readRange({ start, step }: { start: number; step: number }, { data }: Call): Batches {
  const [from, to] = data as [number, number];
  return generated(to - from, (i) => start + (from + i) * step);
}
