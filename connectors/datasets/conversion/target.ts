import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { Type } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { checkOptions } from '../check-options.js';
import { type FormatDescriptor, storesTypes, writerKeeps } from '../descriptor.js';
import { loadFormat, outputFormats } from '../registry.js';
import { keepsOldFiles } from '../save-mode.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { tableAtTarget } from '../typed/fit-target.js';
import { type ConvertOptions, optionsFor, passedOn, warnOfUnused } from './options.js';
import { schemaOfSources } from './source-schema.js';
import { type ConversionSource, keepOrder } from './sources.js';
import { isWorthSurvey, shareInferredTypes, surveyed } from './survey.js';
import { targetFormatOf } from './target-format.js';
import { datasetOptions, keptTypes } from './type-options.js';

export interface ConversionTarget {
  format: FormatDescriptor;
  options: Record<string, unknown>;
  /** Those of the options that the user set. */
  fixed: Record<string, unknown>;
  /** The one type of the sources, where the records are to have it. See `convertUntilItFits`. */
  dataset?: DatasetSchema;
  /** That type is known to hold every value. */
  isSurveyed?: boolean;
  /** For an append of text to a folder, the type of the files that are there. */
  folderType?: Type;
  /** Where text goes into a table that exists: that table's type. */
  tableType?: Type;
}

/** The format and write options for `dst`. A stream has none, and `mayReread` says whether its sources may be read twice. */
export async function resolveTarget(
  dst: string | undefined,
  sources: ConversionSource[],
  given: ConvertOptions,
  io: IoContext,
  mayReread = false,
): Promise<ConversionTarget> {
  const from = sources.map((source) => source.format);
  const { format, isNamedTable, named } = await targetFormatOf(dst, from, given, io);
  const { name } = format;
  // A catalog is for the tables that are given by their names.
  const isForSource = !isNamedTable && sources.some(({ options }) => options.catalog !== undefined);
  const chosen = optionsFor(format, 'write', isForSource ? { ...given, catalog: undefined } : given);
  if (given.schema !== undefined && chosen.schema === undefined) {
    const message = `A schema is for formats that store one, such as Avro and Parquet, not ${name}.`;
    throw new HowdahError('INVALID_ARGUMENT', message);
  }
  if (chosen.schema !== undefined) for (const source of sources) source.options.writtenSchema = chosen.schema;
  if (format.textual && !writerKeeps(format, 'schema') && given.partitionBy === undefined) {
    for (const source of sources) if (source.format.name === 'jsonl') source.options.keepsDigits = true;
  }
  // An object file holds JavaScript's own values, for programs to read.
  if (format.records !== 'any') keepOrder(sources);
  warnOfUnused(from, format, given, io.warn);
  // A MapFile is a folder by nature, and so is anything that is partitioned.
  const singleFile = (named.format && !format.fileOfFolder && !given.partitionBy) || undefined;
  const fixed = { ...chosen, ...given.writeOptions };
  const surveys = (dst !== undefined || mayReread) && !('schema' in fixed) && isWorthSurvey(sources, format);
  const isSurveyed = surveys && dst === undefined;
  const canWiden = dst !== undefined || isSurveyed;
  let dataset = needsOneType(dst, canWiden, sources, format, fixed) ? await schemaOfSources(sources, io) : undefined;
  if (dataset && isSurveyed) dataset = await surveyed(dataset, sources, io);
  if (!dataset) await shareInferredTypes(sources, surveys, io);
  const all: Record<string, unknown> = {
    ...(dataset ? datasetOptions(dataset, format, given, io) : await keptTypes(sources, format, given, io)),
    codec: named.codec,
    singleFile,
    ...passedOn(from, format, given),
    ...fixed,
  };
  if (all.singleFile && (given.partitions ?? 1) > 1) {
    const message = `${dst} names one file, so it cannot have ${given.partitions} parts. End it with / for a folder.`;
    throw new HowdahError('INVALID_ARGUMENT', message);
  }
  // Otherwise each small file would be a task, and a tiny block of the one file.
  if (all.singleFile) for (const source of sources) if (source.found) source.options.combine ??= true;
  const options = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  checkOptions(`the ${name} writer`, name, 'write', options, io.warn);
  if (!dataset || dataset.typing === 'stored') return { format, options, fixed, dataset };
  // What has gone to a stream cannot be written again with a wider type.
  if (dst === undefined) return { format, options, fixed, ...(isSurveyed && { dataset, isSurveyed }) };
  const output = await loadFormat(outputFormats, name);
  const tableType = await output.typeOfTable?.({ ...io, path: dst, options, jobId: '' });
  if (tableType || isNamedTable || !keepsOldFiles(options, io.conf))
    return { format, options, fixed, dataset, tableType };
  const isInTable = await tableAtTarget(await openStore(dst, io.conf), given);
  const folderType = isInTable ? undefined : await (await import('../typed/existing-files.js')).typeOfFolder(dst, io);
  return { format, options, fixed, dataset, folderType };
}

function needsOneType(
  dst: string | undefined,
  canWiden: boolean,
  sources: ConversionSource[],
  to: FormatDescriptor,
  fixed: object,
): boolean {
  if ('schema' in fixed || to.records !== 'fields' || sources.some(({ format }) => format.records !== 'fields'))
    return false;
  if (writerKeeps(to, 'schema')) return canWiden || sources.every(({ format }) => storesTypes(format));
  // JSON goes to text as it is, with no nulls for the fields of other records.
  if (sources.some(({ format }) => format.name === 'jsonl')) return false;
  // To print the first records of many files, it is not worth opening them all.
  const isOne = sources.length === 1 && (sources[0].found?.files === 1 || Boolean(sources[0].options.mergeSchema));
  return dst !== undefined || (Boolean(to.write?.keeps?.length) && (isOne || !to.write?.schemaless));
}
