import { HowdahError } from '../../connectors/base/index.js';
import type { Driver, JobRequest } from '../driver/driver.js';
import { DRIVER_ONLY } from '../driver/shipper.js';
import { concatenate } from '../operators/partitions.js';
import type { Partitioner } from '../partitioners.js';
import { describe } from '../plan/describe.js';
import { computing, narrowNode, type PlanNode, stepping } from '../plan/node.js';
import type { Step } from '../task/fuse.js';
import type { Operator } from '../task/operator.js';
import { checkSynchronous, invalid } from './arguments.js';
import { Lineage, type Planner } from './lineage.js';
import type { RDD } from './rdd.js';

type Build = (nodes: PlanNode[], signal: AbortSignal) => PlanNode | Promise<PlanNode>;
type Maker = new <U>(driver: Driver, lineage: Lineage, signal?: AbortSignal) => RDD<U>;

/** The few primitives that every operation is derived from. Each family of operations extends this in a file of its own. */
export abstract class Kernel {
  /** @internal */
  readonly driver: Driver;
  /** @internal */
  readonly lineage: Lineage;
  /** @internal */
  readonly signal?: AbortSignal;

  /** @internal */
  constructor(driver: Driver, lineage: Lineage, signal?: AbortSignal) {
    this.driver = driver;
    this.lineage = lineage;
    this.signal = signal;
  }

  /** @internal */
  get [DRIVER_ONLY](): true {
    return true;
  }

  /** The same RDD, whose actions, and those of RDDs derived from it, fail with CANCELLED once `signal` aborts. */
  withSignal(signal: AbortSignal): this {
    if (!(signal instanceof AbortSignal)) throw invalid('withSignal', 'an AbortSignal', signal);
    return new (this.constructor as Maker)(this.driver, this.lineage, signal) as Kernel as this;
  }

  /** The name that progress, reports and `toDebugString` show. */
  setName(name: string): this {
    this.lineage.name = name;
    this.lineage.update();
    return this;
  }

  /** A promise, because it may list files, or run a job to sample a sort's keys. */
  getNumPartitions(): Promise<number> {
    return this.act('getNumPartitions', ({ root }) => root.partitionCount);
  }

  /** How the keys are placed, if that is known. An operation that needs the same placement does not shuffle. */
  getPartitioner(): Promise<Partitioner | undefined> {
    return this.act('getPartitioner', ({ root }) => root.partitioner);
  }

  /** The lineage, an operation to a line, indented at each shuffle. */
  toDebugString(): Promise<string> {
    return this.act('toDebugString', ({ root }) => describe(root));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `RDD { ${this.lineage.name ?? this.lineage.node?.name ?? 'lazy: run an action such as take(5)'} }`;
  }

  /** @internal An RDD planned from the plans of this one and of `others`. `own` are the user's functions in it. */
  derive<U>(name: string, build: Build, others: Kernel[] = [], own: object[] = []): RDD<U> {
    const parents = [this, ...others.map((other) => checkRdd(name, other))];
    if (parents.some((rdd) => rdd.driver !== this.driver)) {
      throw new HowdahError('INVALID_ARGUMENT', `${name} needs RDDs of one Context.`);
    }
    const lineage = new Lineage(
      plannerOf(
        name,
        parents.map((rdd) => rdd.lineage),
        build,
      ),
      { own, parents: parents.map((rdd) => rdd.lineage.functions) },
    );
    return new (this.constructor as Maker)<U>(this.driver, lineage, parents.find((rdd) => rdd.signal)?.signal);
  }

  /** @internal An operator on each partition. With `keepsKeys`, the partitioner still holds afterwards. */
  transform<U>(name: string, operator: Operator, keepsKeys = false): RDD<U> {
    const build: Build = ([node]) => narrowNode(name, [node], operator, keepsKeys ? node.partitioner : undefined);
    return this.derive(name, build, [], functionsOf(operator));
  }

  /** @internal */
  step<U>(kind: Step['kind'], fn: Step['fn'], name: string = kind): RDD<U> {
    if (kind !== 'keys' && kind !== 'values') checkSynchronous(name, fn);
    return this.transform(name, stepping(kind, fn), kind === 'filter' || kind.endsWith('Values'));
  }

  /** @internal Plans the RDD, and does the work of an action on it. */
  act<R>(name: string, work: (request: JobRequest) => R | Promise<R>, own: object[] = []): Promise<R> {
    return this.driver.act(this.signal, async (signal) => {
      const reached = new Set([this.lineage.functions]);
      for (const { parents } of reached) for (const parent of parents) reached.add(parent);
      this.driver.shipper.pin(signal, new Set([...own, ...[...reached].flatMap((each) => each.own)]));
      return work({ name, signal, root: await this.lineage.plan(signal) });
    });
  }

  /** @internal An action that gathers what an operator gives for each partition, in order, and concludes from that. */
  summarize<Part, R>(name: string, operator: Operator, conclude: (parts: Part[]) => R): Promise<R> {
    const gather = async (request: JobRequest): Promise<R> => {
      const parts = await this.driver.collect<Part>({ ...request, root: narrowNode(name, [request.root], operator) });
      return conclude(parts.flat() as Part[]);
    };
    return this.act(name, gather, functionsOf(operator));
  }
}

export function checkRdd<R>(operation: string, rdd: R): R {
  if (!(rdd instanceof Kernel)) throw invalid(operation, 'an RDD', rdd);
  return rdd;
}

function functionsOf(operator: Operator): object[] {
  const given = operator.kind === 'step' ? operator.step : operator.kind === 'compute' && operator.args;
  return Object.values(given || {}).filter((value) => typeof value === 'function');
}

function plannerOf(name: string, parents: Lineage[], build: Build): Planner {
  return async (signal) => {
    const nodes = await Promise.all(parents.map((parent) => parent.plan(signal)));
    const node = await build(nodes, signal);
    // Each RDD needs a node of its own that can be persisted, even if it has nothing to do.
    const isOwn = !nodes.includes(node) && node.operator.kind !== 'shuffle';
    return isOwn ? node : narrowNode(name, [node], computing(concatenate, undefined), node.partitioner);
  };
}
