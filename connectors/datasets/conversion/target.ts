import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { losesOrder } from '../../base/key-order.js';
import type { Type } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { checkOptions } from '../check-options.js';
import type { FormatDescriptor } from '../descriptor.js';
import { detectTarget } from '../detect.js';
import { loadFormat, outputFormats } from '../registry.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { addsToFolder, tableAtTarget } from '../typed/fit-target.js';
import { type ConvertOptions, optionsFor, passedOn, warnOfUnused } from './options.js';
import {
  type ConversionSource,
  catalogFormatOf,
  describeSource,
  descriptorNamed,
  keepOrder,
  tableFormatOf,
} from './sources.js';
import { isWorthSurvey, shareInferredTypes, surveyed } from './survey.js';
import { schemaOfSources, typeOptions } from './types.js';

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

interface AvroSchema {
  fields?: { name: string; type: unknown }[];
}

const invalid = (message: string) => new HowdahError('INVALID_ARGUMENT', message);

/**
 * The format and write options for `dst`: from the options, then its name, then the source. A stream has no `dst`, and
 * `mayReread` says whether its sources may be read twice.
 */
export async function resolveTarget(
  dst: string | undefined,
  sources: ConversionSource[],
  given: ConvertOptions,
  io: IoContext,
  mayReread = false,
): Promise<ConversionTarget> {
  const from = sources.map((source) => source.format);
  const table =
    dst === undefined
      ? undefined
      : (tableFormatOf(dst) ?? catalogFormatOf(dst, given, given.to ?? detectTarget(dst).format));
  const named = table || dst === undefined ? {} : detectTarget(dst);
  let name =
    table?.name ??
    given.to ??
    named.format ??
    (await existingFormat(dst, given, io)) ??
    defaultFormat(dst, from, named.codec);
  // As in Hadoop, a pair becomes its key, a tab and its value.
  if (name === 'text' && from.every(({ read }) => read?.asText)) name = from[0].read?.asText ?? name;
  outputFormats.get(name);
  const format = descriptorNamed(name);

  // A catalog is for the tables that are given by their names.
  const isForSource = !table && sources.some(({ options }) => options.catalog !== undefined);
  const chosen = optionsFor(format, 'write', isForSource ? { ...given, catalog: undefined } : given);
  if (given.schema !== undefined && chosen.schema === undefined) {
    throw invalid(`A schema is for formats that store one, such as Avro and Parquet, not ${name}.`);
  }
  if (chosen.schema !== undefined) for (const source of sources) source.options.writtenSchema = chosen.schema;
  if (format.textual && !format.write?.keeps?.includes('schema') && given.partitionBy === undefined) {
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
    throw invalid(`${dst} names one file, so it cannot have ${given.partitions} parts. End it with / for a folder.`);
  }
  // Otherwise each small file would be a task, and a tiny block of the one file.
  if (all.singleFile) for (const source of sources) if (source.found) source.options.combine ??= true;
  const options = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  checkOptions(`the ${name} writer`, name, 'write', options, io.warn);
  if (!dataset || dataset.typing === 'stored') return { format, options, fixed, dataset };
  // What has gone to a stream cannot be written again with a wider type.
  if (dst === undefined) return { format, options, fixed, ...(isSurveyed && { dataset, isSurveyed }) };
  const tableType = await (await loadFormat(outputFormats, name)).typeOfTable?.({
    ...io,
    path: dst,
    options,
    jobId: '',
  });
  const isAppended =
    !table && !tableType && addsToFolder(options, io) && !(await tableAtTarget(await openStore(dst, io.conf), given));
  const folderType = isAppended ? await (await import('../typed/append.js')).typeOfFolder(dst, io) : undefined;
  return { format, options, fixed, dataset, tableType, folderType };
}

/** The format of the table at `dst`, or of the files that a save adds to. */
async function existingFormat(
  dst: string | undefined,
  given: ConvertOptions,
  io: IoContext,
): Promise<string | undefined> {
  const { mode = given.mergeOn === undefined ? 'error' : 'append' } = given;
  if (dst === undefined || mode === 'error') return undefined;
  const target = await openStore(dst, io.conf);
  const table = await tableAtTarget(target, { ...given, mode });
  if (table?.format && table.folder.uri === target.uri && outputFormats.find(table.format)) return table.format;
  return addsToFolder(given, io) ? (await import('../typed/append.js')).formatOfFolder(dst, io) : undefined;
}

function defaultFormat(dst: string | undefined, from: FormatDescriptor[], codec?: string): string {
  if (dst === undefined) return from.some(({ records }) => records === 'text') ? 'text' : 'jsonl';
  // An unknown extension is more likely a slip than the name of a folder.
  const plain = codec !== undefined || !/[^/]\.[a-z]{2,}$/i.test(dst);
  const [first] = from;
  if (plain && first.write && !first.scheme && from.every(({ name }) => name === first.name)) return first.name;
  throw invalid(
    `The name ${dst} does not say which format to write. Add an extension such as .parquet, or set the option \`to\`.`,
  );
}

function needsOneType(
  dst: string | undefined,
  canWiden: boolean,
  sources: ConversionSource[],
  to: FormatDescriptor,
  fixed: object,
): boolean {
  const keeps = to.write?.keeps ?? [];
  if ('schema' in fixed || to.records !== 'fields' || sources.some(({ format }) => format.records !== 'fields'))
    return false;
  if (keeps.includes('schema')) return canWiden || sources.every(storesTypes);
  // JSON goes to text as it is, with no nulls for the fields of other records.
  if (sources.some(({ format }) => format.name === 'jsonl')) return false;
  // To print the first records of many files, it is not worth opening them all.
  const isOne = sources.length === 1 && (sources[0].found?.files === 1 || Boolean(sources[0].options.mergeSchema));
  return dst !== undefined || (keeps.length > 0 && (isOne || !to.write?.schemaless));
}

const storesTypes = ({ format }: ConversionSource) => !format.textual && format.records === 'fields';

function datasetOptions(dataset: DatasetSchema, to: FormatDescriptor, given: ConvertOptions, io: IoContext): object {
  const { type, typing, metadata = {}, differing = [], losses = [] } = dataset;
  const keeps = to.write?.keeps ?? [];
  const options = typeOptions(type, keeps, given.partitionBy);
  if (!keeps.includes('schema')) return options;
  for (const loss of losses) io.warn(loss);
  options[typing === 'stored' ? 'isTyped' : 'isInferred'] = true;
  if (!keeps.includes('metadata')) return options;
  // Metadata describes the columns as they were.
  const isChanged = dataset.isReshaped || given.partitionBy !== undefined || given.mode === 'append';
  const dropped = [...new Set([...differing, ...(isChanged ? Object.keys(metadata) : [])])];
  if (dropped.length > 0) {
    io.warn(`The footer's metadata ${dropped.join(', ')} is left out, as it may not describe the new files.`);
  }
  return isChanged || Object.keys(metadata).length === 0 ? options : { ...options, metadata };
}

/** Where the records have no one type: what the source says of them, if the target can use it. */
async function keptTypes(
  sources: ConversionSource[],
  to: FormatDescriptor,
  given: ConvertOptions,
  io: IoContext,
): Promise<object> {
  const keeps = to.write?.keeps ?? [];
  if (given.columns && keeps.includes('columns')) return { columns: given.columns };
  const hints = keeps.includes('schema')
    ? { types: given.types, isTyped: sources.every(storesTypes) || undefined }
    : {};
  const [source] = sources;
  if (sources.length > 1 || keeps.length === 0 || source.format.read?.options?.mergeSchema) return hints;
  const { schema, columns, ...others } = (await describeSource(source, io)).types ?? {};
  const added = source.found?.partitionFields ?? [];
  // The columns of one file keep its order, and its header when it has no rows. Several files may differ.
  const oneFile = source.found?.files === 1 && [source.path].flat().length === 1 && added.length === 0;
  const named = (schema as AvroSchema | undefined)?.fields?.map(({ name }) => name) ?? [];
  const offered: Record<string, unknown> = {
    schema: schema && fitted(schema as AvroSchema, added, given),
    columns: oneFile ? columns : !source.found && losesOrder(named) ? named : undefined,
    ...(given.columns ? {} : others),
  };
  return { ...hints, ...Object.fromEntries(keeps.map((name) => [name, offered[name]])) };
}

/** The source's schema, with the fields that its folders add, and without those that the options take away. */
function fitted(schema: AvroSchema, added: string[], { columns, partitionBy = [] }: ConvertOptions): AvroSchema {
  if (!schema.fields) return schema;
  const stored = new Set(schema.fields.map(({ name }) => name));
  const all = [
    ...schema.fields,
    ...added.filter((name) => !stored.has(name)).map((name) => ({ name, type: ['null', 'string'] })),
  ];
  const chosen = columns?.flatMap((name) => all.filter((field) => field.name === name)) ?? all;
  return { ...schema, fields: chosen.filter(({ name }) => ![partitionBy].flat().includes(name)) };
}
