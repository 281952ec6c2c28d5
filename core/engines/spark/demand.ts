import type { Stage } from './stages.js';

/** What a job will ask of a shuffled or persisted stage. */
export interface Demand {
  stage: Stage;
  /** The partitions that must be computed first. */
  missing: number[];
  /** Those of them that are read more than once. */
  shared: number[];
}

/** Follows a job's last stage back to what is cached or shuffled already. Parents come first, as in `stages`. */
export function demandsOf(stages: Stage[], partitions: number[]): Demand[] {
  const readsOf = new Map([[stages[stages.length - 1], new Map(partitions.map((partition) => [partition, 1]))]]);
  const demands: Demand[] = [];
  for (const stage of stages.toReversed()) {
    const reads = readsOf.get(stage);
    if (!reads) continue;
    const wanted = [...(stage.kind === 'shuffle' ? stage.reads : reads).keys()];
    const missing = wanted.filter((partition) => !stage.finished.has(partition));
    demands.push({ stage, missing, shared: missing.filter((partition) => (reads.get(partition) ?? 0) > 1) });
    for (const [parent, partition, times] of missing.flatMap((each) => stage.reads[each])) {
      const counts = readsOf.get(stage.parents[parent]) ?? new Map<number, number>();
      readsOf.set(stage.parents[parent], counts.set(partition, (counts.get(partition) ?? 0) + times));
    }
  }
  return demands.reverse();
}
