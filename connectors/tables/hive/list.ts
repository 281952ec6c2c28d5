import type { IoContext } from '../../base/io-context.js';
import { parseTableUri } from '../table-uri.js';
import { withMetastore } from './metastore.js';
import { checkedName, existingTable } from './table-name.js';

/** The databases of a metastore, the tables of a database, or the partitions of a table. */
export async function listCatalog(uri: string, io: IoContext): Promise<{ uri: string; type: string }[]> {
  const base = uri.replace(/(?<!:\/)\/$/, '');
  const shape = 'hive://host:port/database/table'.split('/').slice(0, base.split('/').length).join('/');
  const { hosts, names } = parseTableUri(`${base}/`, shape);
  const [dbName, tableName] = names.map(checkedName);
  const entries = (type: string, found: string[]) => found.sort().map((name) => ({ uri: `${base}/${name}`, type }));
  return withMetastore(hosts, io, async (metastore) => {
    if (!dbName) return entries('database', await metastore.databaseNames());
    if (!tableName) return entries('table', await metastore.tableNames((await metastore.getDatabase(dbName)).name));
    const table = await existingTable(metastore, { hosts, dbName, tableName });
    if (table.partitionKeys.length === 0) return [{ uri: base, type: 'table' }];
    return entries('partition', await metastore.partitionNames(table));
  });
}
