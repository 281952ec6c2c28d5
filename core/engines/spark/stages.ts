// Cuts a plan into the stages that the bridge makes RDDs of: at each shuffle, and at each persisted node.
import { serialize } from 'node:v8';
import { lineageOf, operationsOf, type PlanNode } from '../../plan/node.js';
import { dependenciesOf, sliceOf } from '../../plan/slice.js';
import { readCounts } from '../../task/slice.js';
import type { Job } from '../engine.js';
import type { Location, StageKind, StagePartition, ToBridge } from './messages.js';

export interface Stage {
  key: string;
  kind: StageKind;
  node: number;
  /** The job whose code it last took. */
  job: number;
  operations: string[];
  parents: Stage[];
  /** The bytes that its sources will read. */
  bytes: number;
  /** Changes when `persist`, `unpersist` or a checkpoint changes what the stage reads. */
  shape: string;
  partitionCount: number;
  /** The partitions whose accumulator updates have been counted. */
  counted: Set<number>;
  /** For each partition, what it reads of `parents`, and whether more than once. */
  reads: [parent: number, partition: number, times: number][][];
  /** The partitions that Spark has cached or shuffled, as far as the driver knows, and the bytes of the shuffle. */
  finished: Set<number>;
  shuffledBytes: number;
  /** Set while a job is computing partitions of a persisted stage. Never rejects. */
  computing?: Promise<void>;
  /** The id under which it last ran. */
  lastRun?: number;
}

export type Message = [header: ToBridge, blobs?: Uint8Array[]];

/** A partition of many files is best placed where most of its bytes are. */
const MAX_HOSTS = 3;

const isCut = (node: PlanNode): boolean => node.storage !== undefined || node.operator.kind === 'shuffle';

export class Stages {
  /** By kind and node id. */
  readonly #known = new Map<string, Stage>();
  #lastKey = 0;

  /** The stages of a job, parents first and its result last, with the messages that tell the bridge of them. */
  plan({ id: job, root, partitions }: Job, onlyPersists = false): { stages: Stage[]; messages: Message[] } {
    const stages: Stage[] = [];
    const messages: Message[] = [];
    const define = (kind: StageKind, node: PlanNode): void => {
      const top = kind === 'shuffle' ? node.parents[0] : node;
      // A cache stage computes its node; for every other stage, that node is something to read.
      const inputOf = (each: PlanNode): Stage | undefined => {
        if (each.storage && !(kind === 'cache' && each === node)) return this.#known.get(`cache ${each.id}`);
        return each.operator.kind === 'shuffle' ? this.#known.get(`shuffle ${each.id}`) : undefined;
      };
      const members = lineageOf(top, (each) => !inputOf(each));
      const parents = members.flatMap((each) => inputOf(each) ?? []);
      const shape = members
        .map((each) => inputOf(each)?.key ?? `${each.id}/${each.parents.length}/${each.name}`)
        .join();
      const old = this.#known.get(`${kind} ${node.id}`);
      if (old?.shape === shape) {
        stages.push(old);
        if (old.job !== job) messages.push([{ type: 'stage', key: old.key, kind }]);
        old.job = job;
        return;
      }
      // A shuffle that is written stays as it was made, with the code of that time, which is how Spark would mend it.
      if (old && kind === 'shuffle' && old.counted.size === old.partitionCount) {
        stages.push(old);
        return;
      }
      if (old && kind === 'shuffle') messages.push([{ type: 'release', stages: [old.key] }]);

      const key = old && kind === 'cache' ? old.key : `${kind}-${++this.#lastKey}`;
      const operations = operationsOf(top);
      const { partitionCount } = top;
      const wanted = kind === 'result' ? new Set(partitions) : undefined;
      const parts = Array.from({ length: partitionCount }, (_, index) =>
        wanted?.has(index) === false
          ? UNWANTED
          : describe(top, index, (each) => parents.indexOf(inputOf(each) as Stage), onlyPersists && kind === 'result'),
      );
      const bytes = parts.reduce((total, part) => total + part.bytes, 0);
      const stage: Stage = {
        key,
        kind,
        node: node.id,
        job,
        operations,
        parents,
        bytes,
        shape,
        partitionCount,
        counted: new Set(),
        reads: parts.map(({ reads }) => reads),
        finished: (kind === 'cache' && old?.finished) || new Set(),
        shuffledBytes: 0,
        computing: old?.computing,
      };
      if (kind !== 'result') this.#known.set(`${kind} ${node.id}`, stage);
      stages.push(stage);
      const header: ToBridge = {
        type: 'stage',
        key,
        kind,
        name: operations.join(', '),
        parents: parents.map((parent) => parent.key),
        partitions: parts.map(({ inputs, hosts }) => ({ inputs, hosts })),
        width: node.partitionCount,
        level: node.storage?.name,
      };
      messages.push([header, parts.map(({ slice }) => slice)]);
    };

    for (const node of lineageOf(root).filter(isCut)) {
      if (node.operator.kind === 'shuffle') define('shuffle', node);
      if (node.storage) define('cache', node);
    }
    define('result', root);
    return { stages, messages };
  }

  endComputing(computing: Promise<void>): void {
    for (const stage of this.#known.values()) if (stage.computing === computing) stage.computing = undefined;
  }

  /** Notes that a shuffle's files are being removed, and gives its key. */
  drop(id: number): string | undefined {
    const stage = this.#known.get(`shuffle ${id}`);
    if (!stage) return undefined;
    stage.finished.clear();
    stage.shuffledBytes = 0;
    return stage.key;
  }

  /** Forgets a node's stages, and gives their keys. */
  release(id: number): string[] {
    return [`shuffle ${id}`, `cache ${id}`].flatMap((name) => {
      const stage = this.#known.get(name);
      this.#known.delete(name);
      return stage?.key ?? [];
    });
  }
}

interface Part extends StagePartition {
  slice: Uint8Array;
  reads: Stage['reads'][number];
  bytes: number;
}

const UNWANTED: Part = { inputs: [], hosts: [], reads: [], slice: new Uint8Array(), bytes: 0 };

/** `parentOf` is -1 for a node that the stage computes itself. */
function describe(top: PlanNode, index: number, parentOf: (node: PlanNode) => number, onlyPersists: boolean): Part {
  const inputs: Part['inputs'] = [];
  const dependencies = dependenciesOf<Location>(top, [index], (node, partition) =>
    parentOf(node) < 0 ? undefined : inputs.push([parentOf(node), partition]) - 1,
  );
  const slice = { ...sliceOf(dependencies), onlyPersists };
  const times = readCounts(slice);
  const reads: Part['reads'] = [];
  const bytesByHost = new Map<string, number>();
  let bytes = 0;
  for (const [at, { stored, plan }] of dependencies.entries()) {
    if (stored !== undefined) reads.push([...inputs[stored], times[at]]);
    bytes += plan?.bytes ?? 0;
    for (const host of plan?.hosts ?? []) bytesByHost.set(host, (bytesByHost.get(host) ?? 0) + (plan?.bytes ?? 1));
  }
  // Hadoop's file systems say `localhost` of a file that is nowhere in particular.
  const hosts = [...bytesByHost].filter(([host]) => host !== 'localhost').sort((a, b) => b[1] - a[1]);
  return { inputs, hosts: hosts.slice(0, MAX_HOSTS).map(([host]) => host), slice: serialize(slice), reads, bytes };
}
