// The few functions that every operation is built from.
import { HowdahError } from '../../connectors/base/index.js';
import type { Driver, JobRequest } from '../driver/driver.js';
import { concatenate } from '../operators/partitions.js';
import { computing, narrowNode, type PlanNode, stepping } from '../plan/node.js';
import type { Step } from '../task/fuse.js';
import type { Operator } from '../task/operator.js';
import { checkSynchronous, invalid } from './arguments.js';
import { Lineage, type Planner } from './lineage.js';
import type { RDD } from './rdd.js';

type Build = (nodes: PlanNode[], signal: AbortSignal) => PlanNode | Promise<PlanNode>;
/** The class imports this file, so it is reached through an instance. */
type RddClass = new <U>(driver: Driver, lineage: Lineage, signal?: AbortSignal) => RDD<U>;

/** An RDD planned from the plans of `rdd` and `others`. `given` are the objects that hold the user's functions. */
export function derive<U>(
  rdd: RDD<unknown>,
  name: string,
  build: Build,
  others: RDD<unknown>[] = [],
  given: unknown[] = [],
): RDD<U> {
  const parents = [rdd, ...others].map((parent) => checkRdd(name, parent));
  if (parents.some(({ driver }) => driver !== rdd.driver)) {
    throw new HowdahError('INVALID_ARGUMENT', `${name} needs RDDs of one Context.`);
  }
  const lineages = parents.map(({ lineage }) => lineage);
  const lineage = new Lineage(plannerOf(name, lineages, build), {
    own: functionsIn(given),
    parents: lineages.map((each) => each.functions),
  });
  return new (rdd.constructor as RddClass)<U>(rdd.driver, lineage, parents.find(({ signal }) => signal)?.signal);
}

/** An operator on each partition. With `keepsKeys`, the partitioner still holds afterwards. */
export function transform<U>(rdd: RDD<unknown>, name: string, operator: Operator, keepsKeys = false): RDD<U> {
  const build: Build = ([node]) => narrowNode(name, [node], operator, keepsKeys ? node.partitioner : undefined);
  return derive(rdd, name, build, [], [argumentsOf(operator)]);
}

/** An operation on one record at a time, which is fused with its neighbours. */
export function step<U>(rdd: RDD<unknown>, kind: Step['kind'], fn: Step['fn'], name: string = kind): RDD<U> {
  if (kind !== 'keys' && kind !== 'values') checkSynchronous(name, fn);
  return transform(rdd, name, stepping(kind, fn), kind === 'filter' || kind.endsWith('Values'));
}

/** Plans the RDD, and does the work of an action on it. Call it before any `await`, as it reads the variables of functions. */
export function act<R>(
  rdd: RDD<unknown>,
  name: string,
  work: (request: JobRequest) => R | Promise<R>,
  given: unknown[] = [],
): Promise<R> {
  const { driver, lineage } = rdd;
  return driver.act(rdd.signal, async (signal) => {
    const reached = new Set([lineage.functions]);
    for (const { parents } of reached) for (const parent of parents) reached.add(parent);
    driver.shipper.pin(signal, new Set([...functionsIn(given), ...[...reached].flatMap((each) => each.own)]));
    return work({ name, signal, root: await lineage.plan(signal) });
  });
}

/** An action that gathers what an operator gives for each partition, in order, and concludes from that. */
export function summarize<Part, R>(
  rdd: RDD<unknown>,
  name: string,
  operator: Operator,
  conclude: (parts: Part[]) => R,
): Promise<R> {
  const gather = async (request: JobRequest): Promise<R> =>
    conclude((await rdd.driver.collect<Part>(request, operator)).flat() as Part[]);
  return act(rdd, name, gather, [argumentsOf(operator)]);
}

export function isRdd(value: unknown): value is RDD<unknown> {
  return (value as RDD<unknown> | undefined)?.lineage instanceof Lineage;
}

export function checkRdd<R>(operation: string, rdd: R): R {
  if (!isRdd(rdd)) throw invalid(operation, 'an RDD', rdd);
  return rdd;
}

export function argumentsOf(operator: Operator): unknown {
  return operator.kind === 'step' ? operator.step : operator.kind === 'compute' && operator.args;
}

function functionsIn(given: unknown[]): object[] {
  return given.flatMap((each) => Object.values(each ?? {})).filter((value) => typeof value === 'function');
}

function plannerOf(name: string, parents: Lineage[], build: Build): Planner {
  return async (signal) => {
    const nodes = await Promise.all(parents.map((parent) => parent.plan(signal)));
    signal.throwIfAborted();
    const node = await build(nodes, signal);
    // Each RDD needs a node of its own that can be persisted, even if it has nothing to do.
    const isOwn = !nodes.includes(node) && node.operator.kind !== 'shuffle';
    return isOwn ? node : narrowNode(name, [node], computing(concatenate, undefined), node.partitioner);
  };
}
