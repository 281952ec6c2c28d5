// The manifests and the manifest list of one attempt to commit.
import { randomUUID } from 'node:crypto';
import type { IoContext } from '../../base/io-context.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf, parentOf } from '../../stores/uri.js';
import { writeAvro } from './avro-files.js';
import { listSchema, manifestSchema } from './manifest-schemas.js';
import { ADDED, DATA, DELETED, type Entry, EXISTING, type Manifest } from './manifests.js';
import { type Metadata, type SnapshotEntry, schemaOf, specOf } from './metadata.js';
import { metadataFolderOf } from './metadata-file.js';
import { summariesOf } from './metrics.js';
import { boundSpec } from './partition-spec.js';

export class ManifestWriter {
  readonly #name = randomUUID();
  readonly #files: StorePath[] = [];

  constructor(
    readonly metadata: Metadata,
    readonly snapshotId: bigint,
    readonly sequenceNumber: bigint,
    readonly io: IoContext,
  ) {}

  async manifest(specId: number, content: number, entries: Entry[]): Promise<Manifest> {
    const { metadata, sequenceNumber } = this;
    const version = metadata['format-version'];
    const spec = boundSpec(metadata, specId);
    const header = {
      schema: stringifyJson(schemaOf(metadata)),
      'schema-id': String(metadata['current-schema-id']),
      'partition-spec': stringifyJson(specOf(metadata, specId).fields),
      'partition-spec-id': String(specId),
      'format-version': String(version),
      ...(version > 1 && { content: content === DATA ? 'data' : 'deletes' }),
    };
    const uri = await this.#newFile(`${this.#name}-m${this.#files.length}.avro`);
    // New files inherit their sequence numbers from the list.
    const stored = entries.map((entry) => (entry.status === ADDED ? { ...entry, sequence_number: null } : entry));
    const size = await writeAvro(uri, this.io, manifestSchema(version, spec), header, stored);
    const [added, existing, deleted] = [ADDED, EXISTING, DELETED].map((status) =>
      entries.filter((entry) => entry.status === status),
    );
    const rowsOf = (some: Entry[]) => some.reduce((sum, entry) => sum + entry.data_file.record_count, 0n);
    return {
      manifest_path: uri,
      manifest_length: BigInt(size),
      partition_spec_id: specId,
      content,
      sequence_number: sequenceNumber,
      min_sequence_number: BigInt(
        existing.reduce((min, entry) => Math.min(min, Number(entry.sequence_number)), Number(sequenceNumber)),
      ),
      added_snapshot_id: this.snapshotId,
      added_files_count: added.length,
      existing_files_count: existing.length,
      deleted_files_count: deleted.length,
      added_rows_count: rowsOf(added),
      existing_rows_count: rowsOf(existing),
      deleted_rows_count: rowsOf(deleted),
      partitions: summariesOf(spec, entries),
    };
  }

  /** Writes the list, which is the last file, and gives what a snapshot says of it. */
  async list(manifests: Manifest[]): Promise<Pick<SnapshotEntry, 'manifest-list' | 'first-row-id' | 'added-rows'>> {
    const { 'format-version': version, 'current-snapshot-id': parent, 'next-row-id': firstRowId = 0 } = this.metadata;
    let nextRowId = BigInt(firstRowId);
    const numbered = manifests.map((manifest) => {
      if (manifest.content !== DATA || manifest.first_row_id != null) return manifest;
      const own = { ...manifest, first_row_id: nextRowId };
      nextRowId += (manifest.added_rows_count ?? 0n) + (manifest.existing_rows_count ?? 0n);
      return own;
    });
    const header = {
      'snapshot-id': String(this.snapshotId),
      'parent-snapshot-id': String(parent ?? null),
      'format-version': String(version),
      ...(version > 1 && { 'sequence-number': String(this.sequenceNumber) }),
      ...(version > 2 && { 'first-row-id': String(firstRowId) }),
    };
    const uri = await this.#newFile(`snap-${this.snapshotId}-1-${this.#name}.avro`);
    await writeAvro(uri, this.io, listSchema(version), header, numbered);
    const [{ fs, path }] = this.#files;
    await fs.sync?.([...this.#files.map((file) => file.path), parentOf(path), parentOf(parentOf(path))]);
    const lineage = { 'first-row-id': firstRowId, 'added-rows': Number(nextRowId) - firstRowId };
    return { 'manifest-list': uri, ...(version > 2 && lineage) };
  }

  /** Only for an attempt that is known not to have committed. A file that stays does no harm. */
  async discard(): Promise<void> {
    for (const { fs, path } of this.#files) await fs.delete(path).catch(() => false);
  }

  async #newFile(name: string): Promise<string> {
    const file = await openStore(childOf(metadataFolderOf(this.metadata), name), this.io.conf);
    this.#files.push(file);
    return file.uri;
  }
}
