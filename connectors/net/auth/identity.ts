import type { Conf } from '../../base/conf/conf.js';
import { loginName } from '../../base/conf/load.js';
import { HowdahError, hasCode } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';

export interface Identity {
  /** Who connects. A cluster with Kerberos goes by the ticket or token instead. */
  user: string;
  /** The user on whose behalf `user` acts. */
  proxy?: string;
}

export function identityOf(conf: Conf): Identity {
  // Spark tells its executors who submitted the job.
  const user =
    conf.setting('hadoop.user.name') || process.env.HADOOP_USER_NAME || process.env.SPARK_USER || loginName();
  if (!user) throw new HowdahError('INVALID_ARGUMENT', 'This process has no user name. Set HADOOP_USER_NAME.');
  return { user, proxy: conf.setting('hadoop.proxy.user') || undefined };
}

export function usesKerberos(conf: Conf): boolean {
  const method = conf.setting('hadoop.security.authentication').trim().toLowerCase() || 'simple';
  if (method !== 'simple' && method !== 'kerberos') {
    throw invalidOption('hadoop.security.authentication', 'simple or kerberos', method);
  }
  return method === 'kerberos';
}

/** The name that Hadoop knows this user by: under Kerberos, the short name of the principal that is logged in. */
export async function userNameOf(conf: Conf): Promise<string> {
  const { user, proxy } = identityOf(conf);
  if (proxy || !usesKerberos(conf)) return proxy ?? user;
  const { ownPrincipal } = await import('./kerberos.js');
  // As in Hadoop, with no login it is the plain name. A cluster that wants Kerberos then refuses the first call.
  const principal = await ownPrincipal(conf).catch((error) => {
    if (!hasCode(error, 'MISSING_DEPENDENCY')) throw error;
  });
  if (!principal) return user;
  const [{ shortNameOf }, { gssLibrary }] = await Promise.all([import('./short-name.js'), import('./gss-library.js')]);
  return shortNameOf(principal, conf, (await gssLibrary()).realmOf());
}
