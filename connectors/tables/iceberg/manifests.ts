// Reads a snapshot's manifests, and gives their entries what they inherit.
import { located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { Stored } from '../../schema/types.js';
import { readAvro } from './avro-files.js';
import type { TableState } from './catalog.js';
import { wantedOfList, wantedOfManifest } from './manifest-schemas.js';
import { damaged, type SnapshotEntry, unsupported } from './metadata.js';
import { type BoundField, boundSpec } from './partition-spec.js';
import { partitionValueOf } from './values.js';

export const [EXISTING, ADDED, DELETED] = [0, 1, 2];
export const [DATA, POSITION_DELETES, EQUALITY_DELETES] = [0, 1, 2];

type Maybe<T> = T | null | undefined;

export interface FieldSummary {
  contains_null: boolean;
  contains_nan?: Maybe<boolean>;
  lower_bound?: Maybe<Buffer>;
  upper_bound?: Maybe<Buffer>;
}

export interface Manifest {
  manifest_path: string;
  manifest_length?: bigint;
  /** Absent for a manifest that no list names. */
  partition_spec_id?: number;
  /** 0 for data files, and 1 for delete files. */
  content: number;
  sequence_number: bigint;
  min_sequence_number: bigint;
  added_snapshot_id?: Maybe<bigint>;
  added_files_count?: Maybe<number>;
  existing_files_count?: Maybe<number>;
  deleted_files_count?: Maybe<number>;
  added_rows_count?: Maybe<bigint>;
  existing_rows_count?: Maybe<bigint>;
  deleted_rows_count?: Maybe<bigint>;
  partitions?: Maybe<FieldSummary[]>;
  key_metadata?: Maybe<Buffer>;
  first_row_id?: Maybe<bigint>;
}

/** A data file or a delete file. */
export interface ContentFile {
  content: number;
  file_path: string;
  file_format: string;
  partition: Stored[];
  record_count: bigint;
  file_size_in_bytes: bigint;
  block_size_in_bytes?: bigint;
  value_counts?: Maybe<Map<number, bigint>>;
  null_value_counts?: Maybe<Map<number, bigint>>;
  nan_value_counts?: Maybe<Map<number, bigint>>;
  lower_bounds?: Maybe<Map<number, Buffer>>;
  upper_bounds?: Maybe<Map<number, Buffer>>;
  key_metadata?: Maybe<Buffer>;
  equality_ids?: Maybe<number[]>;
  first_row_id?: Maybe<bigint>;
  referenced_data_file?: Maybe<string>;
  content_offset?: Maybe<bigint>;
  content_size_in_bytes?: Maybe<bigint>;
}

export interface Entry {
  status: number;
  snapshot_id?: Maybe<bigint>;
  sequence_number: bigint;
  file_sequence_number?: Maybe<bigint>;
  data_file: ContentFile;
}

/** The live entries of one manifest. */
export interface Contents {
  manifest: Manifest;
  specId: number;
  spec: BoundField[];
  entries: Entry[];
}

/** The fields that take most of a manifest's memory, for those who can do without them. */
export const UNREAD = {
  extras: /^(column_sizes|value_counts|nan_value_counts|split_offsets)$/,
  statistics: /^(column_sizes|split_offsets|\w+_(counts|bounds))$/,
};

/** Undefined if the manifest list does not say. */
export function liveCountOf({
  added_files_count: added,
  existing_files_count: existing,
}: Manifest): number | undefined {
  return added == null || existing == null ? undefined : added + existing;
}

export async function readManifestList(
  state: TableState,
  snapshot: SnapshotEntry | undefined,
  io: IoContext,
): Promise<Manifest[]> {
  const list = snapshot?.['manifest-list'];
  const found = list
    ? await readAvro<Manifest>(state.resolve(list), io, wantedOfList)
    : (snapshot?.manifests ?? []).map((path) => ({ manifest_path: path }) as Manifest);
  // Avro cannot tell a file that is cut between blocks, and the first block is usually the only one.
  if (list && found.length === 0 && Number(snapshot.summary?.['total-data-files']) > 0) {
    throw located(damaged('a manifest list is cut short'), { uri: state.resolve(list) });
  }
  for (const manifest of found) {
    if (manifest.key_metadata?.length) throw unsupported('encryption');
    manifest.content ??= DATA;
    manifest.sequence_number ??= 0n;
    manifest.min_sequence_number ??= 0n;
  }
  return found;
}

export async function readManifest(
  state: TableState,
  manifest: Manifest,
  io: IoContext,
  unread?: RegExp,
): Promise<Contents> {
  const uri = state.resolve(manifest.manifest_path);
  const contents: Contents = { manifest, specId: 0, spec: [], entries: [] };
  const all = await readAvro<Entry>(uri, io, (header) => {
    contents.specId = manifest.partition_spec_id ?? Number(header.get('partition-spec-id')?.toString() ?? 0);
    contents.spec = boundSpec(state.metadata, contents.specId);
    return wantedOfManifest(contents.spec, unread);
  });
  try {
    contents.entries = all.filter(({ status }) => status !== DELETED);
    if (contents.entries.length < (liveCountOf(manifest) ?? 0)) throw damaged('a manifest is cut short');
    inherit(contents);
    return contents;
  } catch (error) {
    throw located(error, { uri });
  }
}

function inherit({ manifest, spec, entries }: Contents): void {
  let nextRowId = manifest.first_row_id;
  for (const entry of entries) {
    const { data_file: file, status } = entry;
    if (file.key_metadata?.length) throw unsupported('encryption');
    file.content ??= DATA;
    // PyIceberg declares them as longs.
    file.equality_ids &&= file.equality_ids.map(Number);
    const isKnown =
      (status === ADDED || status === EXISTING) && file.content >= DATA && file.content <= EQUALITY_DELETES;
    if (!isKnown || (file.content === DATA) !== (manifest.content === DATA))
      throw damaged('a manifest has an unknown kind of entry');
    entry.snapshot_id ??= manifest.added_snapshot_id;
    entry.sequence_number ??= manifest.sequence_number;
    if (status === ADDED || manifest.sequence_number === 0n) entry.file_sequence_number ??= manifest.sequence_number;
    const { partition } = file;
    file.partition = spec.map(({ bound, transform }, at) => {
      if (partition[at] === undefined && transform !== 'void')
        throw damaged('a manifest lacks a field of its partition spec');
      return partitionValueOf(bound?.type, partition[at]);
    });
    if (nextRowId != null && file.first_row_id == null) {
      file.first_row_id = nextRowId;
      nextRowId += file.record_count;
    }
  }
}
