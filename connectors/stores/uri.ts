import { posix, sep } from 'node:path';
import type { Conf } from '../base/conf/conf.js';
import { HowdahError } from '../base/errors.js';

/** A URI taken apart. As in Hadoop, nothing in it is percent-encoded: `a%20b` and `a b` are two names. */
export interface Location {
  scheme: string;
  authority: string;
  /** Absolute, with no `.` or `..` and no slash at the end. */
  path: string;
}

// The slash after the colon keeps `run-08:15:00.log` a name; the second letter keeps `C:/data` one.
const URI = /^([a-z][a-z0-9+.-]+):(?:\/\/([^/]*)|(?=\/))(.*)$/is;

/**
 * Takes a URI, or a path on the store that `fs.defaultFS` names. A relative path starts from the working folder on the
 * local disk, and from `home` on any other store.
 */
export function parseUri(text: string, conf: Conf, home: string): Location {
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw new HowdahError('INVALID_ARGUMENT', `A path must be a string that names something, not ${show(text)}.`);
  }
  const store = defaultStore(conf);
  const [, named, authority = '', path] = URI.exec(text) ?? [];
  if (named === undefined) return { ...store, path: absolute(text, store.scheme, home) };
  const scheme = named.toLowerCase();
  if (/:.*@/.test(authority) || (scheme.startsWith('s3') && authority.includes(':'))) {
    throw new HowdahError('INVALID_ARGUMENT', `A ${scheme} URI may not hold a password or key. Give it in conf.`);
  }
  if (scheme === 'file' && authority !== '' && authority !== 'localhost') {
    throw new HowdahError('INVALID_ARGUMENT', `${text} names a host. A local file has three slashes: file:///path.`);
  }
  if (scheme === 'file') return { scheme, authority: '', path: normalize(path) };
  return { scheme, authority: authority || (scheme === store.scheme ? store.authority : ''), path: normalize(path) };
}

export function hasScheme(text: string): boolean {
  return URI.test(text);
}

export function homeOf(user: string, conf: Conf): string {
  return childOf(conf.setting('dfs.user.home.dir.prefix')?.trim() || '/user', user);
}

export function formatUri({ scheme, authority, path }: Location): string {
  return `${scheme}://${authority}${path}`;
}

/** Joins names to a path or a URI. */
export function childOf(parent: string, ...names: string[]): string {
  return `${parent.endsWith('/') ? parent.slice(0, -1) : parent}/${names.join('/')}`;
}

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** Whether a path or URI is `folder` itself or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childOf(folder, ''));
}

/** What follows `folder` in a path below it. */
export function relativeTo(folder: string, path: string): string {
  return path.slice(childOf(folder, '').length);
}

function defaultStore(conf: Conf): { scheme: string; authority: string } {
  const text = (conf.setting('fs.defaultFS') ?? conf.setting('fs.default.name'))?.trim() || 'file:///';
  const [, scheme, authority = ''] = URI.exec(text) ?? [];
  if (scheme === undefined) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      `fs.defaultFS must be a URI such as hdfs://namenode:8020, not '${text}'.`,
    );
  }
  return { scheme: scheme.toLowerCase(), authority: scheme.toLowerCase() === 'file' ? '' : authority };
}

function absolute(path: string, scheme: string, home: string): string {
  if (path.startsWith('/')) return normalize(path);
  return normalize(`${scheme === 'file' ? process.cwd().replaceAll(sep, '/') : home}/${path}`);
}

function normalize(path: string): string {
  return posix.resolve('/', path);
}

function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
