import { limitsOf } from '../../base/conf/limits.js';
import { corrupt, located } from '../../base/errors.js';
import { Memo } from '../../base/memo.js';
import type { Field, RecordType } from '../../schema/types.js';
import type { LiveFile, Snapshot } from '../lake/contract.js';
import type { Action, Add, FileAction, Metadata, Protocol, Remove } from './actions.js';
import type { DeltaDeletes } from './deletion-vectors.js';
import { mappingOf, refuseReading } from './features.js';
import type { DeltaLog } from './log.js';
import { partitionParser } from './partition-values.js';
import { resolvePath } from './paths.js';
import { type Mapping, parseStruct, physicalName, type Struct, typeOf } from './schema.js';
import { columnReader, countOf, type FileStatistics, statisticsOf } from './statistics.js';

/** The `txn` whose version is the number of the newest record of ingested files. */
export const INGESTION_APP = 'howdah-ingest';

export interface DeltaFile extends LiveFile<DeltaDeletes> {
  add: Add;
}

/** The actions that are in force in a version, apart from those of files. */
interface Definition {
  protocol: Protocol;
  metaData: Metadata;
  /** The `txn` and `domainMetadata` actions, by their kinds and names. */
  others: Map<string, Action>;
}

export async function definitionOf(log: DeltaLog, version: number): Promise<Definition> {
  let protocol: Protocol | undefined;
  let metaData: Metadata | undefined;
  const others = new Map<string, Action>();
  for await (const actions of log.actionsOf(version, ['protocol', 'metaData', 'txn', 'domainMetadata'])) {
    for (const action of actions) {
      const { txn, domainMetadata } = action;
      protocol = action.protocol ?? protocol;
      metaData = action.metaData ?? metaData;
      if (txn) others.set(`txn ${txn.appId}`, { txn });
      if (domainMetadata?.removed) others.delete(`domain ${domainMetadata.domain}`);
      else if (domainMetadata) others.set(`domain ${domainMetadata.domain}`, { domainMetadata });
    }
  }
  if (protocol && metaData) return { protocol, metaData, others };
  throw located(corrupt(`The table's log has no ${protocol ? 'metadata' : 'protocol'}.`), { uri: log.root.uri });
}

/** One version of a Delta table. Its files are read from the log when they are first asked for. */
export class DeltaSnapshot implements Snapshot<DeltaDeletes> {
  readonly location: string;
  readonly tableId: string;
  readonly mapping: Mapping;
  readonly schema: Struct;
  readonly type: RecordType;
  readonly ingested?: number;
  /** With the keys that they have in `partitionValues`. */
  readonly partitionFields: (Field & { key: string })[];
  #files?: Promise<DeltaFile[]>;

  static async of(log: DeltaLog, version: number): Promise<DeltaSnapshot> {
    const definition = await definitionOf(log, version);
    try {
      return new DeltaSnapshot(log, version, definition);
    } catch (error) {
      throw located(error, { uri: log.root.uri });
    }
  }

  private constructor(
    readonly log: DeltaLog,
    readonly version: number,
    readonly definition: Definition,
  ) {
    const { protocol, metaData, others } = definition;
    this.location = log.root.uri;
    this.tableId = metaData.id;
    refuseReading(protocol, metaData, this.location);
    this.mapping = mappingOf(protocol, metaData, this.location);
    this.schema = parseStruct(metaData.schemaString, limitsOf(log.io.conf));
    this.type = typeOf(this.schema, this.mapping);
    this.ingested = countOf(others.get(`txn ${INGESTION_APP}`)?.txn?.version);
    this.partitionFields = metaData.partitionColumns.map((column) => {
      const at = this.schema.fields.findIndex(({ name }) => name.toLowerCase() === column.toLowerCase());
      if (at < 0) throw corrupt(`The table is partitioned by '${column}', which its schema lacks.`);
      return { ...this.type.fields[at], key: physicalName(this.schema.fields[at], this.mapping) };
    });
  }

  files(): Promise<DeltaFile[]> {
    this.#files ??= this.fileActions().then(({ adds }) => {
      try {
        return this.#describe(adds);
      } catch (error) {
        throw located(error, { uri: this.location });
      }
    });
    return this.#files;
  }

  /** The last action for each file. The removals of a checkpoint matter only to the next checkpoint. */
  async fileActions(withRemovals = false): Promise<{ adds: Map<string, Add>; removes: Map<string, Remove> }> {
    const [adds, removes] = [new Map<string, Add>(), new Map<string, Remove>()];
    const keyOf = ({ path, deletionVector: vector }: FileAction) =>
      `${resolvePath(this.location, path)}\0${vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset}` : ''}`;
    for await (const actions of this.log.actionsOf(this.version, withRemovals ? ['add', 'remove'] : ['add'])) {
      for (const { add, remove } of actions) {
        if (remove) {
          adds.delete(keyOf(remove));
          if (withRemovals) removes.set(keyOf(remove), remove);
        }
        if (add) {
          const key = keyOf(add);
          adds.set(key, add);
          removes.delete(key);
        }
      }
    }
    return { adds, removes };
  }

  #describe(adds: Map<string, Add>): DeltaFile[] {
    const { location, schema, type, mapping, partitionFields, log } = this;
    const limits = limitsOf(log.io.conf);
    const parsers = partitionFields.map((field) => partitionParser(field, log.io));
    const readers = new Memo<string, ReturnType<typeof columnReader>>(64);
    return Array.from(adds, ([key, add]) => {
      const { size, deletionVector, partitionValues: texts = {} } = add;
      const partitionValues = partitionFields.map(({ key }, at) =>
        parsers[at](Object.hasOwn(texts, key) ? texts[key] : null),
      );
      const [, stated] = /^\{"numRecords":(\d{1,15})[,}]/.exec(add.stats ?? '') ?? [];
      const rows = stated ? Number(stated) : countOf(statisticsOf(add, limits).numRecords);
      let parsed: FileStatistics | undefined;
      const file: DeltaFile = {
        key,
        uri: key.slice(0, key.indexOf('\0')),
        size,
        format: 'parquet',
        partition: Object.fromEntries(partitionFields.map(({ name }, at) => [name, partitionValues[at]])),
        partitionValues,
        rows: rows === undefined ? undefined : rows - (deletionVector?.cardinality ?? 0),
        deleted: deletionVector && { ...deletionVector, table: location },
        statistics(path) {
          parsed ??= statisticsOf(add, limits);
          return readers.get(path.join('\0'), () => columnReader(schema, type, mapping, path))(parsed);
        },
        add,
      };
      // What is enumerable travels to the task that reads the file.
      return Object.defineProperty(file, 'add', { enumerable: false });
    });
  }
}
