// A table in a Hive metastore, one of whose parameters names the current metadata file.
import { randomUUID } from 'node:crypto';
import { HowdahError, hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { userNameOf } from '../../net/auth/identity.js';
import { openStore } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { writeAll } from '../../stores/whole-file.js';
import type { MetastoreTable } from '../hive/messages.js';
import { type Metastore, withMetastore } from '../hive/metastore.js';
import { type Catalog, stateInPlace, type TableState } from './catalog.js';
import { type IcebergType, type Metadata, schemaOf, snapshotOf } from './metadata.js';
import { encodeMetadata, metadataFolderOf, readMetadata } from './metadata-file.js';

const POINTER = 'metadata_location';
/** Copies that Java keeps of the metadata for Hive's sake, and that would now be out of date. */
const COPIES =
  /^(current-(schema|snapshot-\w+(-ms)?)|snapshot-count|numFiles|numRows|totalSize|COLUMN_STATS_ACCURATE)$/;

export class MetastoreCatalog implements Catalog {
  readonly #names: { dbName: string; tableName: string };

  constructor(
    readonly uris: string,
    readonly name: string,
    readonly io: IoContext,
  ) {
    const [dbName, tableName, ...rest] = name.toLowerCase().split('.');
    if (rest.length > 0)
      throw new HowdahError('INVALID_ARGUMENT', `A metastore's table has a name such as db.orders, not '${name}'.`);
    this.#names = { dbName, tableName };
  }

  async load(): Promise<TableState | undefined> {
    const table = await this.#call((metastore) => metastore.getTable(this.#names));
    if (!table) return undefined;
    const { table_type: type, [POINTER]: pointer } = table.parameters;
    if (type?.toLowerCase() !== 'iceberg' || !pointer) {
      throw new HowdahError('INVALID_ARGUMENT', `${this.name} is not an Iceberg table. Use it as a Hive table.`);
    }
    return stateInPlace(await readMetadata(await openStore(pointer, this.io.conf), this.io), pointer, this.io);
  }

  async stage(wanted: Metadata): Promise<Metadata> {
    const { dbName, tableName } = this.#names;
    if (!/^\w+$/.test(tableName))
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `A metastore's table has only letters, digits and _ in its name, unlike '${tableName}'.`,
      );
    const { locationUri } = await this.#call((metastore) => metastore.getDatabase(dbName));
    if (!locationUri) throw new HowdahError('UNSUPPORTED', `The database '${dbName}' has no location for new tables.`);
    return { ...wanted, location: (await openStore(childOf(locationUri, tableName), this.io.conf)).uri };
  }

  async commit(base: TableState | undefined, next: Metadata): Promise<boolean> {
    const version = base ? Number(/^\d+(?=-)/.exec(nameOf(base.file)) ?? -1) + 1 : 0;
    const { bytes, extension } = encodeMetadata(next);
    const name = `${String(version).padStart(5, '0')}-${randomUUID()}${extension}`;
    const { fs, path, uri } = await openStore(childOf(metadataFolderOf(next), name), this.io.conf);
    await writeAll([bytes], await fs.create(path, { overwrite: true }));
    await fs.sync?.([path, parentOf(path)]);
    let isSent = false;
    try {
      const isLocked = next.properties['engine.hive.lock-enabled'] !== 'false';
      const isDone = await this.#call((metastore) => {
        const swap = (confirm?: () => Promise<void>) =>
          this.#swap(metastore, base, next, uri, async () => {
            await confirm?.();
            isSent = true;
          });
        return base && isLocked ? metastore.withLock(this.#names, swap) : swap();
      });
      if (isDone) return true;
    } catch (error) {
      const now = isSent ? await this.load() : base;
      if (now && snapshotOf(now.metadata, next['current-snapshot-id'])) return true;
      // A request with no answer may still be carried out.
      if (isSent && hasCode(error, 'CONNECTION_FAILED')) throw error;
      if (now?.file === base?.file) {
        if (!isSent) await fs.delete(path).catch(() => false);
        throw error;
      }
    }
    await fs.delete(path).catch(() => false);
    return false;
  }

  async #swap(
    metastore: Metastore,
    base: TableState | undefined,
    next: Metadata,
    file: string,
    beforeSending: () => Promise<void>,
  ): Promise<boolean> {
    const found = await metastore.getTable(this.#names);
    if (base ? found?.parameters[POINTER] !== base.file : found) return false;
    const table = found ?? (await this.#newTable(next));
    const parameters = Object.fromEntries(Object.entries(table.parameters).filter(([key]) => !COPIES.test(key)));
    const cols = schemaOf(next).fields.map(({ name, type, doc }) => ({ name, type: hiveTypeOf(type), comment: doc }));
    const changed = {
      ...table,
      sd: { ...table.sd, cols },
      parameters: { ...parameters, [POINTER]: file, ...(base && { previous_metadata_location: base.file }) },
    };
    await beforeSending();
    // From Hive 2.3.10 on, the metastore itself compares the pointer, which guards against writers that take no lock.
    if (base)
      await metastore.alterTable(changed, { expected_parameter_key: POINTER, expected_parameter_value: base.file });
    else await metastore.createTable(changed);
    return true;
  }

  async #newTable({ location, 'table-uuid': uuid = '' }: Metadata): Promise<MetastoreTable> {
    return {
      ...this.#names,
      owner: await userNameOf(this.io.conf),
      tableType: 'EXTERNAL_TABLE',
      partitionKeys: [],
      parameters: { EXTERNAL: 'TRUE', table_type: 'ICEBERG', uuid },
      sd: {
        cols: [],
        location,
        inputFormat: 'org.apache.hadoop.mapred.FileInputFormat',
        outputFormat: 'org.apache.hadoop.mapred.FileOutputFormat',
        serdeInfo: { serializationLib: 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe', parameters: {} },
        bucketCols: [],
        parameters: {},
      },
    };
  }

  #call<T>(action: (metastore: Metastore) => Promise<T>): Promise<T> {
    return withMetastore(this.uris.split(','), this.io, action);
  }
}

function hiveTypeOf(type: IcebergType): string {
  if (typeof type === 'string') {
    if (type === 'time' || type === 'uuid') return 'string';
    return type === 'long'
      ? 'bigint'
      : type
          .replace(/^timestamp.*/, 'timestamp')
          .replace(/^fixed.*/, 'binary')
          .replaceAll(' ', '');
  }
  if (type.type === 'list') return `array<${hiveTypeOf(type.element)}>`;
  if (type.type === 'map') return `map<${hiveTypeOf(type.key)},${hiveTypeOf(type.value)}>`;
  return `struct<${type.fields.map((field) => `${field.name}:${hiveTypeOf(field.type)}`).join()}>`;
}
