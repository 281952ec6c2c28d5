import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { openStore } from '../../stores/registry.js';
import type { Catalog } from './catalog.js';

export async function catalogOf(table: string, catalog: unknown, io: IoContext): Promise<Catalog> {
  if (catalog === undefined)
    return new (await import('./folder-catalog.js')).FolderCatalog(await openStore(table, io.conf), io);
  const url = typeof catalog === 'string' && /^(https?|thrift):\/\//i.test(catalog) ? catalog : undefined;
  // The text is left out, as it may hold a password.
  if (!url)
    throw new HowdahError('INVALID_ARGUMENT', 'The option `catalog` must start with http://, https:// or thrift://.');
  if (typeof table !== 'string' || !/^[^./]+(\.[^./]+)+$/.test(table)) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      `With the option \`catalog\`, a table has a name such as db.orders, not '${table}'.`,
    );
  }
  if (/^thrift/i.test(url)) return new (await import('./metastore-catalog.js')).MetastoreCatalog(url, table, io);
  return new (await import('./rest-catalog.js')).RestCatalog(url, table, io);
}
