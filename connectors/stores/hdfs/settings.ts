import type { Conf } from '../../base/conf/conf.js';
import { invalidOption } from '../../base/options.js';

export const FILE_MODE = 0o666;
export const FOLDER_MODE = 0o777;

/** How long a datanode or a WebHDFS server may be silent. */
export const socketTimeoutOf = (conf: Conf): number => conf.getNumber('dfs.client.socket-timeout', 0) || 60_000;

export const connectTimeoutOf = (conf: Conf): number => conf.getNumber('ipc.client.connect.timeout', 0) || 20_000;

/** Applies the umask, which is octal (`027`) or lists what is allowed (`u=rwx,g=rx,o=`). */
export function masked(mode: number, conf: Conf): number {
  const umask = conf.get('fs.permissions.umask-mode')?.trim() || '022';
  if (/^0?[0-7]{1,3}$/.test(umask)) return mode & ~Number.parseInt(umask, 8);
  let allowed = 0;
  for (const clause of umask.split(/\s*,\s*/)) {
    const [, who, rights] = /^([ugoa]*)=([rwx]*)$/.exec(clause) ?? [];
    if (who === undefined) {
      throw invalidOption('fs.permissions.umask-mode', 'like 022 or u=rwx,g=rx,o=', umask);
    }
    const bits = [...rights].reduce((sum, right) => sum | (1 << 'xwr'.indexOf(right)), 0);
    for (const one of !who || who.includes('a') ? 'ugo' : who) allowed |= bits << (3 * 'ogu'.indexOf(one));
  }
  return mode & allowed;
}
