import { cassandra } from './cassandra/descriptor.js';
import { hbase } from './hbase/descriptor.js';

export const TABLE_FORMATS = [cassandra, hbase];
