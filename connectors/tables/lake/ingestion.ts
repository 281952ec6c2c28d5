// Finds the source files that a table has not had.
import { HowdahError, hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { FILE_READ } from '../../datasets/common-options.js';
import type { ConvertOptions } from '../../datasets/conversion/options.js';
import { tableFormatOf } from '../../datasets/conversion/sources.js';
import { type Listed, listInputs, wholeRange } from '../../datasets/input/inputs.js';
import { tableFormatFor } from '../../datasets/input/table-folders.js';
import type { FileReadOptions } from '../../datasets/options.js';
import { moveTo } from '../../stores/paths/entry.js';
import { isWithin, parentOf } from '../../stores/uri.js';
import type { Snapshot } from './contract.js';
import { Ledger, type SourceFile } from './ledger.js';

/** What an ingestion tells its save, as the option `ingestion`. */
export interface Ingestion {
  files: SourceFile[];
  /** The save sets this once it has committed. */
  records?: number;
  /** The save sets this if it failed because a rival had loaded one of the files. */
  isOvertaken?: boolean;
}

export interface IngestionPlan extends Ingestion {
  /** The URIs of the new files of each source that has any. */
  paths: string[][];
  /** With these, a reader takes exactly those files, with the fields of their folders. */
  readOptions: FileReadOptions;
}

const MAX_NAMED = 5;

export async function newFilesOf(
  sources: (string | string[])[],
  given: ConvertOptions,
  table: Snapshot | undefined,
  io: IoContext,
): Promise<IngestionPlan> {
  const options: FileReadOptions = {
    ...Object.fromEntries(Object.keys(FILE_READ).map((name) => [name, given[name]])),
    ...given.readOptions,
  };
  const loaded = table
    ? (await Ledger.open(table.location, table.ingested, io)).files()
    : new Map<string, SourceFile>();
  const seen = new Set<string>();
  const [files, changed, groups]: [SourceFile[], string[], Listed[][]] = [[], [], []];
  for (const path of sources) {
    const group: Listed[] = [];
    for (const found of await listSource(path, options, io)) {
      const file = await describe(found);
      const [name, size, stamp] = file;
      if (seen.has(name)) continue;
      seen.add(name);
      const before = loaded.get(name);
      if (before && (before[1] !== size || before[2] !== stamp)) changed.push(found.uri);
      // A file of no bytes may yet be filled.
      if (before || size === 0) continue;
      files.push(file);
      group.push(found);
    }
    if (group.length > 0) groups.push(group);
  }
  if (changed.length > 0) {
    const more = changed.length > MAX_NAMED ? ` and ${changed.length - MAX_NAMED} more` : '';
    const names = `${changed.slice(0, MAX_NAMED).join(', ')}${more}`;
    io.warn(`These files have changed since they were loaded, and are not loaded again: ${names}.`);
  }
  return {
    files,
    paths: groups.map((group) => group.map(({ uri }) => uri)),
    readOptions: { literal: true, looseFiles: true, basePath: basePathOf(groups.flat(), options) },
  };
}

async function listSource(path: string | string[], options: FileReadOptions, io: IoContext): Promise<Listed[]> {
  const refusal = () => new HowdahError('INVALID_ARGUMENT', 'An ingestion loads files. To copy a table, convert it.');
  if (tableFormatOf([path].flat()[0])) throw refusal();
  return listInputs({ ...io, path, options }).catch((error) => {
    if (tableFormatFor(error)) throw refusal();
    // A pattern that matches nothing yet is usual in an inbox, but so is a slip of the finger.
    if (
      !hasCode(error, 'NOT_FOUND') ||
      options.literal ||
      [path].flat().length > 1 ||
      !/^[^,]*[*?][^,]*$/.test(`${path}`)
    )
      throw error;
    io.warn(`No file matches ${path}.`);
    return [];
  });
}

/** One file has one name, whichever link or S3 scheme led to it. */
async function describe(found: Listed): Promise<SourceFile> {
  const { fs, path, size, modified, version } = found;
  const { uri } = moveTo(found, (await fs.realPath?.(path)) ?? path);
  return [uri.replace(/^s3[an]:/, 's3:'), size, (fs.uploads && version) || Math.floor(modified)];
}

/** A file that is named has no partition fields, unless `basePath` says where they start. */
function basePathOf(files: Listed[], options: FileReadOptions): string | undefined {
  const fieldsOf = (file: Listed) => String(wholeRange(file, options).fields?.map(([name]) => name) ?? '');
  if (files.every((file) => fieldsOf(file) === '')) return undefined;
  let root = files[0].root;
  for (const { path } of files) while (root !== '/' && !isWithin(path, root)) root = parentOf(root);
  if (files.every((file) => file.fs === files[0].fs && fieldsOf({ ...file, root }) === fieldsOf(file))) {
    return moveTo(files[0], root).uri;
  }
  const advice = 'Set the option `basePath`, or ingest each source by itself.';
  throw new HowdahError('INVALID_ARGUMENT', `The sources' partition folders start in different places. ${advice}`);
}
