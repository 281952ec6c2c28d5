import { isComplete, type Stage } from './stages.js';

/** What a job will ask of a shuffled or persisted stage. */
export interface Demand {
  stage: Stage;
  /** The partitions that must be computed first. */
  missing: number[];
  /** Those of them that are read more than once. */
  shared: number[];
}

const KINDS = ['shuffle', 'cache', 'result'];

/** A stage and its ancestors, parents first. Those of a stage where it `stops` are left out. */
export function stagesUnder(last: Stage, stops: (stage: Stage) => boolean): Stage[] {
  const reached = new Set([last]);
  for (const stage of reached) if (!stops(stage)) for (const parent of stage.parents) reached.add(parent);
  // A node is made after its parents, so it has a larger id.
  return [...reached].sort((a, b) => a.node - b.node || KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

/** Follows a job's last stage back to what is cached or shuffled already. Parents come first. */
export function demandsOf(last: Stage, partitions: number[]): Demand[] {
  const readsOf = new Map([[last, new Map(partitions.map((partition) => [partition, 1]))]]);
  const demands: Demand[] = [];
  for (const stage of stagesUnder(last, isComplete).reverse()) {
    const reads = readsOf.get(stage);
    if (!reads) continue;
    const isMissing = (partition: number) => !stage.finished.has(partition);
    const isWhole = stage.kind === 'shuffle' || (stage.endsStep && [...reads.keys()].some(isMissing));
    const missing = [...(isWhole ? stage.reads : reads).keys()].filter(isMissing);
    demands.push({ stage, missing, shared: missing.filter((partition) => (reads.get(partition) ?? 0) > 1) });
    for (const [parent, partition, times] of missing.flatMap((each) => stage.reads[each])) {
      const counts = readsOf.get(stage.parents[parent]) ?? new Map<number, number>();
      readsOf.set(stage.parents[parent], counts.set(partition, (counts.get(partition) ?? 0) + times));
    }
  }
  return demands.reverse();
}

/** The shuffles that a stage reads, itself or through persisted stages. */
export function shufflesOf(stage: Stage): Stage[] {
  const stops = (each: Stage) => each !== stage && (each.kind === 'shuffle' || each.isDetached);
  return stagesUnder(stage, stops).filter((each) => each !== stage && each.kind === 'shuffle');
}
