// The table that a save writes to, and how the save's records meet its columns.
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import type { WriteJob } from '../../datasets/format.js';
import { partitionNames } from '../../datasets/output/partition-writer.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import { userNameOf } from '../../net/auth/identity.js';
import type { RecordType } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { fittedTypeOf, newColumns, type Sample } from '../record-type.js';
import type { Definition } from './definition.js';
import type { MetastoreTable } from './messages.js';
import type { Metastore } from './metastore.js';
import type { HiveTableWriteOptions } from './options.js';
import { SPARK_SCHEMA, sparkParameters } from './spark-schema.js';
import { CLASSES } from './storage.js';
import { labelOf, type TableName, unsupported } from './table-name.js';
import { columnsOf, spelledAs, typeOfColumns } from './types.js';

export type SaveJob = WriteJob<HiveTableWriteOptions & WritePlan>;

const invalid = (message: string) => new HowdahError('INVALID_ARGUMENT', message);
const partitionByOf = ({ options }: SaveJob) => partitionNames(options.partitionBy ?? []);

/** A table for records of this type, which the metastore does not have yet. */
export async function newTable(
  metastore: Metastore,
  { dbName, tableName }: TableName,
  own: RecordType,
  job: SaveJob,
): Promise<MetastoreTable> {
  const { format = 'parquet', location: given } = job.options;
  if (!Object.hasOwn(CLASSES, format))
    throw invalidOption('format', `one of ${Object.keys(CLASSES).join(', ')}`, format);
  const all = columnsOf(own);
  const names = partitionByOf(job);
  const keys = names.map((name) => {
    const key = all.find((column) => column.name === name);
    if (!key) throw invalid(`partitionBy names '${name}', which the records lack.`);
    return key;
  });
  const columns = all.filter((column) => !keys.includes(column));
  if (columns.length === 0) throw invalid('A Hive table needs a column that is not in partitionBy.');

  const { locationUri } = await metastore.getDatabase(dbName);
  if (given === undefined && !locationUri) throw invalid(`The database ${dbName} has no folder. Set \`location\`.`);
  const { uri: location } = await openStore(given ?? childOf(locationUri as string, tableName), job.conf);
  const [serializationLib, inputFormat, outputFormat] = CLASSES[format];
  // Avro matches names exactly. Hive would look for them in lower case, and Spark with their capitals.
  const keepsCase = format !== 'avro';
  const lowered = (list: typeof all) =>
    list.map(({ name, type }) => ({ name: name.toLowerCase(), type: keepsCase ? type : type.toLowerCase() }));
  const serdeInfo = { serializationLib, parameters: { 'serialization.format': '1' } };
  const sd = { cols: lowered(columns), location, inputFormat, outputFormat, serdeInfo, numBuckets: -1 };
  return {
    dbName,
    tableName,
    owner: await userNameOf(job.conf),
    tableType: given === undefined ? 'MANAGED_TABLE' : 'EXTERNAL_TABLE',
    sd: { ...sd, bucketCols: [], parameters: {} },
    partitionKeys: lowered(keys),
    parameters: {
      ...(given !== undefined && { EXTERNAL: 'TRUE' }),
      ...(keepsCase && sparkParameters(typeOfColumns([...columns, ...keys]), names)),
    },
  };
}

/** Refuses a table that files of Howdah's would spoil, and options that are not the table's. */
export async function checkTarget(definition: Definition, job: SaveJob): Promise<void> {
  const { table, storage, partitionFields, location } = definition;
  const { sd, parameters } = table;
  const refuse = (what: string) => unsupported(table, `${what}, so Howdah does not write to it.`);
  if ((sd.numBuckets ?? 0) > 0 || parameters[`${SPARK_SCHEMA}.numBuckets`]) throw refuse('is bucketed');
  if (sd.storedAsSubDirectories) throw refuse('keeps skewed values in folders of their own');
  if (storage.row?.skipLines) throw refuse('has a header in each file');
  if (parameters.immutable?.toLowerCase() === 'true' && job.options.mode === 'append') throw refuse('is immutable');
  if (sd.cols.some(({ type }) => /[<,:]\s*(var)?char\(/i.test(type))) throw refuse('has a nested char or varchar');
  if (sd.cols.some(({ type }) => /uniontype</i.test(type)) && !storage.row && !definition.hasAvroSchema) {
    throw refuse('has a union');
  }
  if (storage.format === 'avro' && sd.cols.some(({ type }) => /map<(?!string,)/i.test(type))) {
    throw refuse('is stored as Avro, but has a map whose keys are not strings');
  }
  if (table.partitionKeys.some(({ type }) => type === 'binary')) throw refuse('is partitioned by bytes');

  const { format = storage.format, location: given, partitionBy } = job.options;
  const differs = (what: string, option: string) =>
    invalid(`The table ${labelOf(table)} ${what}. Leave \`${option}\` out, or drop the table first.`);
  const names = partitionFields.map(({ name }) => name);
  if (format !== storage.format) throw differs(`is stored as ${storage.format}`, 'format');
  if (partitionBy !== undefined && partitionByOf(job).join().toLowerCase() !== names.join().toLowerCase()) {
    throw differs(names.length > 0 ? `is partitioned by ${names.join(', ')}` : 'is not partitioned', 'partitionBy');
  }
  if (given !== undefined && !(await isSameFolder(given, location, job)))
    throw differs(`is in ${location}`, 'location');
}

export async function isSameFolder(a: string, b: string, { conf }: Pick<SaveJob, 'conf'>): Promise<boolean> {
  return (await openStore(a, conf)).uri === (await openStore(b, conf)).uri;
}

/** The type to which records are held, if they fit the table: its own columns, as the records spell them. */
export async function recordTypeOf(
  { table, type, partitionFields }: Definition,
  own: RecordType,
  job: SaveJob,
  sample: Sample,
): Promise<RecordType> {
  const spelled = spelledAs(type, own, true);
  const label = `the table ${labelOf(table)}`;
  const fitted = await fittedTypeOf({ ...job, path: label }, spelled, sample, false);
  const added = newColumns(spelled, fitted).map((name) => `'${name}'`);
  const mismatch = (problem: string) => new HowdahError('TYPE_MISMATCH', `The records do not fit ${label}: ${problem}`);
  if (added.length > 0)
    throw mismatch(`it has no column ${added.join(', ')}. Leave that out, or use ALTER TABLE first.`);
  const lacking = partitionFields.find(
    (key) => !own.fields.some(({ name }) => name.toLowerCase() === key.name.toLowerCase()),
  );
  if (lacking) throw mismatch(`it is partitioned by '${lacking.name}', and they have no such field.`);
  return fitted;
}
