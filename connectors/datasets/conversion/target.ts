import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { checkOptions } from '../check-options.js';
import type { FormatDescriptor } from '../descriptor.js';
import { detectTarget } from '../detect.js';
import { outputFormats } from '../registry.js';
import { type ConvertOptions, optionsFor, passedOn, warnOfUnused } from './options.js';
import { type ConversionSource, describeSource, descriptorNamed, tableFormatOf } from './sources.js';

export interface ConversionTarget {
  format: FormatDescriptor;
  options: Record<string, unknown>;
}

interface AvroSchema {
  fields?: { name: string; type: unknown }[];
}

const invalid = (message: string) => new HowdahError('INVALID_ARGUMENT', message);

/** The format and write options for `dst`: from the options, then its name, then the source. A stream has no `dst`. */
export async function resolveTarget(
  dst: string | undefined,
  sources: ConversionSource[],
  given: ConvertOptions,
  io: IoContext,
): Promise<ConversionTarget> {
  const from = sources.map((source) => source.format);
  const table = dst === undefined ? undefined : tableFormatOf(dst);
  const named = table || dst === undefined ? {} : detectTarget(dst);
  let name = table?.name ?? given.to ?? named.format ?? defaultFormat(dst, from, named.codec);
  // As in Hadoop, a pair becomes its key, a tab and its value.
  if (name === 'text' && from.every(({ read }) => read?.asText)) name = from[0].read?.asText ?? name;
  outputFormats.get(name);
  const format = descriptorNamed(name);

  const chosen = optionsFor(format, 'write', given);
  if (given.schema !== undefined && chosen.schema === undefined) {
    throw invalid(`A schema is for formats that store one, such as Avro and Parquet, not ${name}.`);
  }
  warnOfUnused(from, format, given, io.warn);
  // A MapFile is a folder by nature, and so is anything that is partitioned.
  const singleFile = (named.format && !format.fileOfFolder && !given.partitionBy) || undefined;
  const all: Record<string, unknown> = {
    ...(await keptTypes(sources, format, given, io)),
    codec: named.codec,
    singleFile,
    ...passedOn(from, format, given),
    ...chosen,
    ...given.writeOptions,
  };
  if (all.singleFile && (given.partitions ?? 1) > 1) {
    throw invalid(`${dst} names one file, so it cannot have ${given.partitions} parts. End it with / for a folder.`);
  }
  const options = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  checkOptions(`the ${name} writer`, name, 'write', options, io.warn);
  return { format, options };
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

/** What the source says of its types, where the target can use it. */
async function keptTypes(
  sources: ConversionSource[],
  to: FormatDescriptor,
  given: ConvertOptions,
  io: IoContext,
): Promise<object> {
  const keeps = to.write?.keeps ?? [];
  if (given.columns && keeps.includes('columns')) return { columns: given.columns };
  if (sources.length > 1 || keeps.length === 0) return {};
  const [source] = sources;
  const { schema, columns, ...others } = (await describeSource(source, io)).types ?? {};
  const added = source.found?.partitionFields ?? [];
  // The columns of one file keep its order, and its header when it has no rows. Several files may differ.
  const oneFile = source.found?.files === 1 && [source.path].flat().length === 1 && added.length === 0;
  const offered: Record<string, unknown> = {
    schema: schema && fitted(schema as AvroSchema, added, given),
    columns: oneFile ? columns : undefined,
    ...(given.columns ? {} : others),
  };
  return Object.fromEntries(keeps.map((name) => [name, offered[name]]));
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
