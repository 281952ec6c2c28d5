import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inputFormats, ioContext, loadFormat, readBatches, writeBatches } from 'howdah/connectors';
import { fileOf, scratch } from './scratch.js';
import { toArray } from './text-samples.js';

export const readAll = async (format: string, path: string, options = {}) =>
  (await toArray(readBatches(format, path, options))).flat();

/** The records of each split and of all, with what the format said and counted. */
export async function readSplits(format: string, path: string, { conf, ...options } = {}) {
  const warnings = [];
  const job = { ...ioContext(conf), warn: (message) => warnings.push(message), path, options };
  const input = await loadFormat(inputFormats, format);
  const splits = [];
  for (const split of await input.getSplits(job)) splits.push((await toArray(input.read(split, job))).flat());
  return { splits, records: splits.flat(), warnings, ...job.metrics };
}

/** The same, for a file with this content. */
export function readContent(
  format: string,
  content: string | Uint8Array,
  { name = `data.${format}`, ...options } = {},
) {
  return readSplits(format, fileOf(content, name), options);
}

/** The text of the one file that a format writes for these batches. */
export async function writtenText(format: string, batches: unknown[][], options = {}) {
  const path = join(scratch(), 'out');
  await writeBatches(format, path, batches, { ...options, singleFile: true });
  return readFileSync(path, 'utf8');
}

export async function describeInput(format: string, path: string, options = {}) {
  return (await loadFormat(inputFormats, format)).describe({ ...ioContext(), path, options });
}
