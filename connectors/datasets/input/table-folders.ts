// Folders whose files mean nothing without a log: some are deleted, replaced or not yet committed.
import { HowdahError } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import { moveTo } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { isPartitionFolder } from '../partition-folders.js';
import { formats } from '../registry.js';

export interface TableFolder {
  folder: StorePath;
  /** Such as "a Delta table". */
  kind: string;
  /** The name that gives it away. */
  marker: string;
  /** A format that is registered under this name reads and writes it. */
  format?: string;
}

export const SINK_LOG = '_spark_metadata';

const TRANSACTIONAL = {
  pattern: /^(base_\d{7,}|(delete_)?delta_\d{7,}_\d{7,}(_\d+)?)(_v\d+)?$/,
  kind: 'a Hive transactional table',
};

const LAYOUTS: { pattern: RegExp; kind: string; format?: string }[] = [
  { pattern: /^_delta_log$/, kind: 'a Delta table', format: 'delta' },
  { pattern: /^\.hoodie$/, kind: 'a Hudi table', format: 'hudi' },
  { pattern: /^_spark_metadata$/, kind: 'the output of a Spark stream' },
  TRANSACTIONAL,
];

/** The kind of table that a subfolder of this name gives away. */
export const layoutMarkedBy = (name: string) => LAYOUTS.find(({ pattern }) => pattern.test(name));

/** The table whose folder has these children. */
export async function tableIn(folder: StorePath, children: FileStatus[]): Promise<TableFolder | undefined> {
  const names = children.filter(({ type }) => type === 'directory').map(({ path }) => nameOf(path));
  for (const { pattern, kind, format } of LAYOUTS) {
    const marker = names.find((name) => pattern.test(name));
    if (marker) return { folder, kind, marker, format };
  }
  return names.includes('metadata') ? icebergAt(folder) : undefined;
}

async function icebergAt(folder: StorePath): Promise<TableFolder | undefined> {
  const files = await folder.fs.list(childOf(folder.path, 'metadata')).catch(() => []);
  const found = files.find(({ path }) => /\.metadata\.json(\.gz)?$/.test(path));
  return found && { folder, kind: 'an Iceberg table', marker: `metadata/${nameOf(found.path)}`, format: 'iceberg' };
}

/** The transactional table that this is a folder of, or a file in such a folder. */
export function transactionalAbove(entry: StorePath): TableFolder | undefined {
  const inner = [entry.path, parentOf(entry.path)].find((path) => TRANSACTIONAL.pattern.test(nameOf(path)));
  return inner === undefined
    ? undefined
    : { folder: moveTo(entry, parentOf(inner)), kind: TRANSACTIONAL.kind, marker: nameOf(inner) };
}

/** The folder that a partition folder is a part of. */
export function datasetFolderOf(path: string): string {
  return isPartitionFolder(path) ? datasetFolderOf(parentOf(path)) : path;
}

/** The table that keeps its files in this folder, found without listing them. What may not be looked at is no table. */
export async function tableAround(folder: StorePath): Promise<TableFolder | undefined> {
  const { fs, path } = folder;
  const [hidden, hoodie, iceberg] = await Promise.all([
    fs.list(path, { prefix: '_' }).catch(() => []),
    fs.stat(childOf(path, '.hoodie')).catch(() => undefined),
    nameOf(path) === 'data' ? icebergAt(moveTo(folder, parentOf(path))) : undefined,
  ]);
  return (
    iceberg ??
    tableIn(folder, [...hidden.filter((child) => nameOf(child.path).startsWith('_')), ...(hoodie ? [hoodie] : [])])
  );
}

const refused = new WeakMap<object, string>();

/** `isWhole` says that the table's folder is all that the job was given. */
export function refuseTable(
  { folder: { uri }, kind, marker, format }: TableFolder,
  side: 'read' | 'write',
  isWhole = false,
): HowdahError {
  const isKnown = format !== undefined && formats.find(format)?.[side] !== undefined;
  const problem =
    side === 'read'
      ? 'Its files are not its rows: some may be deleted, replaced or not committed.'
      : 'Its readers would not see loose files, or would lose files that they need.';
  const remedy = isKnown
    ? `Name that folder alone, with the format '${format}'.`
    : marker === SINK_LOG && side === 'read'
      ? 'Name that folder, and choose with `where`.'
      : `Howdah does not ${side} such tables.`;
  const message = `${uri} is ${kind}, as \`${marker}\` shows. ${problem} ${remedy} To insist, set the option \`looseFiles\`.`;
  const error = new HowdahError('UNSUPPORTED', message, { uri });
  if (isKnown && isWhole) refused.set(error, format);
  return error;
}

/** The format that can take a job over, if this error refused to list its table's folder. */
export function tableFormatFor(error: unknown): string | undefined {
  return error instanceof HowdahError ? refused.get(error) : undefined;
}
