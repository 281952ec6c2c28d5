import type { ReadJob } from '../../datasets/format.js';
import type { Table, TableFile } from '../../datasets/table/table.js';
import { TableInputFormat } from '../../datasets/table/table-input-format.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Stored } from '../../schema/types.js';
import type { Condition } from '../../schema/where.js';
import { type Definition, definitionOf } from './definition.js';
import { filesIn } from './files.js';
import type { StorageDescriptor } from './messages.js';
import { type Metastore, withMetastore } from './metastore.js';
import type { HiveTableReadOptions } from './options.js';
import { partitionParser, textsOfName } from './partitions.js';
import { storageOf } from './storage.js';
import { existingTable, labelOf, tableNameOf, unsupported } from './table-name.js';
import { typeOfColumns } from './types.js';

type Job = ReadJob<HiveTableReadOptions>;

/** A folder of files that are read in one way. */
interface Folder extends Pick<TableFile, 'format' | 'options' | 'partition'> {
  location: string;
}

export class HiveTableInputFormat extends TableInputFormat<HiveTableReadOptions> {
  protected async openTable(job: Job): Promise<Table> {
    const name = tableNameOf(job.path, job.options.table);
    const table = await withMetastore(name.hosts, job, (metastore) => existingTable(metastore, name));
    const definition = await definitionOf(table, job);
    const { type, location, storage, partitionFields } = definition;
    const partitionBy = partitionFields.map(({ name }) => name);
    return {
      type,
      location,
      details: { table: labelOf(table), tableType: table.tableType, storedAs: storage.format, location, partitionBy },
      async files(conditions) {
        const folders: Folder[] =
          partitionFields.length === 0
            ? [{ location, ...readingOf(definition, table.sd, job) }]
            : await withMetastore(name.hosts, job, (metastore) => partitionsOf(metastore, definition, conditions, job));
        const files = await filesIn(
          folders.map(({ location }) => location),
          job,
        );
        return folders.flatMap(({ location: _, ...reading }, at) =>
          files[at].map(({ uri, size }) => ({ uri, size, ...reading })),
        );
      },
    };
  }

  protected override async readerOf(format: string) {
    if (format === 'sequence') return new (await import('./sequence-rows.js')).SequenceRowsInputFormat();
    return super.readerOf(format === 'text' ? 'hive' : format);
  }
}

/** Partitions are chosen here by their names, so that no value of the user's reaches the metastore's filter language. */
async function partitionsOf(
  metastore: Metastore,
  definition: Definition,
  conditions: Condition[],
  job: Job,
): Promise<Folder[]> {
  const { table, partitionFields: fields } = definition;
  const parse = partitionParser(fields, job.warn);
  const passes = (value: Stored, at: number) =>
    conditions.every(
      (condition) =>
        condition.path[0] !== fields[at].name || (value === null ? condition.matchesNull : condition.test(value)),
    );
  const names = (await metastore.partitionNames(table)).filter((name) => parse(textsOfName(name)).every(passes));
  const readings = new Map<string, Omit<Folder, 'location'>>();
  const partitions = await metastore.getPartitions(table, names);
  partitions.sort((a, b) => (a.values.join('\0') < b.values.join('\0') ? -1 : 1));
  return partitions.map(({ values, sd }) => {
    if (!sd.location) throw unsupported(table, `has a partition with no folder: ${values.join(', ')}.`);
    const key = JSON.stringify([sd.cols, sd.inputFormat, sd.serdeInfo]);
    if (!readings.has(key)) readings.set(key, readingOf(definition, sd, job));
    const partition = Object.fromEntries(parse(values).map((value, at) => [fields[at].name, value]));
    return { ...readings.get(key), location: sd.location, partition } as Folder;
  });
}

function readingOf(definition: Definition, sd: StorageDescriptor, job: Job): Omit<Folder, 'location'> {
  const { table, dataType, isDataSource, hasAvroSchema } = definition;
  const { format, row } = isDataSource ? definition.storage : storageOf(table, sd);
  // Avro's rules then give old files the schema's defaults and aliases.
  if (format === 'avro' && hasAvroSchema) return { format, options: { schema: schemaJson(dataType) } };
  if (format === 'orc') return { format, options: { timestamps: job.options.timestamps } };
  if (!row) return { format };
  // Text has the columns that its partition was made with, and they are the table's by position.
  const columns = (sd.cols.length > 0 ? sd.cols : table.sd.cols).map(({ type }, at) => ({
    name: dataType.fields[at]?.name ?? `dropped column ${at}`,
    type,
  }));
  return { format, options: { ...row, schema: schemaJson(typeOfColumns(columns)), lenient: job.options.lenient } };
}
