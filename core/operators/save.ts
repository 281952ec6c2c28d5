import { type ColumnBatch, drainInto, writeColumnsTo } from '../../connectors/datasets/index.js';
import { loadFormat, type OutputFormat, outputFormats, type RecordWriter } from '../../connectors/index.js';
import { BlockFile } from '../collections/block-file.js';
import type { Batches } from '../records/batches.js';
import { type Call, ioOf } from '../task/operator.js';

export interface SaveTarget {
  format: string | OutputFormat;
  path: string;
  options: object;
  keepsClasses?: boolean;
  /** Each item of the input is a whole column batch. */
  byColumns?: boolean;
}

export interface SaveArgs extends SaveTarget {
  jobId: string;
  /** What the format's `setUp` gave. */
  state: unknown;
}

/** A piece of a file, waiting in a temporary file for its turn. */
export interface SavedPiece {
  path: string;
  length: number;
  receipt: unknown;
}

/** Writes a partition, and gives its receipt. */
export async function* save(args: SaveArgs, call: Call): Batches {
  const output = await loadFormat(outputFormats, args.format);
  const writer = await output.open(
    jobOf(args, call),
    { partition: call.partition, attempt: call.task.attempt },
    args.state,
  );
  yield [await drain(writer, args, call)];
}

/** Encodes a partition as a piece of one file. `prefix` starts the name of its temporary file. */
export async function* savePiece(args: SaveArgs & { prefix: string }, call: Call): Batches {
  const { partition, task } = call;
  const pieces = (await loadFormat(outputFormats, args.format)).pieces?.(jobOf(args, call), args.state);
  const file = new BlockFile(`${args.prefix}-${partition}-${task.attempt}`);
  try {
    let length = file.append([]).length;
    const sink = {
      keepsNothing: true,
      async write(chunk: Uint8Array) {
        if (chunk.length > 0) length += file.append([chunk]).length;
        task.metrics.bytesWritten += chunk.length;
      },
      close: async () => {},
      abort: async () => {},
    };
    const receipt = await drain(await (pieces as NonNullable<typeof pieces>).open(sink, partition), args, call);
    file.close();
    yield [{ path: file.path, length, receipt } satisfies SavedPiece];
  } catch (error) {
    file.remove();
    throw error;
  }
}

function jobOf({ path, options, jobId, keepsClasses }: SaveArgs, { task }: Call) {
  return { ...ioOf(task), path, options, jobId, classes: keepsClasses ? task.classes : undefined };
}

async function drain(writer: RecordWriter<unknown>, { byColumns }: SaveArgs, { inputs, task }: Call): Promise<unknown> {
  const { metrics } = task;
  async function write(batch: unknown[]): Promise<void> {
    if (!byColumns) {
      metrics.recordsWritten += batch.length;
      return writer.write(batch);
    }
    for (const columns of batch as ColumnBatch[]) {
      metrics.recordsWritten += columns.length;
      await writeColumnsTo(writer, columns);
    }
  }
  return drainInto({ write, close: () => writer.close(), abort: () => writer.abort?.() }, inputs[0]);
}
