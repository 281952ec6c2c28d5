import { HowdahError } from '../../connectors/base/index.js';
import { shareVariables, warnOfLostWrites, warnOfReplaceable } from './assignments.js';
import { ownModules, packageExports, variablesOf } from './exports.js';
import { type Closure, FunctionNodes } from './functions.js';
import { Graph, type PackHooks } from './graph.js';
import { ObjectNodes } from './objects.js';
import { childrenOf, type Payload, type Slot } from './payload.js';
import { fileOf, loadedScripts } from './scripts.js';
import { throughCells } from './syntax.js';

export { driverClasses } from './classes.js';
export { markDriver } from './scripts.js';
export { restoreStack } from './stack.js';

/**
 * Packs a value with its functions and all that they use, as they are at the time of the call.
 * Fails with NOT_SERIALIZABLE, naming the variable, if something can be neither copied nor imported.
 */
export async function pack(value: unknown, hooks: PackHooks): Promise<Payload> {
  const graph: Graph = new Graph(hooks, (each, via, index) => {
    if (typeof each === 'symbol') return objects.symbol(each);
    return typeof each === 'function' ? functions.describe(each, via, index) : objects.describe(each, via);
  });
  const objects = new ObjectNodes(graph);
  const functions = new FunctionNodes(graph, objects);
  const root = graph.slot(value, {});
  graph.drain();
  graph.seal();

  if (functions.moduleUrls.size > 0 || graph.nodes.some(({ kind }) => kind === 'unserializable')) {
    await findOrigins(graph, functions, root);
    warnOfReplaceable(graph, functions.closures);
  }
  const cells = shareVariables(graph, functions.closures);
  writeCode(graph, functions.closures, cells);
  graph.drain();
  warnOfLostWrites(graph, functions.closures);
  return { root, nodes: graph.nodes, code: graph.code, modules: graph.modules, data: graph.seal() };
}

/** Finds what workers can import, and fails if something that they cannot is needed. */
async function findOrigins(graph: Graph, functions: FunctionNodes, root: Slot): Promise<void> {
  const { nodes, visits } = graph;
  let searched = 0;
  for (let isFresh = false; ; ) {
    const hasUnserializable = nodes.some(({ kind }) => kind === 'unserializable');
    const packages = hasUnserializable ? await packageExports() : undefined;
    const own = await ownModules();
    const files = [...functions.moduleUrls].map(fileOf);
    const used = own.modules.filter(({ url }) => files.includes(fileOf(url)));
    for (const module of used) graph.include(module);
    const variables = new Map(used.flatMap((module) => [...variablesOf(module)]));
    for (; searched < nodes.length; searched++) {
      const { value } = visits[searched];
      const node = nodes[searched];
      if (!['function', 'object', 'unserializable', 'symbol', 'bound'].includes(node.kind)) continue;
      const inPackage = packages?.get(value);
      const inModule = own.index.get(value) ?? variables.get(value);
      // The driver's own functions can be found in a package too, once they are registered with it.
      if (inPackage && node.kind !== 'function' && (node.kind !== 'object' || inPackage.path.length < 2)) {
        nodes[searched] = graph.imported(inPackage, value);
      } else if (inModule) node.origin = graph.originOf(inModule);
    }

    const needed = neededUnserializable(graph, root);
    if (needed.length === 0) return;
    if (!isFresh) {
      // It may come from a module that was loaded after the scripts were last listed.
      loadedScripts();
      isFresh = true;
      searched = 0;
      continue;
    }
    for (const index of needed) {
      const node = nodes[index];
      const copy = functions.pending.get(index);
      if (!copy && node.kind === 'unserializable') throw cannotTravel(node.reason);
      functions.pending.delete(index);
      if (copy) nodes[index] = copy();
    }
    graph.drain();
  }
}

/** The nodes that cannot be copied and that no import brings along. */
function neededUnserializable({ nodes }: Graph, root: Slot): number[] {
  const reached = new Set(Array.isArray(root) ? root : []);
  for (const index of reached) {
    if (!nodes[index].origin) for (const child of childrenOf(nodes[index])) reached.add(child);
  }
  return [...reached].filter((index) => nodes[index].kind === 'unserializable' && !nodes[index].origin);
}

function cannotTravel(reason: string): HowdahError {
  const advice = reason.includes('. ')
    ? ''
    : ' Make it inside the function (with mapPartitions, once for each partition), or export it from a module of its own.';
  return new HowdahError('NOT_SERIALIZABLE', `The job cannot be sent to the workers: ${reason}.${advice}`);
}

function writeCode({ code }: Graph, closures: Closure[], cells: Map<Closure, string[]>): void {
  const indexes = new Map<string, number>();
  for (const closure of closures) {
    const { node, label, source, variables, original, writes } = closure;
    const shared = cells.get(closure);
    const key = `${label} ${variables} ${shared} ${original}`;
    if (!indexes.has(key)) {
      let text = source.text;
      if (source.ownName && variables.includes(source.ownName)) text = text.replace(/(?<=function[\s*]+)[^\s(*]+/, '');
      if (shared) text = throughCells(text, shared);
      // Only sloppy code can have been assigning to a name that nothing declares.
      const strict = source.strict && writes.assigned.every((name) => variables.includes(name) || name in globalThis);
      const early = source.early.filter((name) => variables.includes(name));
      indexes.set(key, code.length);
      code.push({
        label,
        text,
        form: source.form,
        strict,
        variables,
        early,
        original: text === original ? undefined : original,
      });
    }
    node.code = indexes.get(key) as number;
  }
}
