// The log holds URIs, which are percent-encoded. Howdah's own are not.
import { corrupt } from '../../base/errors.js';
import { childOf, relativeTo } from '../../stores/uri.js';

export const LOG_FOLDER = '_delta_log';

export const versionName = (version: number) => String(version).padStart(20, '0');

/** `folder` is the URI where relative paths start. */
export function resolvePath(folder: string, encoded: string): string {
  let path: string;
  try {
    path = decodeURIComponent(encoded);
  } catch {
    throw corrupt(`The log of ${folder} names '${encoded}', which is no valid URI.`);
  }
  if (/^[a-z][a-z0-9+.-]+:\//i.test(encoded)) return path.replace(/^file:\/+/, 'file:///');
  return path.startsWith('/') ? `${folder.split('/', 3).join('/')}${path}` : childOf(folder, path);
}

export function encodePath(folder: string, uri: string): string {
  return relativeTo(folder, uri).replace(/[^/=]+/g, encodeURIComponent);
}
