// What a table in the metastore is: its columns, its folder and its format. Other kinds of table are refused here.
import { isDeepStrictEqual } from 'node:util';
import { limitsOf } from '../../base/conf/limits.js';
import { corrupt } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { parseSchemaOption } from '../../schema/parse.js';
import { textOfType, typeOfText } from '../../schema/serialize.js';
import { type Field, isScalar, type RecordType, withoutNull } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { gather } from '../../stores/whole-file.js';
import type { MetastoreTable } from './messages.js';
import { sparkColumns, sparkSchemaText, sparkTypeOf } from './spark-schema.js';
import { parametersOf, type Storage, storageOf } from './storage.js';
import { labelOf, unsupported } from './table-name.js';
import { spelledAs, typeOfColumns } from './types.js';

export interface Definition {
  table: MetastoreTable;
  location: string;
  storage: Storage;
  /** The partition columns come last. */
  type: RecordType;
  /** Without the partition columns, which files do not hold. */
  dataType: RecordType;
  partitionFields: Field[];
  /** It was made by Spark's `USING`, so its Java classes and those of its partitions mean nothing. */
  isDataSource: boolean;
  /** Its columns are those of an Avro schema. */
  hasAvroSchema: boolean;
}

/** Options of Spark's readers that change which rows a table has. */
const SPARK_FILTERS = /^(pathGlobFilter|modified(Before|After)|avroSchema(Url)?|positionalFieldMatching)$/i;

export async function definitionOf(table: MetastoreTable, io: IoContext): Promise<Definition> {
  const { sd, partitionKeys } = table;
  const provider = table.parameters['spark.sql.sources.provider']?.toLowerCase();
  const isDataSource = provider !== undefined && provider !== 'hive';
  const location = (isDataSource && sd.serdeInfo.parameters.path) || sd.location;
  refuseOtherKinds(table, provider, location);
  if (!location) throw unsupported(table, 'has no folder.');
  const storage = isDataSource ? dataSourceStorage(table, provider, location) : storageOf(table, sd);

  const text = sparkSchemaText(table.parameters);
  const avro = storage.format === 'avro' && !isDataSource ? await avroSchemaOf(table, io) : undefined;
  const isKey = ({ name }: { name: string }) => partitionKeys.some((key) => key.name === name.toLowerCase());
  const columns = isDataSource ? sparkColumns(text ?? '').filter((column) => !isKey(column)) : sd.cols;
  if (!avro && columns.length === 0) throw unsupported(table, 'has no columns.');
  const keys = partitionKeys.length > 0 ? typeOfColumns(partitionKeys).fields : [];
  const nested = keys.find(({ type }) => !isScalar(withoutNull(type)));
  if (nested) throw unsupported(table, `is partitioned by '${nested.name}', which is not a single value.`);

  const stored = avro ?? typeOfColumns(columns);
  if (stored.fields.some(isKey)) throw corrupt(`The table ${labelOf(table)} has a partition column twice.`);
  let type: RecordType = { ...stored, fields: [...stored.fields, ...keys] };
  if (text !== undefined && !avro) type = spelledAsSpark(type, text, storage.format === 'avro' && !isDataSource);
  const dataType = { ...type, fields: type.fields.slice(0, stored.fields.length) };
  const partitionFields = type.fields.slice(stored.fields.length);
  return { table, location, storage, type, dataType, partitionFields, isDataSource, hasAvroSchema: avro !== undefined };
}

function refuseOtherKinds(table: MetastoreTable, provider: string | undefined, location: string | undefined): void {
  const { parameters, tableType = '' } = table;
  const kind = parameters.table_type?.toLowerCase();
  const handler = parameters.storage_handler;
  if (tableType.endsWith('VIEW')) {
    throw unsupported(table, 'is a view, and Howdah runs no SQL. Name the tables that it selects from.');
  }
  if (kind === 'iceberg' || provider === 'iceberg' || handler?.includes('Iceberg')) {
    const advice = `Use sc.icebergTable('${labelOf(table)}', { catalog: 'thrift://…' }).`;
    throw unsupported(table, `is an Iceberg table, whose files are not its rows. ${advice}`);
  }
  if (kind === 'delta' || provider === 'delta' || handler?.includes('Delta')) {
    throw unsupported(table, `is a Delta table, whose files are not its rows. Use sc.deltaTable('${location}').`);
  }
  if (handler) throw unsupported(table, `has the storage handler ${handler}, which Howdah does not support.`);
  if (parameters.transactional?.toLowerCase() === 'true') {
    throw unsupported(table, 'is transactional, which Howdah does not support. Copy it to an external table in Hive.');
  }
}

function dataSourceStorage(table: MetastoreTable, provider: string, location: string): Storage {
  const format = (['parquet', 'orc', 'avro'] as const).find((name) => name === provider);
  const refuse = (what: string) => unsupported(table, `is a Spark table ${what}. Its files are in ${location}.`);
  if (!format) throw refuse(`of the source '${provider}', and Howdah reads only those of Parquet, ORC and Avro`);
  const filter = Object.keys(table.sd.serdeInfo.parameters).find((key) => SPARK_FILTERS.test(key));
  if (filter) throw refuse(`with the option ${filter}, which Howdah does not support`);
  const text = sparkSchemaText(table.parameters);
  if (text === undefined) throw refuse('with no stored schema');
  if (text.includes('"EXISTS_DEFAULT"')) throw refuse('with default values, which Howdah does not fill in');
  const isPartitioned = Number(table.parameters['spark.sql.sources.schema.numPartCols'] ?? 0) > 0;
  if (isPartitioned && table.parameters['spark.sql.partitionProvider'] !== 'catalog') {
    throw refuse('whose partitions are not in the metastore. MSCK REPAIR TABLE puts them there');
  }
  return { format };
}

/**
 * Hive may have changed the table since Spark stored its schema, so only the spelling is taken. Spark then goes by
 * Hive's spelling, and with `isExact` so does this.
 */
function spelledAsSpark(type: RecordType, text: string, isExact: boolean): RecordType {
  try {
    const spark = typeOfColumns(sparkColumns(text));
    const spelled = spelledAs(type, spark);
    return isExact && !isDeepStrictEqual(sparkTypeOf(spelled), sparkTypeOf(spark)) ? type : spelled;
  } catch {
    return type;
  }
}

/** Where an Avro table has a schema, the metastore's list of its columns may be out of date. */
async function avroSchemaOf(table: MetastoreTable, io: IoContext): Promise<RecordType | undefined> {
  const parameters = parametersOf(table);
  const [literal, url] = [parameters['avro.schema.literal'], parameters['avro.schema.url']].map((value) =>
    value === 'none' ? undefined : value,
  );
  if (!literal && !url) return undefined;
  const text = literal || (await readText(url as string, io));
  const type = typeOfText(textOfType(parseSchemaOption(text, 'avro', limitsOf(io.conf))));
  if (type.kind !== 'record') throw unsupported(table, 'has an Avro schema that is not that of a record.');
  return type;
}

async function readText(uri: string, { conf }: IoContext): Promise<string> {
  const { fs, path } = await openStore(uri, conf);
  return String(await gather(fs.read(path)));
}
