import { HowdahError, hasCode } from '../../base/errors.js';
import type { ReadJob, SourceDescription, Split } from '../../datasets/format.js';
import type { FileSplit } from '../../datasets/input/splits.js';
import type { Deletes, Table, TableFile } from '../../datasets/table/table.js';
import { TableInputFormat } from '../../datasets/table/table-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { isInColumn } from '../../schema/project.js';
import type { RecordType } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { noteRead } from '../lake/reads.js';
import type { TableState } from './catalog.js';
import { type Deleted, loadDeletes, type ReadFile } from './deletes.js';
import { primitivesIn, type SnapshotEntry, schemaOf, specOf } from './metadata.js';
import { catalogOf } from './open-catalog.js';
import type { IcebergReadOptions } from './options.js';
import { activeFields, textOfField } from './partition-spec.js';
import { IcebergSnapshot } from './snapshot.js';
import { chooseSnapshot } from './time-travel.js';
import { avroOfPrimitive } from './types.js';

type Job = ReadJob<IcebergReadOptions>;

const HISTORY_SHOWN = 20;

export class IcebergInputFormat extends TableInputFormat<IcebergReadOptions, Deleted> {
  /** Every small append leaves a file. */
  protected override readonly combinesFiles = true;

  protected async openTable(job: Job): Promise<Table<Deleted>> {
    const state = await stateOf(job);
    const { entry, schema } = chooseSnapshot(state, job.options);
    const { snapshot = 'main', asOf } = job.options;
    const isCurrent = snapshot === 'main' && asOf === undefined && !/\.metadata\.json(\.gz)?$/.test(String(job.path));
    const reopen = async () => new IcebergSnapshot(state, entry, schema, job, true);
    noteRead(job, state.location, isCurrent ? { version: state.file, reopen } : undefined);
    // A column of a type that we lack is in the way only of those who want it.
    const { columns, where } = job.options;
    const named = [...(columns ?? []), ...Object.keys(where ?? {})];
    const fields = schema.fields.filter(
      ({ name, type }) =>
        !columns ||
        primitivesIn(type).every((each) => avroOfPrimitive(each, name)) ||
        named.some((each) => isInColumn(each, name)),
    );
    return new IcebergSnapshot(state, entry, { ...schema, fields }, job);
  }

  override async describe(job: Job): Promise<SourceDescription> {
    const { types } = await super.describe(job);
    const state = await stateOf(job);
    return { types, details: detailsOf(state, chooseSnapshot(state, job.options).entry) };
  }

  /** Some writers record too small a size, which leads to no footer. Asking the store each time would cost a request. */
  override async *readColumns(split: Split, job: Job, type?: RecordType): AsyncGenerator<ColumnBatch> {
    try {
      yield* super.readColumns(split, job, type);
    } catch (error) {
      const { ranges } = split as FileSplit;
      const at = hasCode(error, 'CORRUPT_DATA')
        ? ranges.findIndex(({ uri }) => uri === (error as HowdahError).uri)
        : -1;
      const range = ranges[at];
      if (!range || (range.entry as TableFile).format !== 'parquet' || range.end - range.start < range.size)
        throw error;
      const { fs, path } = await openStore(range.uri, job.conf);
      const { size = 0 } = (await fs.stat(path)) ?? {};
      if (size <= range.size) throw error;
      job.warn(
        `The table has the wrong size for ${range.uri}: ${range.size} bytes in place of ${size}. The whole file is read.`,
      );
      const rest = { ...split, ranges: [{ ...range, size, end: size }, ...ranges.slice(at + 1)] };
      yield* this.readColumns(rest, job, type);
    }
  }

  protected override deletesOf(deleted: Deleted, _uri: string, job: Job): Promise<Deletes> {
    const input = this;
    const read: ReadFile = async function* (file, type, where) {
      const own = { ...job, options: { where, splitSize: Number.MAX_SAFE_INTEGER } };
      for (const split of await input.splitsOfFiles([file], type, own)) yield* input.readColumns(split, own, type);
    };
    return loadDeletes(deleted, read, job);
  }
}

async function stateOf(job: Job): Promise<TableState> {
  const [path, ...others] = [job.path].flat();
  if (others.length > 0)
    throw new HowdahError('INVALID_ARGUMENT', 'Iceberg tables are read one at a time. Join several with `union`.');
  const { catalog } = job.options;
  const state = await (await catalogOf(path, catalog, job)).load('read');
  if (state) return state;
  const advice = catalog
    ? 'in that catalog.'
    : "there. Give a table's folder or metadata file, or its name and the option `catalog`.";
  throw new HowdahError('NOT_FOUND', `${path}: there is no such Iceberg table ${advice}`, { uri: path });
}

function detailsOf({ metadata, file }: TableState, entry: SnapshotEntry | undefined): Record<string, unknown> {
  const count = (text: string | undefined) => (text === undefined ? undefined : Number(text));
  const history = metadata.snapshots.toSorted((a, b) => a['timestamp-ms'] - b['timestamp-ms']).slice(-HISTORY_SHOWN);
  const partitionBy = activeFields(specOf(metadata).fields).map((field) => textOfField(field, schemaOf(metadata)));
  const details = {
    formatVersion: metadata['format-version'],
    metadataFile: file,
    snapshot: entry && String(entry['snapshot-id']),
    files: count(entry?.summary?.['total-data-files']),
    size: count(entry?.summary?.['total-files-size']),
    deleteFiles: count(entry?.summary?.['total-delete-files']),
    partitionFields: partitionBy.length > 0 ? partitionBy : undefined,
    properties: Object.keys(metadata.properties).length > 0 ? metadata.properties : undefined,
    refs: Object.fromEntries(Object.entries(metadata.refs).map(([name, ref]) => [name, String(ref['snapshot-id'])])),
    history: Object.fromEntries(history.map((each) => [each['snapshot-id'], lineOf(each)])),
  };
  return JSON.parse(JSON.stringify(details));
}

function lineOf({ summary = {}, 'timestamp-ms': time }: SnapshotEntry): string {
  const { operation = 'commit', 'added-data-files': added = 0, 'deleted-data-files': deleted = 0 } = summary;
  return `${new Date(time).toJSON()} ${operation}, files +${added} -${deleted}`;
}
