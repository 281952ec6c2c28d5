import {
  type FileSplits,
  type LakeOutputFormat,
  type LakePlan,
  loadFormat,
  outputFormats,
  type WriteJob,
} from '../../connectors/index.js';
import type { Driver } from '../driver/driver.js';
import { cogroup } from '../operators/group.js';
import type { SaveArgs } from '../operators/save.js';
import { HashPartitioner } from '../partitioners.js';
import { computing, narrowNode, newNode, type PlanNode } from '../plan/node.js';
import { copartitioned, partitioned } from '../plan/shuffle.js';
import type { Operator } from '../task/operator.js';
import { type Files, readMergeKeys, replacedRows, rewriteFiles } from './operators.js';

/** Files differ in size, so each thread gets several shares of them. */
const TASKS_PER_THREAD = 16;

/**
 * Runs between the tasks and the commit of a save to a table. With `mergeOn`, it joins the keys of the records, which are
 * in files by now, with those of the table, and has the files rewritten in which they meet.
 */
export async function merge(driver: Driver, job: WriteJob, args: SaveArgs, receipts: unknown[]): Promise<void> {
  const output = (await loadFormat(outputFormats, args.format)) as unknown as LakeOutputFormat;
  const plan = await output.planMerge(job, receipts as never[], args.state as LakePlan);
  if (!plan) return;
  if (plan.added.length === 0) return plan.finish([]);
  const threads = await driver.parallelism();
  const [added, candidates] = [plan.added, plan.candidates].map((files) => shared(files, threads * TASKS_PER_THREAD));

  const keys = [
    filesNode('read keys', computing(readMergeKeys, args), added),
    filesNode('find keys', computing(readMergeKeys, { ...args, filter: plan.filter }), candidates),
  ];
  const groups = copartitioned('merge', keys, computing(cogroup, {}), new HashPartitioner(threads));
  const replaced = narrowNode('merge', [groups], computing(replacedRows, { path: job.path }));
  const byFile = partitioned('merge', replaced, new HashPartitioner(candidates.length));
  const root = filesNode('rewrite', computing(rewriteFiles, args), candidates, [byFile]);
  plan.finish(
    (await driver.collect<[number, unknown]>({ name: 'merge', root, signal: job.signal as AbortSignal })).flat(1),
  );
}

/** Each file goes to the partition where a hash of its index would. */
function shared(files: FileSplits[], most: number): Files[] {
  const partitioner = new HashPartitioner(Math.max(1, Math.min(files.length, most)));
  const shares = Array.from({ length: partitioner.numPartitions }, (): Files => []);
  for (const [index, splits] of files.entries()) shares[partitioner.getPartition(index)].push([index, splits]);
  return shares;
}

function filesNode(name: string, operator: Operator, shares: Files[], parents: PlanNode[] = []): PlanNode {
  return newNode({
    name,
    operator,
    parents,
    partitionCount: shares.length,
    partition: (index) => ({ inputs: parents.map((_, parent) => [parent, index]), data: () => shares[index] }),
  });
}
