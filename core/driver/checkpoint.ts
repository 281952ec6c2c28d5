import { driverClasses } from '../closures/classes.js';
import { lostCheckpoint, noteClasses } from '../operators/checkpoint.js';
import { count } from '../operators/fold.js';
import { allPartitions, computing, narrowNode, nextId, type PlanNode } from '../plan/node.js';
import { formatNode } from '../plan/sources.js';
import { Accumulator } from '../shared-variables/accumulator.js';
import type { Driver } from './driver.js';
import { save } from './save.js';

/**
 * Stores a node's partitions and then cuts its lineage, in place, so that RDDs derived from it are cut too.
 * With a `path` they go there as an objectFile. Without, they stay in the node's own storage.
 */
export async function checkpoint(driver: Driver, node: PlanNode, signal: AbortSignal, path?: string): Promise<void> {
  const name = 'checkpoint';
  const names = new Accumulator<Set<string>>(nextId(), (a, b) => new Set([...a, ...b]), { value: new Set() });
  const noted = narrowNode(name, [node], computing(noteClasses, { names }));
  const request = { name, signal, root: noted, checkpointing: node };
  if (path) await save(driver, request, { format: 'object', path, options: {}, keepsClasses: true });
  else await driver.collect(request, computing(count, undefined));

  const classes = [...names.value].map((className) => driverClasses.prototypeOf(className).constructor);
  const parts = allPartitions(node).map((i) => `${path}/part-${String(i).padStart(5, '0')}`);
  const options = { literal: true, combine: false, partitionFields: false, splitSize: Number.MAX_SAFE_INTEGER };
  const { operator, partition, uris } =
    path && parts.length > 0
      ? await formatNode(name, { format: 'object', path: parts, options, classes }, driver.ioContext(signal))
      : { operator: computing(lostCheckpoint, { classes }), partition: () => ({ inputs: [] }), uris: [] };
  Object.assign(node, { name, operator, partition, uris, parents: [], materialize: undefined, counted: undefined });
}
