import { HowdahError } from '../base/errors.js';

/**
 * Takes apart a URI that looks like `shape`, such as `hbase://master:port/table`. It may list several hosts, or none,
 * which leaves them to the conf. An empty path gives neither hosts nor names.
 */
export function parseTableUri(path: string | string[], shape: string): { hosts: string[]; names: string[] } {
  const uris = [path].flat().filter(Boolean);
  if (uris.length === 0) return { hosts: [], names: [] };
  const [scheme, , , ...expected] = shape.split('/');
  const [given, gap, authority = '', ...names] = uris[0].replace(/\/$/, '').split('/');
  const fits = given.toLowerCase() === scheme && gap === '' && names.length === expected.length;
  // The URI is not repeated in the message: it may hold a password.
  const problem = `Name one table as ${shape}. A user name, a password and other settings go in the conf.`;
  if (uris.length > 1 || !fits || names.includes('') || /[@?#]/.test(uris[0])) {
    throw new HowdahError('INVALID_ARGUMENT', problem);
  }
  try {
    return { hosts: authority.split(',').filter(Boolean), names: names.map(decodeURIComponent) };
  } catch {
    throw new HowdahError('INVALID_ARGUMENT', problem);
  }
}
