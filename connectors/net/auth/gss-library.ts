// Binds the system's MIT Kerberos library, so that krb5.conf, every kind of ticket cache and trust between realms work
// as they do for `kinit`. The `kerberos` package cannot stand in: its `wrap` overwrites the message, which rules out
// integrity and privacy, it cannot be given a keytab, and installing it may need a compiler.
import { HowdahError } from '../../base/errors.js';

const LIBRARIES = ['libgssapi_krb5.so.2', '/opt/homebrew/opt/krb5/lib/libgssapi_krb5.dylib'];

export type GssLibrary = Awaited<ReturnType<typeof bind>>;
/** Where C leaves an opaque pointer. */
export type Handle = [unknown];
export interface GssBuffer {
  length: number | bigint;
  value: unknown;
}

let library: Promise<GssLibrary> | undefined;

/** MISSING_DEPENDENCY without the `koffi` package or the library. */
export function gssLibrary(): Promise<GssLibrary> {
  library ??= bind();
  return library;
}

async function bind() {
  const { default: koffi } = await import('koffi').catch((cause) => {
    const message = "Kerberos needs the optional package 'koffi'. Run: npm install koffi";
    throw new HowdahError('MISSING_DEPENDENCY', message, { cause });
  });
  const [gss] = LIBRARIES.flatMap((name) => {
    try {
      return [koffi.load(name)];
    } catch {
      return [];
    }
  });
  if (!gss) {
    const packages = 'libgssapi-krb5-2 on Debian, krb5-libs on Red Hat, krb5 in Homebrew';
    throw new HowdahError('MISSING_DEPENDENCY', `Kerberos needs MIT's library. Install it: ${packages}.`);
  }

  const ptr = 'void *';
  const int = 'uint32_t';
  const Bytes = koffi.pointer(koffi.struct({ length: 'size_t', value: ptr }));
  const Oid = koffi.pointer(koffi.struct({ length: int, value: ptr }));
  const Store = koffi.pointer(
    koffi.struct({ count: int, elements: koffi.pointer(koffi.struct({ key: 'str', value: 'str' })) }),
  );
  const [handle, outBytes, outInt] = [koffi.inout('void **'), koffi.out(Bytes), koffi.inout('uint32_t *')];

  const status = gss.func('gss_display_status', int, [outInt, int, 'int', ptr, outInt, outBytes]);
  const releaseBuffer = gss.func('gss_release_buffer', int, [outInt, Bytes]);

  /** Copies what the library allocated, and frees it. */
  function take(output: Partial<GssBuffer>): Buffer {
    const length = Number(output.length ?? 0);
    const bytes = length > 0 ? Buffer.from(koffi.decode(output.value, 'uint8_t', length)) : Buffer.alloc(0);
    releaseBuffer([0], { length, value: output.value ?? null });
    return bytes;
  }

  /** A function that returns its major status and throws the library's own words when that is an error. */
  function declare(name: string, ...parameters: Parameters<typeof gss.func>[3]) {
    const call = gss.func(name, int, [outInt, ...parameters]);
    return (...values: unknown[]): number => {
      const minor = [0];
      const major: number = call(minor, ...values);
      if (major >>> 16 === 0) return major;
      const text = {};
      status([0], minor[0] || major, minor[0] ? 2 : 1, null, [0], text);
      throw new Error(take(text).toString());
    };
  }

  const krb5 = {
    open: gss.func('krb5_init_context', 'int', [handle]),
    close: gss.func('krb5_free_context', 'void', [ptr]),
    hostRealms: gss.func('krb5_get_host_realm', 'int', [ptr, 'str', handle]),
    freeHostRealms: gss.func('krb5_free_host_realm', 'int', [ptr, ptr]),
    defaultRealm: gss.func('krb5_get_default_realm', 'int', [ptr, handle]),
    freeDefaultRealm: gss.func('krb5_free_default_realm', 'void', [ptr, ptr]),
  };

  /** The realm that krb5.conf gives a host in `[domain_realm]`, or with no host its default realm. */
  function realmOf(host?: string): string | undefined {
    const [context, found]: Handle[] = [[null], [null]];
    if (krb5.open(context) !== 0) return undefined;
    try {
      if ((host ? krb5.hostRealms(context[0], host, found) : krb5.defaultRealm(context[0], found)) !== 0)
        return undefined;
      const realm: string = host ? koffi.decode(found[0], 'str') : koffi.decode(found[0], 'char', -1);
      (host ? krb5.freeHostRealms : krb5.freeDefaultRealm)(context[0], found[0]);
      return realm || undefined;
    } finally {
      krb5.close(context[0]);
    }
  }

  return {
    take,
    realmOf,
    displayName: declare('gss_display_name', ptr, outBytes, ptr),
    inquireCredential: declare('gss_inquire_cred', ptr, handle, ptr, ptr, ptr),
    importName: declare('gss_import_name', Bytes, Oid, handle),
    releaseName: declare('gss_release_name', handle),
    acquireCredential: declare('gss_acquire_cred_from', ptr, int, ptr, 'int', Store, handle, ptr, ptr),
    releaseCredential: declare('gss_release_cred', handle),
    initContext: declare('gss_init_sec_context', ptr, handle, ptr, Oid, int, int, ptr, Bytes, ptr, outBytes, ptr, ptr),
    deleteContext: declare('gss_delete_sec_context', handle, ptr),
    wrap: declare('gss_wrap', ptr, 'int', int, Bytes, ptr, outBytes),
    unwrap: declare('gss_unwrap', ptr, Bytes, outBytes, outInt, ptr),
  };
}
