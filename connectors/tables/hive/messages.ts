// The part of hive_metastore.thrift that Howdah uses.
import type { ErrorCode } from '../../base/errors.js';
import type { Fields, Kind } from '../../net/thrift/binary.js';

export type Parameters = Record<string, string>;

export interface FieldSchema {
  name: string;
  /** Such as `array<decimal(10,2)>`. */
  type: string;
  comment?: string;
}

export interface StorageDescriptor {
  cols: FieldSchema[];
  location?: string;
  inputFormat?: string;
  outputFormat?: string;
  numBuckets?: number;
  serdeInfo: { serializationLib?: string; parameters: Parameters };
  bucketCols: string[];
  parameters: Parameters;
  storedAsSubDirectories?: boolean;
}

export interface MetastoreTable {
  tableName: string;
  dbName: string;
  owner?: string;
  sd: StorageDescriptor;
  partitionKeys: FieldSchema[];
  parameters: Parameters;
  /** `MANAGED_TABLE`, `EXTERNAL_TABLE`, `VIRTUAL_VIEW` and so on. */
  tableType?: string;
}

export interface Partition {
  values: string[];
  dbName: string;
  tableName: string;
  sd: StorageDescriptor;
  parameters: Parameters;
}

export interface Database {
  name: string;
  locationUri?: string;
}

const struct = (fields: Fields): Kind => ({ struct: fields });
const STRINGS: Kind = { list: 'string' };
const PARAMETERS: Kind = { map: 'string' };
const COLUMNS: Kind = {
  list: struct({ name: [1, 'string', 'required'], type: [2, 'string', 'required'], comment: [3, 'string'] }),
};

const STORAGE = struct({
  cols: [1, COLUMNS],
  location: [2, 'string'],
  inputFormat: [3, 'string'],
  outputFormat: [4, 'string'],
  numBuckets: [6, 'i32'],
  serdeInfo: [7, struct({ serializationLib: [2, 'string'], parameters: [3, PARAMETERS] }), 'required'],
  bucketCols: [8, STRINGS],
  parameters: [10, PARAMETERS],
  storedAsSubDirectories: [12, 'bool'],
});

const TABLE = struct({
  tableName: [1, 'string', 'required'],
  dbName: [2, 'string', 'required'],
  owner: [3, 'string'],
  sd: [7, STORAGE, 'required'],
  partitionKeys: [8, COLUMNS],
  parameters: [9, PARAMETERS],
  tableType: [12, 'string'],
});

const PARTITIONS: Kind = {
  list: struct({
    values: [1, STRINGS],
    dbName: [2, 'string', 'required'],
    tableName: [3, 'string', 'required'],
    sd: [6, STORAGE, 'required'],
    parameters: [7, PARAMETERS],
  }),
};

const DATABASE = struct({ name: [1, 'string', 'required'], locationUri: [3, 'string'] });
const NAMES: Fields = { database: [1, 'string'], table: [2, 'string'] };
const LOCK_ID: Fields = { request: [1, struct({ id: [1, 'i64'] })] };
const LOCK = struct({ id: [1, 'i64', 'required'], state: [2, 'i32', 'required'] });
const LOCK_COMPONENT = struct({
  type: [1, 'i32'],
  level: [2, 'i32'],
  database: [3, 'string'],
  table: [4, 'string'],
  operation: [6, 'i32'],
});

export interface Method {
  args: Fields;
  /** The field `value`, and each exception under its number. */
  result: Fields;
  /** The codes of its exceptions, from number 1. */
  failures: ErrorCode[];
  /** Whether it must not be sent again after its reply was lost. */
  isOnce?: boolean;
}

function method(args: Fields, returns: Kind | undefined, failures: ErrorCode[], isOnce = false): Method {
  const result: Fields = returns ? { value: [0, returns] } : {};
  for (let id = 1; id <= failures.length; id++) result[id] = [id, struct({ message: [1, 'string'] })];
  return { args, result, failures, isOnce };
}

const META = 'IO_FAILED';
const INVALID = 'INVALID_ARGUMENT';
const ONCE = true;

export const METHODS = {
  set_ugi: method({ user: [1, 'string'], groups: [2, STRINGS] }, STRINGS, [META]),
  get_all_databases: method({}, STRINGS, [META]),
  get_database: method({ database: [1, 'string'] }, DATABASE, ['NOT_FOUND', META]),
  get_all_tables: method({ database: [1, 'string'] }, STRINGS, [META]),
  get_table: method(NAMES, TABLE, [META, 'NOT_FOUND']),
  get_table_req: method({ request: [1, struct(NAMES)] }, struct({ table: [1, TABLE, 'required'] }), [
    META,
    'NOT_FOUND',
  ]),
  create_table: method({ table: [1, TABLE] }, undefined, ['ALREADY_EXISTS', INVALID, META, 'NOT_FOUND'], ONCE),
  alter_table_with_environment_context: method(
    { ...NAMES, changed: [3, TABLE], context: [4, struct({ properties: [1, PARAMETERS] })] },
    undefined,
    [INVALID, META],
    ONCE,
  ),
  get_partition_names: method({ ...NAMES, most: [3, 'i16'] }, STRINGS, ['NOT_FOUND', META]),
  get_partitions_by_names: method({ ...NAMES, names: [3, STRINGS] }, PARTITIONS, [META, 'NOT_FOUND']),
  add_partitions_req: method(
    { request: [1, struct({ ...NAMES, parts: [3, PARTITIONS], ifNotExists: [4, 'bool'], needResult: [5, 'bool'] })] },
    struct({}),
    [INVALID, 'ALREADY_EXISTS', META],
  ),
  alter_partitions: method({ ...NAMES, parts: [3, PARTITIONS] }, undefined, [INVALID, META]),
  drop_partition_by_name: method({ ...NAMES, name: [3, 'string'], deleteData: [4, 'bool'] }, 'bool', [
    'NOT_FOUND',
    META,
  ]),
  lock: method(
    { request: [1, struct({ components: [1, { list: LOCK_COMPONENT }], user: [3, 'string'], host: [4, 'string'] })] },
    LOCK,
    ['CONFLICT', 'CONFLICT'],
    ONCE,
  ),
  check_lock: method(LOCK_ID, LOCK, ['CONFLICT', 'CONFLICT', 'CONFLICT']),
  heartbeat: method(LOCK_ID, undefined, ['CONFLICT', 'CONFLICT', 'CONFLICT']),
  unlock: method(LOCK_ID, undefined, ['CONFLICT', 'CONFLICT']),
};
