// The options that tell a conversion's writer the types of its records.
import type { IoContext } from '../../base/io-context.js';
import { losesOrder } from '../../base/key-order.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Type } from '../../schema/types.js';
import { type FormatDescriptor, storesTypes, writerKeeps } from '../descriptor.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import type { ConvertOptions } from './options.js';
import { type ConversionSource, describeSource } from './sources.js';

interface AvroSchema {
  fields?: { name: string; type: unknown }[];
}

export function typeOptions(type: Type, to: FormatDescriptor, partitionBy: unknown = []): Record<string, unknown> {
  const names = type.kind === 'record' ? type.fields.map(({ name }) => name) : undefined;
  const columns = names?.filter((name) => ![partitionBy].flat().includes(name));
  return {
    ...(writerKeeps(to, 'schema') && { schema: schemaJson(type) }),
    ...(writerKeeps(to, 'columns') && { columns }),
  };
}

/** Where the records have one type. */
export function datasetOptions(
  dataset: DatasetSchema,
  to: FormatDescriptor,
  given: ConvertOptions,
  io: IoContext,
): object {
  const { type, typing, metadata = {}, differing = [], losses = [] } = dataset;
  const options = typeOptions(type, to, given.partitionBy);
  if (!writerKeeps(to, 'schema')) return options;
  for (const loss of losses) io.warn(loss);
  options[typing === 'stored' ? 'isTyped' : 'isInferred'] = true;
  if (!writerKeeps(to, 'metadata')) return options;
  // Metadata describes the columns as they were.
  const isChanged = dataset.isReshaped || given.partitionBy !== undefined || given.mode === 'append';
  const dropped = [...new Set([...differing, ...(isChanged ? Object.keys(metadata) : [])])];
  if (dropped.length > 0) {
    io.warn(`The footer's metadata ${dropped.join(', ')} is left out, as it may not describe the new files.`);
  }
  return isChanged || Object.keys(metadata).length === 0 ? options : { ...options, metadata };
}

/** Where the records have no one type: what the source says of them, if the target can use it. */
export async function keptTypes(
  sources: ConversionSource[],
  to: FormatDescriptor,
  given: ConvertOptions,
  io: IoContext,
): Promise<object> {
  if (given.columns && writerKeeps(to, 'columns')) return { columns: given.columns };
  const hints = writerKeeps(to, 'schema')
    ? { types: given.types, isTyped: sources.every(({ format }) => storesTypes(format)) || undefined }
    : {};
  const [source] = sources;
  const keeps = to.write?.keeps ?? [];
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
