import { type Reservoir, reservoir } from '../operators/sample.js';
import { computing, narrowNode, stepping } from '../plan/node.js';
import { type Comparator, orderOf } from '../records/order.js';
import type { Driver, JobRequest } from './driver.js';

const SAMPLES_PER_RANGE = 300;

/** Bounds that cut the pairs' keys into at most `count` ranges of about equal size, from a sample of each partition. */
export async function rangeBounds(
  driver: Driver,
  request: JobRequest,
  count: number,
  comparator?: Comparator<never>,
): Promise<unknown[]> {
  const { name, root: pairs } = request;
  if (count <= 1 || pairs.partitionCount === 0) return [];
  const size = Math.ceil(Math.min(1e6, SAMPLES_PER_RANGE * count) / pairs.partitionCount);
  const root = narrowNode(name, [pairs], stepping('keys'));
  const trial = { ...request, root, isTrial: true };
  const reservoirs = (await driver.collect<Reservoir>(trial, computing(reservoir, { size }))).flat();

  // A sampled key stands for as many records as its partition has for each sample.
  const weighted = reservoirs.flatMap(({ count, items }) =>
    items.map((key) => ({ key, weight: count / items.length })),
  );
  const compare = orderOf(comparator, true);
  weighted.sort((a, b) => compare(a.key, b.key));
  const step = reservoirs.reduce((total, { count }) => total + count, 0) / count;
  const bounds: unknown[] = [];
  let passed = 0;
  for (const { key, weight } of weighted) {
    passed += weight;
    const isDue = passed >= step * (bounds.length + 1) && bounds.length < count - 1;
    if (isDue && (bounds.length === 0 || compare(key, bounds.at(-1)) > 0)) bounds.push(key);
  }
  return bounds;
}
