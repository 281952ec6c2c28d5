// What has gone to a stream cannot be written again with a wider type, so its sources are read through first. That
// happens in this thread, as a command that prints may have no executor.

import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import { type FormatDescriptor, writerKeeps } from '../descriptor.js';
import { inputFormats, loadFormat } from '../registry.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { WIDENING } from '../typed/dataset-type.js';
import { surveyOf, widenedBy } from '../typed/widening.js';
import { schemaOfSources } from './source-schema.js';
import type { ConversionSource } from './sources.js';

/** Text that is printed should start soon, so no more than this is read through first. */
const MAX_SURVEYED_BYTES = 128 * 1024 * 1024;

/** Whether a late value may not fit the type that a sample of the source gave. */
const infersTypes = ({ format, options }: ConversionSource) => format.name === 'jsonl' || Boolean(options.inferTypes);

export function isWorthSurvey(sources: ConversionSource[], to: FormatDescriptor): boolean {
  if (writerKeeps(to, 'schema')) return true;
  const inferred = sources.filter(({ options }) => options.inferTypes);
  return inferred.length > 0 && inferred.reduce((sum, { found }) => sum + (found?.bytes ?? 0), 0) <= MAX_SURVEYED_BYTES;
}

/** Where each file's records keep their own fields, a column of text still has one type in all the sources. */
export async function shareInferredTypes(sources: ConversionSource[], surveys: boolean, io: IoContext): Promise<void> {
  const inferred = sources.filter(({ options }) => options.inferTypes);
  const sampled = inferred.length > (surveys ? 0 : 1) && (await schemaOfSources(inferred, io));
  if (!sampled) return;
  const { type } = surveys ? await surveyed(sampled, inferred, io) : sampled;
  for (const { options } of inferred) options.inferredType = textOfType(type);
}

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
      const needed = await surveyOf(input.readColumns?.(split, job, type) ?? [], false, io.conf).catch(passOverDamage);
      type = widenedBy(type, needed, WIDENING[dataset.typing]);
    }
  }
  return { ...dataset, type };
}

/** Damage is reported when the output gets that far. */
function passOverDamage(error: unknown): string[] {
  if (!(error instanceof HowdahError) || error.code === 'CANCELLED') throw error;
  return [];
}
