import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { openStore } from '../../stores/registry.js';
import { checkOptions } from '../check-options.js';
import { FILE_READ } from '../common-options.js';
import type { FormatDescriptor } from '../descriptor.js';
import { type DetectedSource, detectSource, detectTarget } from '../detect.js';
import type { ReadJob, SourceDescription } from '../format.js';
import { descriptors, formats, inputFormats, loadFormat } from '../registry.js';
import type { SchemaReadOptions } from '../typed/options.js';
import { type ConvertOptions, optionsFor } from './options.js';

/** Paths that are read in one way. */
export interface ConversionSource {
  path: string | string[];
  format: FormatDescriptor;
  options: Record<string, unknown>;
  /** For files. Its `format` is absent where text is only the fallback. */
  found?: DetectedSource;
}

/** The format that a URI such as `hbase://master/table` names by its scheme. */
export function tableFormatOf(uri: string): FormatDescriptor | undefined {
  return descriptors().find(({ scheme }) => scheme && uri.toLowerCase().startsWith(`${scheme}://`));
}

/** With the option `catalog`, the format of the table that a name such as `db.orders` stands for. */
export function catalogFormatOf(
  name: string,
  given: ConvertOptions,
  format: string | undefined,
): FormatDescriptor | undefined {
  if (given.catalog === undefined || !/^[^./*?{,]+(\.[^./*?{,]+)+$/.test(name)) return undefined;
  return descriptors().find((each) => each.read?.options?.catalog && (format ?? each.name) === each.name);
}

/** A file of that name comes first, unless `from` says otherwise. */
async function catalogSourceOf(
  name: string,
  given: ConvertOptions,
  io: IoContext,
): Promise<FormatDescriptor | undefined> {
  const format = catalogFormatOf(name, given, given.from ?? detectTarget(name).format);
  if (!format || given.from !== undefined) return format;
  const { fs, path } = await openStore(name, io.conf);
  return (await fs.stat(path)) ? undefined : format;
}

/** A format that was registered bare, with no descriptor, is taken to hold records with fields. */
export function descriptorNamed(name: string): FormatDescriptor {
  return formats.find(name) ?? { name, summary: '', records: 'fields' };
}

/**
 * Finds the format of each path. As for any reader, a string may be a list with commas, and the items of an array are
 * not. Neighbours of one format become one source.
 */
export async function resolveSources(
  paths: (string | string[])[],
  given: ConvertOptions,
  io: IoContext,
): Promise<ConversionSource[]> {
  const sources: ConversionSource[] = [];
  const listing = {
    ...Object.fromEntries(Object.keys(FILE_READ).map((name) => [name, given[name]])),
    ...given.readOptions,
  };
  if (given.from !== undefined) inputFormats.get(given.from);
  for (const path of paths) {
    const [first = ''] = [path].flat();
    const table = tableFormatOf(first) ?? (await catalogSourceOf(first, given, io));
    if (table) {
      sources.push({ path: first, format: table, options: readOptionsOf(table, given) });
      continue;
    }
    const found = await detectWanted({ ...io, path, options: listing }, given);
    const format = descriptorNamed(found.format ?? 'text');
    if (found.isTable) {
      // A catalog is for a table that is given by its name, which here can only be the target.
      sources.push({ path: first, format, options: readOptionsOf(format, { ...given, catalog: undefined }) });
      continue;
    }
    const last = sources.at(-1);
    if (last?.found && last.format.name === format.name && Array.isArray(last.path) && Array.isArray(path)) {
      last.path.push(...path);
      last.found = { ...last.found, files: last.found.files + found.files, bytes: last.found.bytes + found.bytes };
    } else
      sources.push({
        path: Array.isArray(path) ? [...path] : path,
        format,
        options: readOptionsOf(format, given),
        found,
      });
  }
  for (const source of sources) {
    const { name, read } = source.format;
    checkOptions(`the ${name} reader`, name, 'read', source.options, io.warn);
    // To ignore a filter would give rows that were not asked for.
    if (given.where !== undefined && source.options.where === undefined) {
      throw new HowdahError('INVALID_ARGUMENT', `The option \`where\` is for records with fields, not for ${name}.`);
    }
    if (given.columns && !read?.projection) await checkColumns(source, given.columns, io);
  }
  return sources;
}

/** Lists only the partition folders that `where` leaves, unless it leaves none. */
async function detectWanted(job: ReadJob<object>, given: ConvertOptions): Promise<DetectedSource> {
  const { where, types } = { ...given, ...given.readOptions } as SchemaReadOptions;
  if (where !== undefined) {
    const { folderFilterOf, requestOf } = await import('../typed/request.js');
    const found = await detectSource(job, given.from, folderFilterOf(requestOf({ ...job, options: { where, types } })));
    if (found.files > 0) return found;
  }
  return detectSource(job, given.from);
}

/** Has the built-in readers list the fields of each record as the source does, also those with names such as `2020`. */
export function keepOrder(sources: ConversionSource[]): void {
  for (const { format, options } of sources) if (format.read?.projection === 'columns') options.keepsOrder = true;
}

export async function describeSource(
  { path, format, options }: ConversionSource,
  io: IoContext,
): Promise<SourceDescription> {
  const input = await loadFormat(inputFormats, format.name);
  return (await input.describe?.({ ...io, path, options })) ?? {};
}

function readOptionsOf(format: FormatDescriptor, given: ConvertOptions): Record<string, unknown> {
  const options = optionsFor(format, 'read', given);
  const projection = format.read?.projection;
  if (given.columns && projection) options[projection] = given.columns;
  return { ...options, ...given.readOptions };
}

async function checkColumns(source: ConversionSource, wanted: string[], io: IoContext): Promise<void> {
  if (source.format.records !== 'fields' || !source.found) return;
  const header = (await describeSource(source, io)).types?.columns as string[] | undefined;
  const known = [...(header ?? []), ...source.found.partitionFields];
  const missing = header && wanted.find((name) => !known.includes(name));
  if (missing) io.warn(`The first file has no column '${missing}'. It has: ${known.join(', ')}.`);
}
