// Makes a stage, and the message that tells the bridge what each of its tasks reads and runs.
import { serialize } from 'node:v8';
import { operationsOf, type PlanNode } from '../../plan/node.js';
import { dependenciesOf, sliceOf } from '../../plan/slice.js';
import { readCounts } from '../../task/slice.js';
import type { Location, StageKind, StagePartition, ToBridge } from './messages.js';
import type { Message, Stage } from './stages.js';

/** Where a stage lies in a plan. */
export interface Layout extends Pick<Stage, 'parents' | 'shape'> {
  kind: StageKind;
  node: PlanNode;
  /** The last node that its tasks compute. */
  top: PlanNode;
  /** The stage from which a node is read, unless this one computes it. */
  inputOf(node: PlanNode): Stage | undefined;
}

/** A partition of many files is best placed where most of its bytes are. */
const MAX_HOSTS = 3;

export function define(
  { kind, node, top, inputOf, parents, shape }: Layout,
  key: string,
  job: number,
  { wanted, onlyPersists = false }: { wanted?: Set<number>; onlyPersists?: boolean } = {},
): { stage: Stage; message: Message } {
  const operations = operationsOf(top);
  const { partitionCount } = top;
  const positions = new Map<Stage | undefined, number>(parents.map((parent, at) => [parent, at]));
  const parentOf = (each: PlanNode) => positions.get(inputOf(each)) ?? -1;
  const parts = Array.from({ length: partitionCount }, (_, index) =>
    wanted?.has(index) === false ? UNWANTED : describe(top, index, parentOf, onlyPersists),
  );
  const stage: Stage = {
    key,
    kind,
    node: node.id,
    job,
    operations,
    parents,
    bytes: parts.reduce((total, part) => total + part.bytes, 0),
    shape,
    partitionCount,
    counted: new Set(),
    reads: parts.map(({ reads }) => reads),
    finished: new Set(),
    shuffledBytes: 0,
    depth: 0,
    depthInStep: 0,
    endsStep: false,
    isDetached: false,
    wasLost: false,
  };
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
  return { stage, message: [header, parts.map(({ slice }) => slice)] };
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
