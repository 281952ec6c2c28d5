// An append has the format, the partition columns and the types of the files that are there.
import { HowdahError } from '../../base/errors.js';
import { textOfType } from '../../schema/serialize.js';
import { isRecord, type Type } from '../../schema/types.js';
import type { Found } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { type FormatDescriptor, writerKeeps } from '../descriptor.js';
import type { WriteJob } from '../format.js';
import { folderFieldsOf } from '../input/inputs.js';
import type { FileWriteOptions } from '../options.js';
import { descriptorOf } from '../registry.js';
import type { DatasetSchema } from './dataset-schema.js';
import { filesAt, formatOf, SAMPLED_FILES, sampleOf, schemaOfFiles } from './existing-files.js';
import { fileTypeOf, holdsAll } from './file-type.js';

type Options = FileWriteOptions & { columns?: string[]; delimiter?: string; header?: boolean };

/** The options with which a save fits the files that are in its folder. */
export async function fitToFolder(
  format: unknown,
  target: StorePath,
  job: WriteJob<Options>,
  sample: () => Promise<unknown[]>,
): Promise<Options> {
  const { options } = job;
  const descriptor = descriptorOf(format);
  if (descriptor?.fileOfFolder) return options;
  const files = await filesAt(target);
  if (files.length === 0) return options;

  const fitted = { ...options, partitionBy: partitionColumns(files, job) };
  if (options.partitionBy === undefined && fitted.partitionBy) {
    const records = (await sample()).filter(isRecord);
    const lacking =
      records.length > 0 && fitted.partitionBy.find((name) => !records.some((record) => Object.hasOwn(record, name)));
    if (lacking) throw clash(job, `it is partitioned by ${lacking}, and the records have no such field`);
  }
  const filled = files.filter(({ size }) => size > 0);
  if (!descriptor?.read || filled.length === 0) return fitted;
  const found = await formatOf(filled, job);
  if (!isAlike(descriptor, descriptorOf(found))) {
    throw clash(job, `it holds ${found ?? 'text'} files, and this save writes ${descriptor.name}`);
  }
  const hasHeader = writerKeeps(descriptor, 'columns') && descriptor.write?.options?.header && options.header !== false;
  if (!writerKeeps(descriptor, 'schema') && !hasHeader) return fitted;
  const fitTo = async (schema?: DatasetSchema): Promise<Options> => {
    if (!schema) return fitted;
    if (hasHeader) return withHeaderOf(schema, { ...job, options: fitted }, sample);
    return { ...fitted, ...{ folderType: textOfType(schema.type) } };
  };
  if (filled.length > SAMPLED_FILES) {
    // What the sample has not got, any other file may have in another type or spelling.
    const known = await schemaOfFiles(descriptor, sampleOf(filled), job);
    const options = await fitTo(known).catch(() => undefined);
    if (known && options && (await addsNothing(known.type, { ...job, options }, sample))) return options;
  }
  return fitTo(await schemaOfFiles(descriptor, filled, job));
}

/** Whether the new files will have only fields and types that `known` has. */
async function addsNothing(known: Type, job: WriteJob<Options>, sample: () => Promise<unknown[]>): Promise<boolean> {
  const { columns } = job.options;
  if (!('folderType' in job.options)) return known.kind === 'record' && columns?.length === known.fields.length;
  const own = await fileTypeOf({ ...job, warn() {} }, 'parquet', sample).catch(() => undefined);
  return own !== undefined && holdsAll(known, own);
}

/** Lines of text go with any format that is text, and a format with no magic number cannot be told from them. */
function isAlike(written: FormatDescriptor, found?: FormatDescriptor): boolean {
  if (!found) return !written.magic;
  if (found.name === written.name || (found.magic && found.magic.source === written.magic?.source)) return true;
  return Boolean(found.textual && written.textual && (found.records !== 'fields' || written.records !== 'fields'));
}

function partitionColumns(files: Found[], job: WriteJob<Options>): string[] | undefined {
  const layouts = new Set(files.map((file) => JSON.stringify(folderFieldsOf([file], {}))));
  const { partitionBy } = job.options;
  const names: string[] = partitionBy === undefined ? JSON.parse([...layouts].at(-1) as string) : [partitionBy].flat();
  if (layouts.has(JSON.stringify(names))) return names.length > 0 ? names : undefined;
  const existing: string[] = JSON.parse([...layouts][0]);
  const said = (columns: string[]) => (columns.length > 0 ? `partitioned by ${columns.join(', ')}` : 'not partitioned');
  throw clash(job, `it is ${said(existing)}, and this save is ${said(names)}`);
}

/** Other tools take the columns of all parts by position, so new parts keep the order and add at the end. */
async function withHeaderOf(
  { type, details }: DatasetSchema,
  job: WriteJob<Options>,
  sample: () => Promise<unknown[]>,
): Promise<Options> {
  const { options } = job;
  const { delimiter = options.delimiter } = (details ?? {}) as Options;
  if (options.delimiter !== undefined && options.delimiter !== delimiter) {
    throw clash(
      job,
      `its delimiter is ${JSON.stringify(delimiter)}, and this save's is ${JSON.stringify(options.delimiter)}`,
    );
  }
  const records = await sample();
  // An array's items go by position, so its columns cannot be moved.
  if (type.kind !== 'record' || !records.every(isRecord)) return { ...options, delimiter };
  const existing = type.fields.map(({ name }) => name);
  const added = options.columns ?? records.flatMap((record) => Object.keys(record));
  if (added.length > 0 && !added.some((name) => existing.includes(name))) {
    throw clash(job, `its header is ${existing.join(', ')}, and the records have none of those fields`);
  }
  return { ...options, delimiter, columns: [...new Set([...existing, ...added])] };
}

function clash({ path }: WriteJob<Options>, problem: string): HowdahError {
  return new HowdahError(
    'INVALID_ARGUMENT',
    `Cannot add to ${path}: ${problem}. Match the folder, or save to another.`,
  );
}
