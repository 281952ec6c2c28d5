import { threadId } from 'node:worker_threads';
import type { Conf } from '../../base/conf/conf.js';
import { HowdahError, messageOf } from '../../base/errors.js';
import { type GssBuffer, type GssLibrary, gssLibrary, type Handle } from './gss-library.js';

/** A security context with one service. The first `step` may wait for the KDC. A failure is ACCESS_DENIED. */
export interface KerberosContext {
  readonly established: boolean;
  step(token: Buffer): Buffer;
  wrap(plain: Buffer, secret: boolean): Buffer;
  unwrap(token: Buffer, secret: boolean): Buffer;
  dispose(): void;
}

const bytes = (value: Buffer): GssBuffer => ({ length: value.length, value });
const oid = (hex: string) => bytes(Buffer.from(hex, 'hex'));
const PRINCIPAL_NAME = oid('2a864886f71201020201');
const HOST_BASED_NAME = oid('2a864886f71201020104');
const SPNEGO = oid('2b0601050502');

/** Mutual authentication, detection of replays and reordering, privacy and integrity. The ticket is never forwarded. */
const FLAGS = 2 | 4 | 8 | 16 | 32;
const CONTINUE_NEEDED = 1;
const INITIATE = 1;

const abandoned = new FinalizationRegistry<() => void>((release) => release());

/**
 * Starts a context with a service: by its principal, or by SPNEGO with the web server on `httpHost`. It logs in from
 * the keytab that the settings name, and otherwise uses the ticket cache.
 */
export async function kerberosContext(
  conf: Conf,
  service: { principal: string } | { httpHost: string },
): Promise<KerberosContext> {
  const gss = await gssLibrary();
  const web = 'httpHost' in service;
  const name = web ? `HTTP@${service.httpHost}` : service.principal;
  const [target, credential, context]: Handle[] = [[null], [null], [null]];
  const release = releaser(gss, target, credential, context);

  function guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (cause) {
      const advice = self.established ? '' : ' Run kinit, or set howdah.kerberos.keytab and howdah.kerberos.principal.';
      throw new HowdahError('ACCESS_DENIED', `Kerberos failed with ${name}: ${messageOf(cause)}.${advice}`);
    }
  }

  const self = {
    established: false,
    step: (token: Buffer) =>
      guarded(() => {
        if (!target[0]) {
          gss.importName(bytes(Buffer.from(name)), web ? HOST_BASED_NAME : PRINCIPAL_NAME, target);
          logIn(gss, conf, credential);
        }
        const [mechanism, input, output] = [web ? SPNEGO : null, token.length > 0 ? bytes(token) : null, {}];
        // biome-ignore format: the parameters of gss_init_sec_context
        const status = gss.initContext(credential[0], context, target[0], mechanism, FLAGS, 0, null, input, null, output, null, null);
        self.established = status !== CONTINUE_NEEDED;
        return gss.take(output);
      }),
    wrap: (plain: Buffer, secret: boolean) =>
      guarded(() => {
        const output = {};
        gss.wrap(context[0], Number(secret), 0, bytes(plain), null, output);
        return gss.take(output);
      }),
    unwrap: (token: Buffer, secret: boolean) =>
      guarded(() => {
        const [output, encrypted] = [{}, [0]];
        const status = gss.unwrap(context[0], bytes(token), output, encrypted, null);
        const plain = gss.take(output);
        if (status !== 0) throw new Error('a message came twice or out of order');
        if (secret && !encrypted[0]) throw new Error('a message was not encrypted');
        return plain;
      }),
    dispose: release,
  };
  abandoned.register(self, release);
  return self;
}

/** Made apart from the context, so that it does not keep the context from being collected. */
function releaser(gss: GssLibrary, target: Handle, credential: Handle, context: Handle): () => void {
  return () => {
    if (context[0]) gss.deleteContext(context, null);
    if (credential[0]) gss.releaseCredential(credential);
    if (target[0]) gss.releaseName(target);
  };
}

/** The principal that the keytab or the ticket cache logs in as. Undefined if there is no keytab and no ticket. */
export async function ownPrincipal(conf: Conf): Promise<string | undefined> {
  const gss = await gssLibrary();
  const [name, credential]: Handle[] = [[null], [null]];
  try {
    logIn(gss, conf, credential);
    gss.inquireCredential(credential[0], name, null, null, null);
    const text = {};
    gss.displayName(name[0], text, null);
    return gss.take(text).toString();
  } catch (cause) {
    if (!keytabOf(conf)) return undefined;
    throw new HowdahError('ACCESS_DENIED', `Kerberos failed with the keytab ${keytabOf(conf)}: ${messageOf(cause)}.`);
  } finally {
    releaser(gss, name, credential, [null])();
  }
}

const keytabOf = (conf: Conf) => conf.setting('howdah.kerberos.keytab') || process.env.KRB5KEYTAB;

function logIn(gss: GssLibrary, conf: Conf, credential: Handle): void {
  const keytab = keytabOf(conf);
  const principal = conf.setting('howdah.kerberos.principal') || process.env.KRB5PRINCIPAL;
  // The library renews tickets from the keytab as they age. They stay in memory, apart from the user's own cache.
  const cache = keytab
    ? `MEMORY:howdah ${threadId} ${principal} ${keytab}`
    : conf.setting('hadoop.security.kerberos.ticket.cache.path')?.trim();
  const elements = [
    { key: 'client_keytab', value: keytab },
    { key: 'ccache', value: cache },
  ].filter(({ value }) => value);
  const user: Handle = [null];
  if (principal) gss.importName(bytes(Buffer.from(principal)), PRINCIPAL_NAME, user);
  try {
    const store = elements.length > 0 ? { count: elements.length, elements } : null;
    if (store || principal) gss.acquireCredential(user[0], 0, null, INITIATE, store, credential, null, null);
  } finally {
    if (user[0]) gss.releaseName(user);
  }
}
