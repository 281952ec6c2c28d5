// Makes a change into a snapshot, and the metadata that has it.
import { randomBytes } from 'node:crypto';
import type { IoContext } from '../../base/io-context.js';
import type { Change } from '../lake/contract.js';
import type { Catalog } from './catalog.js';
import { onlyTargetOf } from './delete-index.js';
import { ManifestWriter } from './manifest-writer.js';
import {
  ADDED,
  type ContentFile,
  DATA,
  DELETED,
  type Entry,
  EXISTING,
  liveCountOf,
  type Manifest,
  readManifest,
} from './manifests.js';
import type { Metadata, SnapshotEntry } from './metadata.js';
import { contentFilesOf } from './metrics.js';
import { type IcebergFile, type IcebergSnapshot, INGESTED } from './snapshot.js';
import { summaryOf } from './summary.js';

/** Manifests with fewer files than this are joined, once there are enough of them. */
const SMALL_MANIFEST = 200;
/** Every change of a manifest writes all of it again. */
const MAX_MANIFEST = 10_000;

/** False if a rival was first. `metadata` is the draft's. */
export async function commitChange(
  catalog: Catalog,
  base: IcebergSnapshot | undefined,
  metadata: Metadata,
  change: Change<IcebergFile>,
  io: IoContext,
): Promise<boolean> {
  const hasSequence = metadata['format-version'] > 1;
  const id = (randomBytes(8).readBigUInt64BE() >> 2n) | (1n << 62n);
  const sequenceNumber = hasSequence ? (metadata['last-sequence-number'] as number) + 1 : 0;
  const writer = new ManifestWriter(metadata, id, BigInt(sequenceNumber), io);
  let snapshot: SnapshotEntry;
  try {
    const added = contentFilesOf(change.added, metadata);
    const entries = added.map((data_file) => ({
      status: ADDED,
      snapshot_id: id,
      sequence_number: writer.sequenceNumber,
      data_file,
    }));
    const manifests = await writeDataManifests(writer, entries);
    const { carried = [], removed = [] } = base ? await carryOver(base, change, writer) : {};
    snapshot = {
      ...(hasSequence && { 'sequence-number': sequenceNumber }),
      'snapshot-id': id,
      ...(base?.entry && { 'parent-snapshot-id': base.entry['snapshot-id'] }),
      // `asOf` needs the history in order, whatever the writers' clocks say.
      'timestamp-ms': Math.max(Date.now(), metadata['last-updated-ms'] + 1),
      summary: summaryOf(change.operation, base?.entry, added, removed),
      ...(await writer.list([...manifests, ...carried])),
      'schema-id': metadata['current-schema-id'],
    };
  } catch (error) {
    await writer.discard();
    throw error;
  }
  if (await catalog.commit(base?.state, withSnapshot(metadata, snapshot, base?.state.file, change.ingested)))
    return true;
  await writer.discard();
  return false;
}

async function writeDataManifests(writer: ManifestWriter, entries: Entry[]): Promise<Manifest[]> {
  const manifests = [];
  for (let at = 0; at < entries.length; at += MAX_MANIFEST) {
    manifests.unshift(
      await writer.manifest(writer.metadata['default-spec-id'], DATA, entries.slice(at, at + MAX_MANIFEST)),
    );
  }
  return manifests;
}

/** The base's manifests, of which those that lose a file are written again, and the files that they lose. */
async function carryOver(base: IcebergSnapshot, change: Change<IcebergFile>, writer: ManifestWriter) {
  const paths = new Set(change.removed.map(({ path }) => path));
  const touched = new Set(change.removed.map(({ manifest }) => manifest));
  const losesDeletes = change.operation === 'overwrite' || change.removed.some(({ deleted }) => deleted);
  // A deletion vector must not outlive its data file.
  const goes = (file: ContentFile) =>
    file.content === DATA
      ? paths.has(file.file_path)
      : change.operation === 'overwrite' || paths.has(onlyTargetOf(file) ?? '');
  const live = (await base.manifests()).filter((manifest) => liveCountOf(manifest) !== 0);
  const small = smallManifests(live, writer.metadata);
  const [carried, joined, removed]: [Manifest[], Entry[][], ContentFile[]] = [[], [], []];
  for (const manifest of live) {
    if (!touched.has(manifest) && !small.has(manifest) && !(losesDeletes && manifest.content !== DATA)) {
      carried.push(manifest);
      continue;
    }
    const { specId, entries } = await readManifest(base.state, manifest, writer.io);
    const before = removed.length;
    for (const entry of entries) {
      entry.status = goes(entry.data_file) ? DELETED : EXISTING;
      if (entry.status === EXISTING) continue;
      entry.snapshot_id = writer.snapshotId;
      removed.push(entry.data_file);
    }
    if (small.has(manifest)) joined.unshift(entries);
    else carried.push(removed.length > before ? await writer.manifest(specId, manifest.content, entries) : manifest);
  }
  return { carried: [...(await writeDataManifests(writer, joined.flat())), ...carried], removed };
}

/** Without joining them, each append would add a request to every later read. */
function smallManifests(manifests: Manifest[], { properties, 'default-spec-id': specId }: Metadata): Set<Manifest> {
  const small = manifests.filter(
    (each) =>
      each.content === DATA && each.partition_spec_id === specId && (liveCountOf(each) as number) < SMALL_MANIFEST,
  );
  const enough = Number(properties['commit.manifest.min-count-to-merge'] ?? 100);
  return new Set(properties['commit.manifest-merge.enabled'] !== 'false' && small.length >= enough ? small : []);
}

function withSnapshot(
  metadata: Metadata,
  snapshot: SnapshotEntry,
  earlierFile: string | undefined,
  ingested: number | undefined,
): Metadata {
  const { properties, refs } = metadata;
  const {
    'snapshot-id': id,
    'timestamp-ms': time,
    'sequence-number': sequenceNumber,
    'first-row-id': firstRowId,
  } = snapshot;
  const earlier = earlierFile ? [{ 'timestamp-ms': metadata['last-updated-ms'], 'metadata-file': earlierFile }] : [];
  const kept = Math.max(1, Number(properties['write.metadata.previous-versions-max']) || 100);
  return {
    ...metadata,
    ...(sequenceNumber !== undefined && { 'last-sequence-number': sequenceNumber }),
    ...(firstRowId !== undefined && { 'next-row-id': firstRowId + (snapshot['added-rows'] as number) }),
    'last-updated-ms': time,
    properties: { ...properties, ...(ingested !== undefined && { [INGESTED]: String(ingested) }) },
    'current-snapshot-id': id,
    refs: { ...refs, main: { ...refs.main, 'snapshot-id': id, type: 'branch' } },
    snapshots: [...metadata.snapshots, snapshot],
    'snapshot-log': [...metadata['snapshot-log'], { 'timestamp-ms': time, 'snapshot-id': id }],
    'metadata-log': [...metadata['metadata-log'], ...earlier].slice(-kept),
  };
}
