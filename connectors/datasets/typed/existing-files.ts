// What a folder holds before a save adds to it.
import { hasCode, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { Type } from '../../schema/types.js';
import { type Found, foundAt, isHidden, orIfMissing } from '../../stores/paths/entry.js';
import { isFolder, walk } from '../../stores/paths/walk.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { type FormatDescriptor, writerKeeps } from '../descriptor.js';
import { detectSource } from '../detect.js';
import { withoutSideFiles } from '../input/side-files.js';
import { refuseTable, tableIn } from '../input/table-folders.js';
import { isPartitionFolder } from '../partition-folders.js';
import { descriptorOf, inputFormats, loadFormat } from '../registry.js';
import { type DatasetSchema, schemaOfDataset } from './dataset-schema.js';

/** An append first compares itself with so many files: the newest half, and others spread over the rest. */
export const SAMPLED_FILES = 1000;

/** The format of the files in a folder, if it exists and they say. */
export async function formatOfFolder(path: string, io: IoContext): Promise<string | undefined> {
  const files = (await filesAt(await openStore(path, io.conf))).filter(({ size }) => size > 0);
  return files.length > 0 ? formatOf(files, io) : undefined;
}

/** The type of the files in a folder, if it exists and their format stores one. */
export async function typeOfFolder(path: string, io: IoContext): Promise<Type | undefined> {
  const files = (await filesAt(await openStore(path, io.conf))).filter(({ size }) => size > 0);
  const descriptor = files.length > 0 ? descriptorOf(await formatOf(files, io)) : undefined;
  if (!descriptor || !writerKeeps(descriptor, 'schema')) return undefined;
  return (await schemaOfFiles(descriptor, sampleOf(files), io))?.type;
}

/** From the oldest. A commit that has crashed is recovered later, so this does not wait for a steady listing. */
export async function filesAt(target: StorePath): Promise<Found[]> {
  const status = await target.fs.stat(target.path);
  if (!status || !isFolder(status)) return [];
  const visible = (children: Found[]) =>
    children.filter((child) => (isFolder(child) ? isPartitionFolder(child.path) : !isHidden(child.path)));
  async function list(folder: StorePath) {
    // Another save may be moving its files.
    const children = await folder.fs.list(folder.path).catch(orIfMissing([]));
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

export async function formatOf(files: Found[], io: IoContext): Promise<string | undefined> {
  return (await detectSource(reading(files.slice(-1), io)).catch(orGone))?.format;
}

/** A rival save may have removed a file since the listing. */
const orGone = orIfMissing(undefined);

export function sampleOf(files: Found[]): Found[] {
  const older = files.length - SAMPLED_FILES / 2;
  const step = Math.ceil(older / (SAMPLED_FILES / 2));
  return files.filter((_, at) => at >= older || at % step === 0);
}

export async function schemaOfFiles(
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
