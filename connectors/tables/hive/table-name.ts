import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { parseTableUri } from '../table-uri.js';
import type { MetastoreTable } from './messages.js';
import type { Metastore } from './metastore.js';

export interface TableName {
  /** With none, the conf names the metastores. */
  hosts: string[];
  dbName: string;
  tableName: string;
}

/** From a `hive://` URI, or else from the option `table`. */
export function tableNameOf(path: string | string[], table: unknown): TableName {
  const { hosts, names } = parseTableUri(path, 'hive://host:port/database/table');
  const parts = names.length > 0 ? names : typeof table === 'string' ? table.split('.') : [];
  if (parts.length < 1 || parts.length > 2) throw invalidOption('table', "a name such as 'shop.orders'", table);
  const [dbName, tableName] = ['default', ...parts].slice(-2).map(checkedName);
  return { hosts, dbName, tableName };
}

/** The metastore takes some names as patterns, so nothing else reaches it. */
export function checkedName(name: string): string {
  if (/^\w+$/.test(name)) return name.toLowerCase();
  throw invalidOption('The name of a Hive database or table', 'letters, digits and underscores', name);
}

export const labelOf = ({ dbName, tableName }: Omit<TableName, 'hosts'>) => `${dbName}.${tableName}`;

export async function existingTable(metastore: Metastore, name: TableName): Promise<MetastoreTable> {
  const table = await metastore.getTable(name);
  if (table) return table;
  const advice = `\`howdah ls hive://${name.hosts.join()}/${name.dbName}\` lists those that it has.`;
  throw new HowdahError('NOT_FOUND', `The metastore has no table ${labelOf(name)}. ${advice}`);
}

/** `problem` goes on from the table's name. */
export function unsupported(table: Omit<TableName, 'hosts'>, problem: string): HowdahError {
  return new HowdahError('UNSUPPORTED', `The table ${labelOf(table)} ${problem}`);
}
