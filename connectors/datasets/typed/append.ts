// An append has the format, the partition columns and the types of the files that are there.
import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { textOfType } from '../../schema/serialize.js';
import { isRecord, type Type } from '../../schema/types.js';
import { type Found, foundAt, isHidden } from '../../stores/paths/entry.js';
import { isFolder, walk } from '../../stores/paths/walk.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import type { FormatDescriptor } from '../descriptor.js';
import { detectSource } from '../detect.js';
import type { WriteJob } from '../format.js';
import { wholeRange } from '../input/inputs.js';
import { withoutSideFiles } from '../input/side-files.js';
import { refuseTable, tableIn } from '../input/table-folders.js';
import type { FileWriteOptions } from '../options.js';
import { isPartitionFolder } from '../partition-folders.js';
import { formats, inputFormats, loadFormat } from '../registry.js';
import { type DatasetSchema, schemaOfDataset } from './dataset-schema.js';
import { fileTypeOf, holdsAll } from './file-type.js';

/** An append first compares itself with so many files: the newest half, and others spread over the rest. */
const SAMPLED_FILES = 1000;

type Options = FileWriteOptions & { columns?: string[]; delimiter?: string; header?: boolean };

/** The options with which a save fits the files that are in its folder. */
export async function fitToFolder(
  format: unknown,
  target: StorePath,
  job: WriteJob<Options>,
  sample: () => Promise<unknown[]>,
): Promise<Options> {
  const { options } = job;
  const descriptor = typeof format === 'string' ? formats.find(format) : undefined;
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
  if (!isAlike(descriptor, found === undefined ? undefined : formats.find(found))) {
    throw clash(job, `it holds ${found ?? 'text'} files, and this save writes ${descriptor.name}`);
  }
  const keeps = descriptor.write?.keeps ?? [];
  const hasHeader = keeps.includes('columns') && descriptor.write?.options?.header && options.header !== false;
  if (!keeps.includes('schema') && !hasHeader) return fitted;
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

/** The format of the files in a folder, if it exists and they say. */
export async function formatOfFolder(path: string, io: IoContext): Promise<string | undefined> {
  const files = (await filesAt(await openStore(path, io.conf))).filter(({ size }) => size > 0);
  return files.length > 0 ? formatOf(files, io) : undefined;
}

/** The type of the files in a folder, if it exists and their format stores one. */
export async function typeOfFolder(path: string, io: IoContext): Promise<Type | undefined> {
  const files = (await filesAt(await openStore(path, io.conf))).filter(({ size }) => size > 0);
  const descriptor = files.length > 0 ? formats.find((await formatOf(files, io)) ?? '') : undefined;
  if (!descriptor?.write?.keeps?.includes('schema')) return undefined;
  return (await schemaOfFiles(descriptor, sampleOf(files), io))?.type;
}

/** From the oldest. A commit that has crashed is recovered later, so this does not wait for a steady listing. */
async function filesAt(target: StorePath): Promise<Found[]> {
  const status = await target.fs.stat(target.path);
  if (!status || !isFolder(status)) return [];
  const visible = (children: Found[]) =>
    children.filter((child) => (isFolder(child) ? isPartitionFolder(child.path) : !isHidden(child.path)));
  async function list(folder: StorePath) {
    // Another save may be moving its files.
    const children = await folder.fs
      .list(folder.path)
      .catch((error) => (hasCode(error, 'NOT_FOUND') ? [] : Promise.reject(error)));
    const table = folder.path === target.path ? undefined : await tableIn(folder, children);
    if (table) throw refuseTable(table, 'write');
    return children;
  }
  const files = await walk([foundAt(target, status, target.path)], visible, { list });
  return withoutSideFiles(files, [], () => {}).sort((a, b) => a.modified - b.modified);
}

const reading = (files: Found[], io: IoContext) => ({
  ...io,
  warn() {},
  path: files.map(({ uri }) => uri),
  options: { literal: true, looseFiles: true },
});

async function formatOf(files: Found[], io: IoContext): Promise<string | undefined> {
  return (await detectSource(reading(files.slice(-1), io)).catch(orGone))?.format;
}

/** A rival save has removed a file since the listing. */
function orGone(error: unknown): undefined {
  if (!hasCode(error, 'NOT_FOUND')) throw error;
}

/** Lines of text go with any format that is text, and a format with no magic number cannot be told from them. */
function isAlike(written: FormatDescriptor, found?: FormatDescriptor): boolean {
  if (!found) return !written.magic;
  if (found.name === written.name || (found.magic && found.magic.source === written.magic?.source)) return true;
  return Boolean(found.textual && written.textual && (found.records !== 'fields' || written.records !== 'fields'));
}

function partitionColumns(files: Found[], job: WriteJob<Options>): string[] | undefined {
  const layouts = new Set(
    files.map((file) => JSON.stringify(wholeRange(file, {}).fields?.map(([name]) => name) ?? [])),
  );
  const { partitionBy } = job.options;
  const names: string[] = partitionBy === undefined ? JSON.parse([...layouts].at(-1) as string) : [partitionBy].flat();
  if (layouts.has(JSON.stringify(names))) return names.length > 0 ? names : undefined;
  const existing: string[] = JSON.parse([...layouts][0]);
  const said = (columns: string[]) => (columns.length > 0 ? `partitioned by ${columns.join(', ')}` : 'not partitioned');
  throw clash(job, `it is ${said(existing)}, and this save is ${said(names)}`);
}

function sampleOf(files: Found[]): Found[] {
  const older = files.length - SAMPLED_FILES / 2;
  const step = Math.ceil(older / (SAMPLED_FILES / 2));
  return files.filter((_, at) => at >= older || at % step === 0);
}

async function schemaOfFiles(
  { name }: FormatDescriptor,
  files: Found[],
  io: IoContext,
): Promise<DatasetSchema | undefined> {
  const input = await loadFormat(inputFormats, name);
  const schemaOf = (chosen: Found[]) => {
    const read = reading(chosen, io);
    return schemaOfDataset(input, { ...read, options: { ...read.options, ...{ skipBad: 'files' } } });
  };
  return schemaOf(files).catch((error) => {
    if (!hasCode(error, 'TYPE_MISMATCH')) return orGone(error);
    // The newest file says what the folder's writers now mean.
    const [problem] = messageOf(error).split(', and no type holds both');
    io.warn(`${problem}. As the folder's files disagree, this save is compared only with the newest.`);
    return schemaOf(files.slice(-1));
  });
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
