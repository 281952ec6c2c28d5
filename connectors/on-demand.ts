// Public functions whose code loads on first use, since every thread pays for what the package imports at its start.
import type { cleanUp as CleanUp } from './datasets/commit/clean-up.js';
import type { copy as Copy } from './datasets/copy.js';
import type { DetectedSource, DetectedTarget } from './datasets/detect.js';
import type { ReadJob } from './datasets/format.js';
import type { FileReadOptions } from './datasets/options.js';
import type { MapFileOptions, MapFileReader } from './formats/sequence/options.js';

/**
 * Copies files and whole folders between any two stores. Clashes are refused before anything is copied. A failure
 * leaves the files that were finished, and never half a file under its own name.
 *
 * @example
 * await copy('exports/*.csv', 's3a://lake/inbox/', loadConf());
 */
export const copy: typeof Copy = async (...args) => (await import('./datasets/copy.js')).copy(...args);

/**
 * Clears what killed saves left at a path: finishes or undoes a commit that was interrupted, and removes staged files
 * and open uploads. Those of other machines and other programs must be `olderThanMs` old, a day by default.
 *
 * @example
 * await cleanUp('s3a://lake/orders', ioContext());
 */
export const cleanUp: typeof CleanUp = async (...args) =>
  (await import('./datasets/commit/clean-up.js')).cleanUp(...args);

/**
 * The format of a source: by the magic bytes of its first file, seen through its codec, and then by its name. Lists
 * the source and reads a few kilobytes. Files whose names say different formats are INVALID_ARGUMENT,
 * unless `format` is given.
 *
 * @example
 * const { format } = await detectSource({ ...ioContext(), path: 'exports', options: {} });
 */
export async function detectSource(job: ReadJob<FileReadOptions>, format?: string): Promise<DetectedSource> {
  return (await import('./datasets/detect.js')).detectSource(job, format);
}

/**
 * The format and codec that a target's name asks for.
 *
 * @example
 * const { format, codec } = await detectTarget('orders.csv.gz');
 */
export async function detectTarget(path: string): Promise<DetectedTarget> {
  return (await import('./datasets/detect.js')).detectTarget(path);
}

/**
 * Opens a MapFile, or a folder of them, for looking up keys. It loads the index of each part into memory.
 *
 * @example
 * const count = await (await openMapFile<string, number>('counts')).get('fig');
 */
export async function openMapFile<K = unknown, V = unknown>(
  path: string | string[],
  options: MapFileOptions = {},
): Promise<MapFileReader<K, V>> {
  return (await import('./formats/sequence/map-lookup.js')).openMapFile(path, options);
}
