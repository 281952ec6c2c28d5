// One snapshot of a table, as a list of files for the dataset layer.
import { mapConcurrently } from '../../base/async/concurrency.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { append } from '../../base/lists.js';
import { Memo } from '../../base/memo.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import type { Condition } from '../../schema/where.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore } from '../../stores/registry.js';
import type { LiveFile, Snapshot } from '../lake/contract.js';
import type { TableState } from './catalog.js';
import { DeleteIndex, isVector } from './delete-index.js';
import type { Deleted, DeleteFile } from './deletes.js';
import {
  type ContentFile,
  type Contents,
  DATA,
  type Entry,
  EQUALITY_DELETES,
  liveCountOf,
  type Manifest,
  readManifest,
  readManifestList,
  UNREAD,
} from './manifests.js';
import {
  damaged,
  lastPathTo,
  pathTo,
  type SnapshotEntry,
  type StructField,
  type TableSchema,
  unsupported,
} from './metadata.js';
import { parseMetadataJson } from './metadata-file.js';
import { boundSpec } from './partition-spec.js';
import { PartitionFilter, statisticsOf } from './pruning.js';
import { namesOf, recordTypeOf } from './types.js';

/** The table property that holds `ingested`. */
export const INGESTED = 'howdah.ingested';

export interface IcebergFile extends LiveFile<Deleted> {
  /** As the table names it, and the manifest that does. */
  path: string;
  manifest: Manifest;
}

export class IcebergSnapshot implements Snapshot<Deleted> {
  readonly type: RecordType;
  readonly tableId: string;
  readonly version: string;
  readonly location: string;
  readonly ingested?: number;
  readonly #io: IoContext;
  readonly #forWriting: boolean;
  readonly #names?: Map<number, string[]>;
  readonly #keyTypes = new Memo<string, string>(64);
  #manifests?: Promise<Manifest[]>;
  #all?: Promise<IcebergFile[]>;

  /** `entry` is absent for a table that has had no rows yet. */
  constructor(
    readonly state: TableState,
    readonly entry: SnapshotEntry | undefined,
    readonly schema: TableSchema,
    io: IoContext,
    forWriting = false,
  ) {
    const { properties, 'table-uuid': uuid } = state.metadata;
    const mapping = properties['schema.name-mapping.default'];
    this.#io = io;
    this.#forWriting = forWriting;
    try {
      this.#names = mapping === undefined ? undefined : namesOf(parseMetadataJson(mapping, limitsOf(io.conf)));
      this.type = this.typeOf(schema);
    } catch (error) {
      throw located(error, { uri: state.file });
    }
    this.tableId = uuid ?? state.location;
    this.version = state.file;
    this.location = state.location;
    this.ingested = properties[INGESTED] === undefined ? undefined : Number(properties[INGESTED]);
  }

  typeOf(schema: Pick<TableSchema, 'type' | 'fields'>): RecordType {
    return recordTypeOf(schema, { names: this.#names, forWriting: this.#forWriting });
  }

  manifests(): Promise<Manifest[]> {
    this.#manifests ??= readManifestList(this.state, this.entry, this.#io);
    return this.#manifests;
  }

  files(conditions: Condition[]): Promise<IcebergFile[]> {
    if (conditions.length > 0) return this.#files(conditions);
    this.#all ??= this.#files([]);
    return this.#all;
  }

  async #files(conditions: Condition[]): Promise<IcebergFile[]> {
    const filters = new Memo<number, PartitionFilter>(64);
    const filterOf = (id: number) =>
      filters.get(id, () => new PartitionFilter(boundSpec(this.state.metadata, id), this.schema, conditions));
    const wanted = (await this.manifests()).filter((manifest) => {
      const { partition_spec_id: id, partitions } = manifest;
      return liveCountOf(manifest) !== 0 && (id === undefined || filterOf(id).keepsManifest(partitions));
    });
    const needsStatistics = conditions.length > 0 || this.#forWriting;
    const read = await mapConcurrently(wanted, PARALLEL_CALLS, async (manifest) => {
      const unread = needsStatistics || manifest.content !== DATA ? UNREAD.extras : UNREAD.statistics;
      const contents = await readManifest(this.state, manifest, this.#io, unread);
      const filter = filterOf(contents.specId);
      return { ...contents, entries: contents.entries.filter((entry) => filter.keepsFile(entry.data_file)) };
    });
    const index = new DeleteIndex(read.filter(({ manifest }) => manifest.content !== DATA));
    // A list has its newest manifests first, and rows read best in the order in which they came.
    const entries = read
      .filter(({ manifest }) => manifest.content === DATA)
      .reverse()
      .flatMap((contents) => contents.entries.map((entry) => ({ entry, contents })))
      .sort((a, b) => Number(a.entry.sequence_number - b.entry.sequence_number));
    const files = [];
    for (const { entry, contents } of entries) {
      files.push(await this.#fileOf(entry, contents, index.deletesOf(entry, contents.specId)));
    }
    return files;
  }

  async #fileOf(
    { data_file: file }: Entry,
    { manifest, spec, specId }: Contents,
    deletes: ContentFile[],
  ): Promise<IcebergFile> {
    const stored = this.#stored(file);
    const deleted = deletes.length > 0 ? this.#deletedOf(file, deletes) : undefined;
    const isCounted = !deleted || deleted.positions.length + deleted.equalities.length === 0;
    const constants = spec.flatMap(({ transform, 'source-id': source }, at) => {
      const column = transform === 'identity' && this.schema.fields.find(({ id }) => id === source);
      return column ? [[column.name, file.partition[at]]] : [];
    });
    return {
      ...stored,
      uri: (await openStore(stored.uri, this.#io.conf)).uri,
      partition: Object.fromEntries(constants),
      rows: isCounted ? Number(file.record_count) - (deleted?.vector?.rows ?? 0) : undefined,
      statistics: (path) => statisticsOf(file, this.schema, path),
      deleted,
      ...(this.#forWriting && {
        key: [file, ...deletes]
          .map(({ file_path }) => file_path)
          .sort()
          .join('\n'),
        partitionValues: specId === this.state.metadata['default-spec-id'] ? file.partition : undefined,
        path: file.file_path,
        manifest,
      }),
    } as IcebergFile;
  }

  #stored({ file_path, file_format, file_size_in_bytes }: ContentFile): DeleteFile {
    const format = file_format.toLowerCase();
    if (!['parquet', 'avro', 'orc'].includes(format)) throw unsupported(`files of the format ${file_format}`);
    if (file_size_in_bytes <= 0n) throw damaged(`it gives no size for ${file_path}`);
    return { uri: this.state.resolve(file_path), size: Number(file_size_in_bytes), format };
  }

  #deletedOf(data: ContentFile, deletes: ContentFile[]): Deleted {
    const deleted: Deleted = { path: data.file_path, rows: Number(data.record_count), positions: [], equalities: [] };
    const byType = new Map<string, DeleteFile[]>();
    for (const file of deletes) {
      if (file.content === EQUALITY_DELETES) append(byType, this.#keyType(file.equality_ids ?? []), this.#stored(file));
      else if (!isVector(file)) deleted.positions.push(this.#stored(file));
      else {
        const { content_offset: start, content_size_in_bytes: size, referenced_data_file: target } = file;
        if (deleted.vector) throw damaged(`${data.file_path} has two deletion vectors`);
        if (start == null || size == null || !target) throw damaged('a deletion vector has no place or no data file');
        const uri = this.state.resolve(file.file_path);
        deleted.vector = { uri, start: Number(start), end: Number(start + size), rows: Number(file.record_count) };
      }
    }
    return { ...deleted, equalities: [...byType].map(([type, files]) => ({ type, files })) };
  }

  /** A field for each of these columns. One that is nested or has been dropped gets a name that the table does not use. */
  #keyType(ids: number[]): string {
    return this.#keyTypes.get(ids.join(), () => {
      if (ids.length === 0) throw damaged('an equality delete file names no column');
      const fields = [...new Set(ids)].map((id) => {
        const own = pathTo(this.schema, id);
        const path = own ?? lastPathTo(this.state.metadata, id);
        if (!path) throw damaged(`an equality delete file names the column ${id}, which no schema has`);
        if (typeof path.at(-1)?.type !== 'string') throw unsupported('equality deletes on a whole struct, list or map');
        const field = path.reduceRight(
          (inner, outer): StructField => ({ ...outer, type: { type: 'struct', fields: [inner] } }),
        );
        return { ...field, required: false, name: own?.length === 1 ? field.name : `${field.name} (column ${id})` };
      });
      return textOfType(this.typeOf({ type: 'struct', fields }));
    });
  }
}
