// What a save tells the metastore: before its files are committed, and after.
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { isHidden, orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { type Definition, definitionOf } from './definition.js';
import type { MetastoreTable, Parameters, Partition } from './messages.js';
import type { Metastore } from './metastore.js';
import { partitionParser, textsOfName } from './partitions.js';
import { storageOf } from './storage.js';
import { labelOf, unsupported } from './table-name.js';
import { isSameFolder } from './target.js';

/** Hive answers `count(*)` from these, and Spark plans with them. */
const STATISTICS = /^(COLUMN_STATS_ACCURATE|numRows|rawDataSize|numFiles|totalSize|spark\.sql\.statistics\..*)$/;

const hasStatistics = (parameters: Parameters) => Object.keys(parameters).some((key) => STATISTICS.test(key));
const withoutStatistics = (parameters: Parameters) =>
  Object.fromEntries(Object.entries(parameters).filter(([key]) => !STATISTICS.test(key)));

/** What is left to do once the files are committed. */
export interface Registration {
  added: Partition[];
  /** The names of the partitions that get no files. */
  untouched: string[];
}

/** From Hive 3 on, a metastore may move a new table or make it transactional. */
export async function createTable(metastore: Metastore, { table, location }: Definition, io: IoContext): Promise<void> {
  await metastore.createTable(table);
  const created = await metastore.getTable(table);
  if (created && (await isSameFolder((await definitionOf(created, io)).location, location, io))) return;
  const problem = `The metastore has not put ${labelOf(table)} in ${location}, so nothing was written.`;
  throw new HowdahError('CONFLICT', `${problem} Run the save again with the mode 'append'.`);
}

/** Fails if the table is no longer the one that the files were written for, and drops the statistics that they outdate. */
export async function prepareTable(metastore: Metastore, planned: MetastoreTable): Promise<void> {
  const table = await metastore.getTable(planned);
  const shapeOf = ({ sd, partitionKeys, parameters }: MetastoreTable) =>
    JSON.stringify([
      [...sd.cols, ...partitionKeys].map(({ name, type }) => [name, type]),
      [sd.location, sd.numBuckets, parameters.transactional, parameters.table_type],
      [sd.serdeInfo.serializationLib, sd.inputFormat, Object.entries(sd.serdeInfo.parameters).sort()],
    ]);
  if (!table || shapeOf(table) !== shapeOf(planned)) {
    const problem = `The table ${labelOf(planned)} was ${table ? 'altered' : 'dropped'} during this save`;
    throw new HowdahError('CONFLICT', `${problem}, so nothing was written. Run the save again.`);
  }
  if (hasStatistics(table.parameters)) {
    await metastore.alterTable({ ...table, parameters: withoutStatistics(table.parameters) });
  }
}

/** Makes ready the partitions that get files in these folders, or fails if one would not show them as they are meant. */
export async function preparePartitions(
  metastore: Metastore,
  definition: Definition,
  folders: string[],
  io: IoContext,
): Promise<Registration> {
  const { table, location, partitionFields } = definition;
  const { dbName, tableName, sd } = table;
  // `month=01` and `month=1` are one partition if the column holds numbers.
  const parse = partitionParser(partitionFields, () => {});
  const keyOf = (texts: string[]) =>
    JSON.stringify(parse(texts).map((value, at) => (value === null ? [texts[at]] : String(value))));
  const written = new Map(folders.map((folder) => [keyOf(textsOfName(folder)), childOf(location, folder)]));
  const names = await metastore.partitionNames(table);
  const isTouched = (name: string) => written.has(keyOf(textsOfName(name)));
  const touched = await metastore.getPartitions(table, names.filter(isTouched));
  for (const partition of touched)
    await checkPartition(definition, partition, written.get(keyOf(partition.values)) as string, io);

  const outdated = touched.filter((old) => hasStatistics(old.parameters) || old.sd.cols.length < sd.cols.length);
  await metastore.alterPartitions(
    table,
    outdated.map((old) => ({
      ...old,
      sd: { ...old.sd, cols: sd.cols },
      parameters: withoutStatistics(old.parameters),
    })),
  );
  const known = new Set(touched.map(({ values }) => keyOf(values)));
  const added = folders
    .map((folder) => ({ values: textsOfName(folder), sd: { ...sd, location: childOf(location, folder) } }))
    .filter(({ values }) => !known.has(keyOf(values)))
    .map((partition) => ({ ...partition, dbName, tableName, parameters: {} }));
  return { added, untouched: names.filter((name) => !isTouched(name)) };
}

async function checkPartition(
  definition: Definition,
  { values, sd }: Partition,
  folder: string,
  io: IoContext,
): Promise<void> {
  const { table, storage, isDataSource } = definition;
  const refuse = (what: string) =>
    unsupported(
      table,
      `has the partition (${values.join(', ')}) ${what}, so nothing was written. Drop that partition first, or write to it with Hive.`,
    );
  if (!sd.location || !(await isSameFolder(sd.location, folder, io)))
    throw refuse(`in a folder of its own, ${sd.location}`);
  if (isDataSource) return;
  if (JSON.stringify(storageOf(table, sd)) !== JSON.stringify(storage)) throw refuse('in a format of its own');
  // Files with names have room for columns that the table has gained. The old rows of text would then be too short.
  const isOlder = sd.cols.some(({ type }, at) => type !== table.sd.cols[at]?.type);
  if (isOlder || (storage.row && sd.cols.length < table.sd.cols.length)) throw refuse('with older columns');
}

/** A partition that was dropped from an external table leaves its files, and so does a save that could not register it. */
export async function warnOfStrayFiles(added: Partition[], io: IoContext): Promise<void> {
  await mapConcurrently(added, PARALLEL_CALLS, async ({ sd }) => {
    const { fs, path, uri } = await openStore(sd.location as string, io.conf);
    if ((await fs.list(path).catch(orIfMissing([]))).every((child) => isHidden(child.path))) return;
    io.warn(`${uri} had files, but was not a partition of the table. Their rows are now in the table too.`);
  });
}
