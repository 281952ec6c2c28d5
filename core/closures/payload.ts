/** A value and everything that it reaches, as plain data that survives `postMessage` and `v8.serialize`. */
export interface Payload {
  root: Slot;
  nodes: PayloadNode[];
  code: Code[];
  /** The modules that a worker imports. */
  modules: ModuleSource[];
  /** Serialized arrays of plain data, by `Region`. */
  data: [Uint8Array | undefined, Uint8Array | undefined];
}

/** A primitive stands for itself; anything with an identity is the index of its node. */
export type Slot = string | number | bigint | boolean | null | undefined | [node: number];

/** Data of imported modules is kept apart, because a task that finds the module unchanged never decodes it. */
export type Region = 0 | 1;
export const SCRIPT: Region = 0;
export const MODULE: Region = 1;

export interface Property {
  key: Slot;
  value?: Slot;
  accessor?: [get: Slot, set: Slot];
  hidden?: true;
  readOnly?: true;
  /** The message of the error that reading it raises, in place of a value that works only in the driver. */
  refusal?: string;
}

export type Variable = [name: string, value: Slot];

/** Where a worker finds a value: a path into the exports of a module, or into `globalThis`. */
export interface Origin {
  module?: number;
  path: string[];
  /** The value is not the function at the path, but a variable of the module that it was written in. */
  variable?: string;
}

export interface ModuleSource {
  /** The driver's URL, which names the module on every machine. */
  id: string;
  /** A `file:` or `node:` URL. */
  url: string;
  loader: 'import' | 'require';
  /** The user's own, as opposed to a package or a part of Node. */
  own: boolean;
  classes: [name: string, path: string[]][];
}

export interface Code {
  /** Stands for the file in stack traces, until the driver restores them. */
  label: string;
  text: string;
  form: 'expression' | 'method' | 'class';
  strict: boolean;
  variables: string[];
  /** The variables that are read as a class is defined. */
  early: string[];
  /** The text as the driver has it, where that is not `text`. */
  original?: string;
}

export interface FunctionNode {
  kind: 'function';
  code: number;
  name: string;
  /** One for each of the code's variables. */
  captured: Slot[];
  /** The variables that the function sets on first use. */
  lazy: string[];
  globals: Variable[];
  properties: Property[];
  /** The private static fields of a class. */
  privates: Variable[];
  class?: {
    name: string;
    parent: Slot;
    prototypeParent?: Slot;
    prototype: Property[];
    /** Set if its prototype is that of another class. */
    sharedPrototype?: Slot;
  };
}

export interface ObjectNode {
  kind: 'object';
  shape: 'plain' | 'array' | 'map' | 'set' | 'weakmap' | 'weakset' | 'error';
  /** Absent for the usual prototype of the shape. */
  prototype?: Slot;
  /** A class with #private methods, which work only on an object that it has made. */
  madeBy?: Slot;
  /** Elements, or keys and values in turn. */
  items: Slot[];
  properties: Property[];
  frozen?: true;
  /** How a message names an instance. */
  label?: string;
  /** The exports of a module, cut down to those in use. */
  partial?: true;
}

/** What cannot be copied. A worker can still get one by importing the module that made it. */
export interface UnserializableNode {
  kind: 'unserializable';
  /** Such as "`db` is a Socket". */
  reason: string;
  advice?: string;
  /** What can be seen of its state, to tell whether the worker's is the same. */
  state: Variable[];
}

/** The settings that can be seen on a package's export, by path. Only a `value` can be assigned in a worker. */
export type Outline = Record<string, { text: string; setting?: { path: string[]; value: unknown } }>;

export type PayloadNode = { origin?: Origin; outline?: Outline; isSetUp?: boolean } & (
  | FunctionNode
  | ObjectNode
  | UnserializableNode
  | { kind: 'data'; region: Region; index: number }
  | { kind: 'token'; token: unknown }
  // A symbol with no id is from the global registry.
  | { kind: 'symbol'; description: string | undefined; id?: string }
  | { kind: 'imported' }
  | { kind: 'unused' }
  | { kind: 'prototype'; of: Slot }
  | { kind: 'member'; of: Slot; key: Slot; part: 'value' | 'get' | 'set' }
  | { kind: 'bound'; target: Slot; self: Slot; args: Slot[] }
  | { kind: 'constructed'; by: Slot; args: Slot[] }
  | { kind: 'cell'; value: Slot }
  | { kind: 'loader'; what: 'require' | 'import' | 'meta'; url: string }
);

/** Names that shipped code has in place of what only its own module could say. */
export const PARENT = '__howdah_parent';
export const SELF = '__howdah_this';
export const IMPORT = '__howdah_import';
export const META = '__howdah_meta';
export const SET_PRIVATES = '__howdah_privates';

/** Whether building it sets something of which a worker has only one: the variables of a class, or a global. */
export function setsWorkerState({ nodes }: Payload): boolean {
  return nodes.some((node) => node.kind === 'function' && (node.class !== undefined || node.globals.length > 0));
}

/** The indexes of the nodes that a node refers to. */
export function childrenOf(node: PayloadNode): number[] {
  return slotsOf(node).flatMap((slot) => (Array.isArray(slot) ? slot : []));
}

/** For each node, the indexes of those that refer to it. */
export function parentsOf(nodes: PayloadNode[]): number[][] {
  const parents = nodes.map((): number[] => []);
  for (const [index, node] of nodes.entries()) for (const child of childrenOf(node)) parents[child].push(index);
  return parents;
}

/** The nodes at `starts` and all that they lead to, by way of those that `enters` accepts. */
export function reachable(nodes: PayloadNode[], starts: Slot | number[], enters = (_: PayloadNode) => true): number[] {
  const reached = new Set(Array.isArray(starts) ? starts : []);
  for (const index of reached)
    if (enters(nodes[index])) for (const child of childrenOf(nodes[index])) reached.add(child);
  return [...reached];
}

function slotsOf(node: PayloadNode): Slot[] {
  const ofProperties = (all: Property[]) =>
    all.flatMap(({ key, value, accessor }) => [key, value, ...(accessor ?? [])]);
  switch (node.kind) {
    case 'function':
      return [
        ...node.captured,
        ...[...node.globals, ...node.privates].map(([, value]) => value),
        ...ofProperties([...node.properties, ...(node.class?.prototype ?? [])]),
        node.class?.parent,
        node.class?.prototypeParent,
        node.class?.sharedPrototype,
      ];
    case 'object':
      return [node.prototype, node.madeBy, ...node.items, ...ofProperties(node.properties)];
    case 'unserializable':
      return node.state.map(([, value]) => value);
    case 'prototype':
      return [node.of];
    case 'member':
      return [node.of, node.key];
    case 'bound':
      return [node.target, node.self, ...node.args];
    case 'constructed':
      return [node.by, ...node.args];
    case 'cell':
      return [node.value];
    default:
      return [];
  }
}
