import { type Closure, FunctionNodes } from './functions.js';
import { Graph, type PackHooks } from './graph.js';
import { ObjectNodes } from './objects.js';
import { type Payload, reachable, type Slot } from './payload.js';
import { throughCells } from './syntax.js';

/**
 * Packs a value with its functions and all that they use, as they are at the time of the call.
 * Fails with NOT_SERIALIZABLE, naming the variable, if something can be neither copied nor imported.
 */
export async function pack(value: unknown, hooks: PackHooks): Promise<Payload> {
  const graph: Graph = new Graph(hooks, (each, via, index) => {
    if (typeof each === 'symbol') return objects.symbol(each);
    return typeof each === 'function' ? functions.describe(each, via, index) : objects.describe(each, via, index);
  });
  const objects = new ObjectNodes(graph);
  const functions = new FunctionNodes(graph, objects);
  const root = graph.slot(value, {});
  graph.drain();
  graph.seal();

  let { closures } = functions;
  const isUnserializable = graph.nodes.some(({ kind }) => kind === 'unserializable');
  const usesImports = isUnserializable || graph.pending.size > 0 || closures.some(({ module }) => module);
  if (usesImports) {
    await (await import('./origins.js')).findOrigins(graph, functions, root);
    closures = dropUnused(graph, closures, root);
  }
  // Most small jobs need neither of these modules, and start sooner without them.
  const hasWrites = closures.some(({ writes }) => writes.assigned.length + writes.filled.length > 0);
  const assignments = usesImports || hasWrites ? await import('./assignments.js') : undefined;
  assignments?.warnOfReplaceable(graph, closures);
  writeCode(graph, closures, assignments?.shareVariables(graph, closures) ?? new Map());
  graph.drain();
  assignments?.warnOfLostWrites(graph, closures);
  return { root, nodes: graph.nodes, code: graph.code, modules: graph.modules, data: graph.seal() };
}

/** What lies only behind an import was described in vain. */
function dropUnused({ nodes }: Graph, closures: Closure[], root: Slot): Closure[] {
  const used = new Set(reachable(nodes, root).map((index) => nodes[index]));
  for (const [index, node] of nodes.entries()) if (!used.has(node)) nodes[index] = { kind: 'unused' };
  return closures.filter(({ node }) => used.has(node));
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
