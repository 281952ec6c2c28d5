import { append } from '../../../connectors/base/index.js';
import type { PlanNode } from '../../plan/node.js';
import { dependenciesOf } from '../../plan/slice.js';
import type { CacheDirectory } from './cache-directory.js';
import type { PartitionId } from './messages.js';
import type { Shuffle } from './shuffle.js';
import type { Thread } from './thread.js';

/** Where the engine keeps partitions between tasks. */
export interface Storage {
  cache: CacheDirectory;
  shuffleOf(node: PlanNode): Shuffle;
}

/** What some partitions depend on, short of what is cached. */
export interface Needs {
  shuffles: Set<PlanNode>;
  /** Those of the shuffles that are not complete, each after those that it depends on. */
  unwritten: PlanNode[];
  /** The persisted partitions that must be computed, each after its inputs. */
  uncached: { node: PlanNode; partition: number }[];
  /** Resolves when a task that is computing one of those has ended. */
  claim?: Promise<void>;
  /** The cached partitions that only one thread can read. */
  inMemory: Map<Thread, PartitionId[]>;
  /** The thread that has most of them, or else one that has any cached input in memory. */
  holder?: Thread;
  bytes: number;
}

export function needsOf(root: PlanNode, partitions: number[], { cache, shuffleOf }: Storage): Needs {
  const needs: Needs = { shuffles: new Set(), unwritten: [], uncached: [], inMemory: new Map(), bytes: 0 };
  const findCached = (node: PlanNode, partition: number) => node.storage && cache.find(node.id, partition);
  for (const { node, partition, stored, plan } of dependenciesOf(root, partitions, findCached)) {
    needs.bytes += plan?.bytes ?? 0;
    if (stored) {
      needs.holder ??= stored.holder;
      if (stored.holder && !stored.isPublic) append(needs.inMemory, stored.holder, { node: node.id, partition });
    } else if (node.storage) {
      needs.uncached.push({ node, partition });
      needs.claim ??= cache.claimOf(node.id, partition);
    } else if (node.operator.kind === 'shuffle') {
      const shuffle = shuffleOf(node);
      needs.shuffles.add(node);
      if (shuffle.isComplete) for (const { length } of shuffle.extentsOf(partition)) needs.bytes += length;
    }
  }
  // A node is made after its parents, so it has a larger id.
  needs.unwritten = [...needs.shuffles].filter((node) => !shuffleOf(node).isComplete).sort((a, b) => a.id - b.id);
  needs.holder = [...needs.inMemory].sort((a, b) => b[1].length - a[1].length)[0]?.[0] ?? needs.holder;
  return needs;
}
