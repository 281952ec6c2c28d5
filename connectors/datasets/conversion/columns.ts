// Where no function stands between source and target, a conversion moves column batches and makes no record.

import type { IoContext } from '../../base/io-context.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { typeOfText } from '../../schema/serialize.js';
import { partsOf, type RecordType, type Type } from '../../schema/types.js';
import type { ReadJob, Split } from '../format.js';
import { inputFormats, loadFormat } from '../registry.js';
import { keepsOldFiles } from '../save-mode.js';
import type { ConversionSource } from './sources.js';
import type { ConversionTarget } from './target.js';

const MIN_COPIED_FILE_SIZE = 16 * 1024 * 1024;

export async function movesColumns(sources: ConversionSource[], { dataset }: ConversionTarget): Promise<boolean> {
  if (dataset?.type.kind !== 'record' || dataset.type.fields.length === 0 || !fitsColumns(dataset.type)) return false;
  const inputs = await Promise.all(sources.map(({ format }) => loadFormat(inputFormats, format.name)));
  return inputs.every((input) => input.readColumns);
}

/** Whether the target can take a source's values still encoded, as when only the codec changes. */
export function keepsEncoding(
  { format, options, found }: ConversionSource,
  target: ConversionTarget,
  io: IoContext,
): boolean {
  const { partitionBy, rowGroupSize } = target.options;
  const isAsStored = [partitionBy, rowGroupSize, options.where, options.skipBad].every(
    (option) => option === undefined,
  );
  // Many small files would keep their tiny row groups.
  const isLarge = found && (found.files === 1 || found.bytes / found.files >= MIN_COPIED_FILE_SIZE);
  return format === target.format && Boolean(isLarge) && isAsStored && !keepsOldFiles(target.options, io.conf);
}

/** A split as column batches, for a job whose options `convertUntilItFits` gave. */
export async function* readAsColumns(format: string, split: Split, job: ReadJob): AsyncGenerator<ColumnBatch> {
  const input = await loadFormat(inputFormats, format);
  const type = typeOfText((job.options as { datasetType: string }).datasetType) as RecordType;
  yield* input.readColumns?.(split, job, type) ?? [];
}

/** The first records of a column batch, if there is one and it has been decoded. */
export async function sampleOf(batch: unknown, count: number): Promise<unknown[]> {
  if (!batch || (batch as ColumnBatch).encoded) return [];
  const { recordsOfBatches } = await import('../typed/file-reads.js');
  for await (const records of recordsOfBatches([batch as ColumnBatch], { keepsOrder: true }))
    return records.slice(0, count);
  return [];
}

/** A tree would have a column for every path through it, and a union's tag is one byte. */
function fitsColumns(type: Type, within: Type[] = []): boolean {
  if (within.includes(type) || (type.kind === 'union' && type.members.length > 256)) return false;
  return partsOf(type).every((part) => fitsColumns(part, [...within, type]));
}
