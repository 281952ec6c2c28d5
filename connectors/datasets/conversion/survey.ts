// What has gone to a stream cannot be written again with a wider type, so its sources are read through first.
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { mergeTypes } from '../../schema/merge.js';
import { widerOf } from '../../schema/misfit.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import { inputFormats, loadFormat } from '../registry.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { WIDENING } from '../typed/dataset-type.js';
import type { ConversionSource } from './sources.js';

/** Whether a late value may not fit the type that a sample of the source gave. */
const infersTypes = ({ format, options }: ConversionSource) => format.name === 'jsonl' || Boolean(options.inferTypes);

/** The dataset with a type that holds every value of the sources. */
export async function surveyed(
  dataset: DatasetSchema,
  sources: ConversionSource[],
  io: IoContext,
): Promise<DatasetSchema> {
  if (dataset.typing === 'stored') return dataset;
  let type = dataset.type as RecordType;
  for (const { format, path, options } of sources.filter(infersTypes)) {
    const input = await loadFormat(inputFormats, format.name);
    const plan = { datasetType: textOfType(type), badRecordsPath: undefined };
    const job = { ...io, metrics: { ...io.metrics }, path, options: { ...options, ...plan } };
    for (const split of await input.getSplits(job)) {
      try {
        for await (const _ of input.readColumns?.(split, job, type) ?? []) io.signal?.throwIfAborted();
      } catch (error) {
        // A misfit says what its whole split needs. Damage is reported when the output gets that far.
        const wider = widerOf(error);
        if (wider) type = mergeTypes(type, wider, WIDENING[dataset.typing]) as RecordType;
        else if (!(error instanceof HowdahError) || error.code === 'CANCELLED') throw error;
      }
    }
  }
  return { ...dataset, type };
}
