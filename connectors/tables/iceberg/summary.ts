import type { Operation } from '../lake/contract.js';
import { type ContentFile, DATA, EQUALITY_DELETES, POSITION_DELETES } from './manifests.js';
import type { SnapshotEntry } from './metadata.js';

const rowsOf = (content: number) => (file: ContentFile) => (file.content === content ? file.record_count : 0n);

/** What a summary counts, its word for those that go, and how much one file adds. */
const COUNTS: [name: string, gone: string, of: (file: ContentFile) => bigint][] = [
  ['data-files', 'deleted', (file) => BigInt(file.content === DATA)],
  ['records', 'deleted', rowsOf(DATA)],
  ['files-size', 'removed', (file) => file.content_size_in_bytes ?? file.file_size_in_bytes],
  ['delete-files', 'removed', (file) => BigInt(file.content !== DATA)],
  ['position-deletes', 'removed', rowsOf(POSITION_DELETES)],
  ['equality-deletes', 'removed', rowsOf(EQUALITY_DELETES)],
];

/** Engines plan by the totals, so one that the parent lacks is left out. */
export function summaryOf(
  operation: Operation,
  parent: SnapshotEntry | undefined,
  added: ContentFile[],
  removed: ContentFile[],
): Record<string, string> {
  const summary: Record<string, string> = {
    operation: removed.length === 0 ? 'append' : added.length === 0 ? 'delete' : 'overwrite',
    ...(operation === 'overwritePartitions' && { 'replace-partitions': 'true' }),
    'engine-name': 'howdah',
  };
  for (const [name, gone, of] of COUNTS) {
    const [more, less] = [added, removed].map((files) => files.reduce((sum, file) => sum + of(file), 0n));
    if (more > 0n) summary[`added-${name}`] = String(more);
    if (less > 0n) summary[`${gone}-${name}`] = String(less);
    const before = parent ? parent.summary?.[`total-${name}`] : '0';
    if (before && /^\d+$/.test(before)) summary[`total-${name}`] = String(BigInt(before) + more - less);
  }
  return summary;
}
