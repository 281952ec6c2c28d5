import { cassandra } from './cassandra/descriptor.js';
import { delta } from './delta/descriptor.js';
import { hbase } from './hbase/descriptor.js';
import { hiveTable } from './hive/descriptor.js';
import { iceberg } from './iceberg/descriptor.js';

export const TABLE_FORMATS = [cassandra, delta, hbase, hiveTable, iceberg];
