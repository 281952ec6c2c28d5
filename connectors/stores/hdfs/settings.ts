import type { Conf } from '../../base/conf/conf.js';
import { refuseSettings } from '../../base/conf/refusals.js';
import { HDFS_SETTINGS } from '../../base/conf/settings/hdfs.js';
import { HowdahError } from '../../base/errors.js';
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

/**
 * Hadoop replaces a lost datanode in a pipeline, or fails. This client replaces none, so where the settings insist on
 * it, the write fails and its task is run again.
 */
export function fewestCopies(replication: number, conf: Conf): number {
  const KEY = 'dfs.client.block.write.replace-datanode-on-failure';
  const policy = conf.setting(`${KEY}.policy`)?.trim().toUpperCase();
  if (!conf.setting(`${KEY}.enable`) || policy === 'NEVER' || conf.setting(`${KEY}.best-effort`)) return 1;
  const least = conf.setting(`${KEY}.min-replication`);
  if (least > 0) return Math.min(least, replication);
  if (policy === 'ALWAYS') return replication;
  return policy === 'DEFAULT' && replication >= 3 ? Math.floor(replication / 2) + 1 : 1;
}

export function refuseUnsupported(scheme: string, conf: Conf): void {
  const hasMounts = Object.keys(conf.toJSON()).some((key) => /^fs\.viewfs\.mounttable\.(path$|.*\.link)/.test(key));
  if (hasMounts && /\.View\w+$/.test(conf.setting('fs.SCHEME.impl', scheme)?.trim() ?? '')) {
    const fact = `fs.${scheme}.impl lays a mount table over ${scheme}:// paths, which Howdah does not support.`;
    throw new HowdahError('UNSUPPORTED', `${fact} Set the key to '', and write viewfs:// for paths of the table.`);
  }
  const sockets = { feature: 'special sockets, such as SOCKS', allowed: /\.StandardSocketFactory$/ };
  refuseSettings(
    conf,
    scheme === 'hdfs'
      ? [
          { key: 'hadoop.rpc.socket.factory.class.default', ...sockets },
          { key: 'hadoop.rpc.socket.factory.class.ClientProtocol', ...sockets },
        ]
      : [{ key: 'dfs.webhdfs.oauth2.enabled', feature: 'a login by OAuth2' }],
  );
}
