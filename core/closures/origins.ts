// Decides, for each value that comes from a module, whether workers import it, copy it, or choose by comparing.

import { HowdahError } from '../../connectors/base/index.js';
import { type ExportIndex, type LoadedModule, ownModules, packageExports, variablesOf } from './exports.js';
import type { FunctionNodes } from './functions.js';
import type { Graph } from './graph.js';
import { PackageNodes } from './packages.js';
import { type PayloadNode, reachable, type Slot } from './payload.js';
import { fileOf, knownScripts, refreshScripts } from './scripts.js';
import { isStateless, modulesInUse } from './top-level.js';

const IMPORTABLE: PayloadNode['kind'][] = ['function', 'object', 'unserializable', 'symbol', 'bound'];

/** Finds what workers can import, and fails if something that they cannot is needed. */
export async function findOrigins(graph: Graph, functions: FunctionNodes, root: Slot): Promise<void> {
  if (graph.pending.size > 0 && knownScripts().length === 0) refreshScripts();
  const packages = new PackageNodes(graph);
  for (let isFresh = false; ; ) {
    const mayNeedPackages = graph.pending.size > 0 || graph.nodes.some(({ kind }) => kind === 'unserializable');
    const inPackages = mayNeedPackages ? await packageExports() : undefined;
    const own = await ownModules();
    packages.resolve(root, inPackages ?? new Map());
    locateOwn(graph, functions, own, root);

    const needed = reachable(graph.nodes, root, (node) => !node.origin).filter(
      (index) => graph.nodes[index].kind === 'unserializable' && !graph.nodes[index].origin,
    );
    if (needed.length === 0) break;
    // It may come from a module that was loaded after the scripts were last listed.
    if (!isFresh) refreshScripts();
    else for (const index of needed) if (!packages.copyClosure(index)) throw cannotTravel(graph.nodes[index]);
    isFresh = true;
    graph.drain();
  }
  packages.importUncopyable();
  packages.outline(root);
}

function locateOwn(
  graph: Graph,
  functions: FunctionNodes,
  own: { modules: LoadedModule[]; index: ExportIndex },
  root: Slot,
): void {
  const files = modulesInUse(graph, functions.closures);
  const used = own.modules.filter(({ url }) => files.has(fileOf(url)));
  for (const module of used) graph.include(module);
  const variables = new Map(used.flatMap((module) => [...variablesOf(module)]));
  const closures = new Map(functions.closures.map((closure) => [closure.node as PayloadNode, closure]));
  for (const index of reachable(graph.nodes, root)) {
    const node = graph.nodes[index];
    const { value } = graph.visits[index];
    const exported = own.index.get(value);
    // A module that exports a package's value may have set the package up.
    if (node.origin && exported?.module) graph.include(exported.module);
    const place = exported ?? variables.get(value);
    if (!place || node.origin || !IMPORTABLE.includes(node.kind)) continue;
    const closure = closures.get(node);
    if (!closure?.module || files.has(closure.module) || !isStateless(closure)) node.origin = graph.originOf(place);
  }
}

function cannotTravel(node: PayloadNode): HowdahError {
  const {
    reason,
    advice = 'Make it inside the function (with mapPartitions, once for each partition), or export it from a module of its own.',
  } = node as PayloadNode & { kind: 'unserializable' };
  return new HowdahError('NOT_SERIALIZABLE', `The job cannot be sent to the workers: ${reason}. ${advice}`);
}
