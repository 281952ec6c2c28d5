import type { Conf } from '../../base/conf/conf.js';
import { HDFS_SETTINGS } from '../../base/conf/settings/hdfs.js';
import { invalidOption } from '../../base/options.js';

export const FILE_MODE = 0o666;
export const FOLDER_MODE = 0o777;

/** How long a datanode or a WebHDFS server may be silent. */
export const socketTimeoutOf = (conf: Conf): number => timeoutOf(conf, 'dfs.client.socket-timeout');

export const connectTimeoutOf = (conf: Conf): number => timeoutOf(conf, 'ipc.client.connect.timeout');

export const rpcTimeoutOf = (conf: Conf): number => timeoutOf(conf, 'ipc.client.rpc-timeout.ms');

/** To Hadoop, 0 means no limit. Here it means the default, so that a job never hangs. */
function timeoutOf(
  conf: Conf,
  key: 'dfs.client.socket-timeout' | 'ipc.client.connect.timeout' | 'ipc.client.rpc-timeout.ms',
): number {
  return conf.setting(key) || HDFS_SETTINGS[key].default;
}

/** Applies the umask, which is octal (`027`) or lists what is allowed (`u=rwx,g=rx,o=`). */
export function masked(mode: number, conf: Conf): number {
  const umask = (conf.setting('fs.permissions.umask-mode') ?? conf.setting('dfs.umaskmode'))?.trim() || '022';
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
