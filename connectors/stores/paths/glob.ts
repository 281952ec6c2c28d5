import { posix } from 'node:path';
import { mapConcurrently } from '../../base/async/concurrency.js';
import type { Conf } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { FileStatus } from '../file-system.js';
import { openEntry, openStore, type StorePath } from '../registry.js';
import { hasScheme, nameOf } from '../uri.js';
import { isWorkFile } from '../work-files.js';
import {
  type Found,
  foundAt,
  isHidden,
  type Lister,
  moveTo,
  orIfMissing,
  PARALLEL_CALLS,
  plainLister,
  sortByPath,
} from './entry.js';
import { expandBraces, nameMatcher, parseName, splitAtCommas } from './pattern.js';

export interface MatchOptions {
  literal?: boolean;
  /** Whether a wildcard at the end matches names that start with `_` or `.`. */
  hidden?: boolean;
  list?: Lister;
}

/** What each path names, in the order of the paths and then by name. A path that names nothing is NOT_FOUND. */
export async function matchPaths(paths: string | string[], conf: Conf, options: MatchOptions): Promise<Found[]> {
  const isList = typeof paths === 'string' && !options.literal;
  const patterns = isList ? splitAtCommas(paths) : [paths].flat();
  const matches = await mapConcurrently(patterns, PARALLEL_CALLS, async (pattern) => {
    const found = await matchPattern(pattern, conf, options);
    if (found.length === 0) throw await nothingAt(pattern, isList ? paths : pattern, conf, options.literal);
    return found;
  });
  return matches.flat();
}

async function matchPattern(pattern: string, conf: Conf, options: MatchOptions): Promise<Found[]> {
  if (options.literal || !/[*?[{\\]/.test(pattern)) {
    const store = await openEntry(pattern, conf);
    const status = await store.fs.stat(store.path);
    return status ? [foundAt(store, status, store.path)] : [];
  }
  const alternatives = expandBraces(pattern, limitsOf(conf));
  // The root is the last folder before any brace or wildcard.
  const unbraced = pattern.replace(/(?<!\\)\{.*/s, '*');
  const rootDepth = unbraced.split('/').length - splitStart(unbraced).rest.length;
  const matches = await mapConcurrently(alternatives, PARALLEL_CALLS, async (alternative) => {
    // Only the user's own text is a pattern: the working folder may have a `[` in its name.
    const { start, rest } = splitStart(alternative);
    const store = await openEntry(start, conf);
    const belowRoot = alternative.split('/').length - rest.length - rootDepth;
    const root = posix.resolve(store.path, '../'.repeat(Math.max(0, belowRoot)));
    return (await descend(store, rest, options)).map((status) => foundAt(store, status, root));
  });
  return sortByPath([...new Map(matches.flat().map((found) => [found.type + found.uri, found])).values()]);
}

/** Cuts a pattern before its first name with a wildcard. */
function splitStart(pattern: string): { start: string; rest: string[] } {
  const names = pattern.split('/');
  // The brackets of an IPv6 address are not a set.
  const first = /^[^/]+:\/\/\[/.test(pattern) ? 3 : 0;
  const wild = names.findIndex((name, index) => index >= first && parseName(name).isWild);
  const plain = wild < 0 ? names : names.slice(0, wild);
  const start = plain.map((name, index) => (index < first ? name : parseName(name).prefix)).join('/');
  return { start: wild === 0 ? '.' : wild < 0 ? start : `${start}/`, rest: names.slice(plain.length) };
}

async function descend(store: StorePath, pattern: string[], options: MatchOptions): Promise<FileStatus[]> {
  const { list = plainLister, hidden } = options;
  const names = pattern.filter(Boolean);
  const start = await store.fs.stat(store.path);
  let matches = start ? [start] : [];
  for (const [index, name] of names.entries()) {
    const { prefix, isWild } = parseName(name);
    const fits = isWild ? await nameMatcher(name) : undefined;
    const keepsHidden = hidden || index < names.length - 1 || /^[_.]/.test(prefix);
    const folders = matches.filter((status) => status.type === 'directory');
    const children = await mapConcurrently(folders, PARALLEL_CALLS, async (folder) => {
      if (!fits) return (await store.fs.stat(posix.join(folder.path, prefix))) ?? [];
      const all = await list(moveTo(store, folder.path), prefix).catch(orIfMissing([]));
      return all.filter(({ path }) => fits(nameOf(path)) && !isWorkFile(path) && (keepsHidden || !isHidden(path)));
    });
    matches = children.flat();
  }
  return matches;
}

async function nothingAt(pattern: string, given: string, conf: Conf, literal?: boolean): Promise<HowdahError> {
  const { uri } = await openStore(pattern, conf);
  const isPlain = !/[*?[{\\]/.test(pattern);
  const fact = isPlain ? `${uri} does not exist.` : `Nothing matches ${uri}.`;
  const whole = isPlain && given === pattern ? undefined : await openStore(given, conf);
  const exists = await whole?.fs.stat(whole.path).catch(() => undefined);
  const advice = exists
    ? `To read the file named '${given}', set the option \`literal\`.`
    : ((await localAdvice(pattern, uri, conf, literal)) ?? 'Check the path.');
  return new HowdahError('NOT_FOUND', `${fact} ${advice}`, { uri });
}

/** On a Hadoop machine a path with no scheme is on the cluster, which surprises those who mean a local file. */
async function localAdvice(pattern: string, uri: string, conf: Conf, literal?: boolean): Promise<string | undefined> {
  if (hasScheme(pattern) || uri.startsWith('file:')) return undefined;
  const local = conf.with({ 'fs.defaultFS': 'file:///' });
  if ((await matchPattern(pattern, local, { literal }).catch(() => [])).length === 0) return undefined;
  const meant = (await openStore(pattern, local)).uri;
  return `A path with no scheme is on fs.defaultFS. For the one on the local disk, write ${meant}`;
}
