import { drainInto } from '../../connectors/datasets/index.js';
import { loadFormat, type OutputFormat, outputFormats } from '../../connectors/index.js';
import type { Batches } from '../records/batches.js';
import type { Call } from '../task/operator.js';

export interface SaveArgs {
  format: string | OutputFormat;
  path: string;
  options: object;
  jobId: string;
  state: unknown;
  keepsClasses?: boolean;
}

/** Writes a partition, and gives its receipt. */
export async function* save(
  { format, state, keepsClasses, ...target }: SaveArgs,
  { inputs, partition, task }: Call,
): Batches {
  const { conf, metrics, signal, warn, attempt } = task;
  const output = await loadFormat(outputFormats, format);
  const job = { conf, metrics, signal, warn, ...target, classes: keepsClasses ? task.classes : undefined };
  const writer = await output.open(job, { partition, attempt }, state);
  async function* counted(): AsyncGenerator<unknown[]> {
    for await (const batch of inputs[0]) {
      metrics.recordsWritten += batch.length;
      yield batch;
    }
  }
  yield [await drainInto(writer, counted())];
}
