// A save writes files as it would to any folder. The metastore learns of new partitions only once those are committed.
import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import type { StagedFile } from '../../datasets/commit/journal.js';
import { Target } from '../../datasets/commit/target.js';
import type { OutputFormat, RecordWriter, WriteJob } from '../../datasets/format.js';
import { refuseTable } from '../../datasets/input/table-folders.js';
import type { FileWriteOptions } from '../../datasets/options.js';
import { loadFormat, outputFormats } from '../../datasets/registry.js';
import { addsToFolder, tableAtTarget } from '../../datasets/typed/fit-target.js';
import { schemaJson, textOfType } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import { parentOf } from '../../stores/uri.js';
import { ownTypeOf } from '../record-type.js';
import { recordPlanOf } from '../row-batches.js';
import { checkFolderSave } from '../save-mode.js';
import { type Definition, definitionOf } from './definition.js';
import { type Metastore, withMetastore } from './metastore.js';
import { createTable, preparePartitions, prepareTable, type Registration, warnOfStrayFiles } from './registration.js';
import { type RowPlan, rowWriter } from './row-writer.js';
import type { StoredAs } from './storage.js';
import { labelOf, tableNameOf } from './table-name.js';
import { checkTarget, newTable, recordTypeOf, type SaveJob } from './target.js';
import { rewritten, spelledAs } from './types.js';

interface Plan extends RowPlan {
  format: StoredAs;
  /** The job and the state of the save of the files. */
  files: Pick<WriteJob<FileWriteOptions>, 'path' | 'options'>;
  state: unknown;
}

/** By the plan that `setUp` gave, which the driver hands back as the same object. */
const targets = new WeakMap<Plan, { definition: Definition; isNew: boolean }>();

async function writerOf(format: StoredAs): Promise<OutputFormat> {
  if (format === 'sequence') return new (await import('./sequence-rows.js')).SequenceRowsOutputFormat();
  return loadFormat(outputFormats, format === 'text' ? 'hive' : format);
}

export const hiveTableOutput: OutputFormat<unknown, SaveJob['options'], Plan, StagedFile[]> = {
  async typeOfTable(job) {
    const name = tableNameOf(job.path, job.options.table);
    const table = await withMetastore(name.hosts, job, (metastore) => metastore.getTable(name));
    if (!table) return undefined;
    const { type } = await definitionOf(table, job);
    const own = await ownTypeOf(job, async () => []);
    return own ? spelledAs(type, own) : type;
  },

  async setUp(job, source) {
    checkFolderSave(job.options);
    const { mode = 'error', codec } = job.options;
    const name = tableNameOf(job.path, job.options.table);
    const existing = await withMetastore(name.hosts, job, (metastore) => metastore.getTable(name));
    if (existing && mode === 'ignore') return 'skip';
    if (existing && mode === 'error') {
      const advice = "Set the mode to 'append', 'overwrite', 'overwritePartitions' or 'ignore'.";
      throw new HowdahError('ALREADY_EXISTS', `The table ${labelOf(name)} already exists. ${advice}`);
    }
    const sample = () => source.sample();
    const own = await ownTypeOf(job, sample);
    if (!existing && !own) throw new HowdahError('INVALID_ARGUMENT', 'With no records, a new table needs `schema`.');
    const table =
      existing ??
      (await withMetastore(name.hosts, job, (metastore) => newTable(metastore, name, own as RecordType, job)));
    const definition = await definitionOf(table, job);
    await checkTarget(definition, job);
    await checkFolder(definition, !existing, job);
    const recordType = existing && own ? await recordTypeOf(definition, own, job, sample) : (own ?? definition.type);

    const { format, row } = definition.storage;
    const fileType = fileTypeOf(definition);
    const tableType = { ...fileType, fields: [...fileType.fields, ...definition.partitionFields] };
    const folderNames = table.partitionKeys.map(
      (key, at) => (definition.isDataSource ? definition.partitionFields[at] : key).name,
    );
    const options = {
      ...row,
      codec,
      // The metastore makes a new table's folder just before the files are committed.
      mode: existing ? mode : 'append',
      partitionBy: folderNames.length > 0 ? folderNames : undefined,
      schema: schemaJson(fileType),
      isTyped: true,
    } as const;
    const files = { path: definition.location, options };
    const state = await (await writerOf(format)).setUp?.({ ...job, ...files }, { ...source, sample: async () => [] });
    const declared = new Map([...table.sd.cols, ...table.partitionKeys].map(({ name, type }) => [name, type]));
    const plan: Plan = {
      format,
      files,
      state,
      folderNames,
      ...recordPlanOf(recordType, job.options),
      tableType: textOfType(tableType),
      lengths: tableType.fields.map(
        ({ name }) => Number(/^(?:var)?char\((\d+)\)$/i.exec(declared.get(name.toLowerCase()) ?? '')?.[1]) || null,
      ),
    };
    targets.set(plan, { definition, isNew: !existing });
    return plan;
  },

  async open(job, task, plan) {
    const files = await (await writerOf(plan.format)).open({ ...job, ...plan.files }, task, plan.state);
    return rowWriter(files as RecordWriter<unknown, StagedFile[]>, plan, job);
  },

  commit(job, receipts, plan) {
    const { hosts } = tableNameOf(job.path, job.options.table);
    return withMetastore(hosts, job, (metastore) => commit(metastore, job, receipts, plan));
  },

  async abort(job, plan) {
    await (await writerOf(plan.format)).abort?.({ ...job, ...plan.files }, plan.state);
  },
};

async function commit(metastore: Metastore, job: SaveJob, receipts: StagedFile[][], plan: Plan): Promise<void> {
  const { definition, isNew } = targets.get(plan) as { definition: Definition; isNew: boolean };
  const { table, location } = definition;
  const { options } = plan.files;
  await (isNew ? createTable(metastore, definition, job) : prepareTable(metastore, table));
  let registration: Registration = { added: [], untouched: [] };
  if (plan.folderNames.length > 0) {
    const folders = new Set(receipts.flat().map(({ name }) => parentOf(name)));
    registration = await preparePartitions(metastore, definition, [...folders], job);
    if (!isNew && options.mode === 'append') await warnOfStrayFiles(registration.added, job);
  }
  await (await writerOf(plan.format)).commit?.({ ...job, ...plan.files }, receipts, plan.state);
  try {
    await metastore.addPartitions(table, registration.added);
    if (addsToFolder(options, job)) return;
    for (const name of registration.untouched) await metastore.dropPartition(table, name);
  } catch (cause) {
    const problem = `The files are committed in ${location}, but the partitions of ${labelOf(table)} are not up to date.`;
    const advice = 'Run MSCK REPAIR TABLE, or the save again unless it appends.';
    const code = hasCode(cause, 'CONNECTION_FAILED') ? 'CONNECTION_FAILED' : 'IO_FAILED';
    throw new HowdahError(code, `${problem} ${advice} ${messageOf(cause)}`, { cause });
  }
}

/** A new table must not take over files, and a table of Hive's must not lie over one that has a log. */
async function checkFolder({ table, location }: Definition, isNew: boolean, job: SaveJob): Promise<void> {
  const target = await Target.resolve(location, job);
  const other = await tableAtTarget(target.store, { mode: 'append' });
  if (other) throw refuseTable(other, 'write');
  if (!isNew || (await target.children()).length === 0) return;
  const problem = `The table ${labelOf(table)} does not exist, but its folder ${location} has files.`;
  throw new HowdahError('ALREADY_EXISTS', `${problem} Remove them, or set \`location\` to another folder.`);
}

/** The type that files must have for Hive's own readers. */
function fileTypeOf({ dataType, storage, hasAvroSchema, isDataSource }: Definition): RecordType {
  if (storage.format === 'parquet') {
    return rewritten(dataType, (_, json) => (json?.logicalType === 'decimal' ? { ...json, fixedLength: true } : json));
  }
  if (storage.format !== 'avro' || hasAvroSchema) return dataType;
  return rewritten(dataType, (key, json) => {
    if (key === 'parquetType') return undefined;
    const isCoarser = !isDataSource && json?.logicalType === 'timestamp-micros';
    return isCoarser ? { ...json, logicalType: 'timestamp-millis' } : json;
  });
}
